import type { RequestListener } from 'node:http';
import { brotliCompressSync, constants } from 'node:zlib';
import { join } from 'node:path';
import { printTable, scratchFolder, target, vitalsd, writeFiles, type Files } from '../lib/workbench.js';
import { CHANGES, THIRD_PARTY_FOLDER } from './changes.js';
import { OTHER_HOST, SITE_HOST, type Paints, type Reference } from './reference.js';
import { medianOf, PAINTS, type Options } from './repeat.js';
import { typeOf } from '../../src/host/proxy/compression.js';
import { mockCdn } from '../lib/mock-cdn.js';

const url = `https://${SITE_HOST}/`;

/** The second host, as vitalsd fetches from it. It sends what the reference's server does. */
function otherHost(files: Files): RequestListener {
  return ({ url: path = '' }, response) => {
    const name = path.replace(/^\/|\?.*/g, '');
    const body = files[name];
    const isText = /\.(css|js)$/.test(name);
    response.writeHead(body === undefined ? 404 : 200, {
      'content-type': typeOf(name),
      'access-control-allow-origin': '*',
      ...(isText && { 'content-encoding': 'br' }),
    });
    const params = { [constants.BROTLI_PARAM_QUALITY]: 5 };
    response.end(isText ? brotliCompressSync(body ?? '', { params }) : body);
  };
}

/** Each change on the real link, and by `vitalsd compare` with the default thresholds. */
export async function compareChanges(reference: Reference, { match, loads }: Options): Promise<void> {
  const measured = new Map<Files, Paints>();
  const scratch = scratchFolder();
  const rows: string[][] = [];
  const misses = { verdict: 0, size: 0 };
  for (const [name, [base, head]] of Object.entries(CHANGES).filter(([own]) => match.test(own))) {
    const dir = join(scratch, `${rows.length}`);
    const onRealLink = async (side: string, files: Files): Promise<Paints> => {
      const output = writeFiles(join(dir, `served-${side}`), files);
      const own = Object.entries(files).filter(([file]) => !file.startsWith(THIRD_PARTY_FOLDER));
      writeFiles(join(dir, side), Object.fromEntries(own));
      const load = (): Promise<Paints> => reference.load(url, name.includes('preconnect'));
      const paints =
        measured.get(files) ?? (await reference.serving({ output, url }, () => medianOf(loads, load)));
      measured.set(files, paints);
      return paints;
    };
    const [before, after] = [await onRealLink('base', base), await onRealLink('head', head)];
    const cdn = await mockCdn([OTHER_HOST], dir, otherHost({ ...base, ...head }));
    const flags = ['--url', url, '--page', '/', '--verdict-only'];
    const { verdict, pages } = await vitalsd(['compare', 'base', 'head', ...flags], dir, {
      env: cdn.env,
    }).finally(cdn.close);
    const { metrics = {}, causes = [] } = pages[0]?.comparison ?? {};

    const thresholds = Math.max(
      ...PAINTS.map((key) => (after[key] - before[key]) / Math.max(50, before[key] / 20)),
    );
    const expected = thresholds > 2 ? 'fail' : thresholds < 0.5 ? 'pass' : verdict;
    const sizes = PAINTS.map((key) => {
      const [real, ours] = [Math.round(after[key] - before[key]), metrics[key]?.delta ?? 0];
      const agrees = Math.abs(ours - real) <= Math.max(50, Math.abs(real) / 4);
      misses.size += Number(!agrees);
      return `${real} / ${ours}${agrees ? '' : ' (miss)'}`;
    });
    misses.verdict += Number(verdict !== expected);
    rows.push([name, ...sizes, `${verdict}${verdict === expected ? '' : ' (miss)'}`]);
    console.error([...(rows.at(-1) ?? []), JSON.stringify(before), causes[0]?.text].join(' | '));
  }
  printTable(['Change', 'LCP, real / ours', 'FCP, real / ours', 'Our verdict'], rows);
  target(
    `Every verdict is the reference's (${misses.verdict} of ${rows.length} are not)`,
    misses.verdict === 0,
  );
  target(
    `Every size is within 25% or 50 ms (${misses.size} of ${2 * rows.length} are not)`,
    misses.size === 0,
  );
}
