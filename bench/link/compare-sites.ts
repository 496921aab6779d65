import { median } from '../../src/util/math.js';
import { builtSite } from '../commits/all-sites.js';
import { printMachine, printTable, scratchFolder, target, vitalsd } from '../lib/workbench.js';
import { SITE_HOST, type Paints, type Reference } from './reference.js';
import { medianOf, PAINTS, type Options } from './repeat.js';

const NAMES = [
  'eleventy',
  'hugo',
  'mkdocs',
  'astro',
  'next',
  'gatsby',
  'vitepress-large',
  'docusaurus-large',
];
const WAYS = ['vitalsd', 'Lighthouse, simulated', 'Lighthouse, applied'];

/** One post of each generator's site, in every way. */
export async function compareSites(
  reference: Reference,
  { match, loads, withLighthouse }: Options,
): Promise<void> {
  const rows: { name: string; real: Paints; all: Paints[] }[] = [];
  const dir = scratchFolder();
  for (const name of NAMES.filter((one) => match.test(one))) {
    const built = await builtSite(name);
    const site = { ...built, url: `https://${SITE_HOST}${new URL(built.url).pathname}` };
    const url = site.url + site.post.slice(1);
    const audit = async (): Promise<Paints> => {
      const flags = ['--url', site.url, '--page', site.post, '--samples', `${loads}`];
      const { pages, browser } = await vitalsd(['audit', site.output, ...flags], dir);
      if (rows.length === 0) printMachine(browser);
      return { lcp: pages[0]?.metrics.lcp?.median ?? NaN, fcp: pages[0]?.metrics.fcp?.median ?? NaN };
    };
    await reference.serving(site, async () => {
      const real = await medianOf(loads, () => reference.load(url));
      const all = [await audit()];
      for (const method of withLighthouse ? (['simulate', 'devtools'] as const) : [])
        all.push(await medianOf(loads, () => reference.lighthouse(url, method)));
      console.error(name, JSON.stringify([real, ...all]));
      rows.push({ name, real, all });
    });
  }

  const ways = WAYS.slice(0, withLighthouse ? 3 : 1);
  const errors = ways.map((_, way) =>
    rows.flatMap(({ real, all }) =>
      PAINTS.map((name) => Math.abs((all[way]?.[name] ?? NaN) / real[name] - 1) * 100),
    ),
  );
  const shown = ({ lcp, fcp }: Paints): string => `${Math.round(lcp)} / ${Math.round(fcp)}`;
  printTable(
    ['LCP / FCP', 'Real link', ...ways],
    [
      ...rows.map(({ name, real, all }) => [name, ...[real, ...all].map(shown)]),
      ['Median error', '', ...errors.map((list) => `${median(list).toFixed(1)}%`)],
      ['Worst error', '', ...errors.map((list) => `${Math.max(...list).toFixed(1)}%`)],
    ],
  );
  const [own = []] = errors;
  target('The median error is at most 5%', median(own) <= 5);
  target('The worst error is at most 15%', Math.max(...own) <= 15);
}
