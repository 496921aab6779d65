// The wording of notable growth, shared by every output format.
import { listSome, plural } from '../../util/words.js';
import type { Growth } from '../growth.js';
import type { ResourceType } from '../metrics.js';
import { keyOf, type Report } from '../report.js';
import { describeContents } from './describe.js';
import { formatBytes } from './format.js';

const NOUNS: Record<ResourceType, string> = {
  document: 'HTML',
  stylesheet: 'stylesheets',
  script: 'scripts',
  image: 'images',
  font: 'fonts',
  media: 'media',
  other: 'other downloads',
};

/** "scripts grew by 24 KB on 16 pages, from lodash +23 KB". */
export function describeGrowth(growth: Growth): string {
  const { type, pages } = growth;
  const [most, least] = [pages[0], pages.at(-1)].map((page) => formatBytes(page?.deltaBytes ?? 0));
  const amount = most === least ? most : `${least} to ${most}`;
  const text = `${NOUNS[type]} grew by ${amount} on ${plural(pathsOf(growth).length, 'page')}`;
  return [text, describeContents(growth)].filter(Boolean).join(', from ');
}

/** The file and the pages of a growth, a line for each. */
export function describeGrowthDetails(growth: Growth): string[] {
  const { type, url, pages, waitingPages } = growth;
  const [{ path, baseBytes, deltaBytes } = { path: '', baseBytes: 0, deltaBytes: 0 }] = pages;
  const others = pathsOf(growth).slice(1);
  return [
    url !== null && `most of all in ${url}`,
    `${path}: ${formatBytes(baseBytes)} of ${NOUNS[type]} became ${formatBytes(baseBytes + deltaBytes)}`,
    others.length > 0 && `also on ${listSome(others, 3)}`,
    waitingPages !== undefined && `the file is also on ${plural(waitingPages, 'unchecked page')}`,
  ].filter((line) => line !== false);
}

/** By page key: what grew on that page, such as "scripts +24 KB, from lodash +23 KB". */
export function describeGrowthByPage({ growth = [] }: Pick<Report, 'growth'>): Map<string, string> {
  const texts = new Map<string, string>();
  for (const one of growth) {
    for (const page of one.pages) {
      const own = [`${NOUNS[one.type]} +${formatBytes(page.deltaBytes)}`, describeContents(one)];
      const all = [texts.get(keyOf(page)), own.filter(Boolean).join(', from ')];
      texts.set(keyOf(page), all.filter(Boolean).join('; '));
    }
  }
  return texts;
}

function pathsOf({ pages }: Growth): string[] {
  return [...new Set(pages.map(({ path }) => path))];
}
