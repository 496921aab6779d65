import { join } from 'node:path';
import { printTable, scratchFolder, target, vitalsd, writeFiles, type Files } from '../lib/workbench.js';
import { CHANGES } from './changes.js';
import { OTHER_HOST, SITE_HOST, type Paints, type Reference } from './reference.js';
import { medianOf, PAINTS, type Options } from './repeat.js';

const url = `https://${SITE_HOST}/`;
const SITE = {
  name: 'bench',
  source: { path: '.' },
  url,
  requests: [
    {
      host: OTHER_HOST,
      regex: OTHER_HOST,
      rewrite: SITE_HOST,
      responseHeaders: { 'access-control-allow-origin': '*' },
    },
  ],
};

/** Each change on the real link, and by `vitalsd compare` with the default thresholds. */
export async function compareChanges(reference: Reference, { match, loads }: Options): Promise<void> {
  const measured = new Map<Files, Paints>();
  const scratch = scratchFolder();
  const rows: string[][] = [];
  const misses = { verdict: 0, size: 0 };
  for (const [name, [base, head]] of Object.entries(CHANGES).filter(([own]) => match.test(own))) {
    const dir = writeFiles(join(scratch, `${rows.length}`), {
      'config.json': JSON.stringify({ sites: [SITE] }),
    });
    const onRealLink = async (side: string, files: Files): Promise<Paints> => {
      const output = writeFiles(join(dir, side), files);
      const load = (): Promise<Paints> => reference.load(url, name.includes('preconnect'));
      const paints =
        measured.get(files) ?? (await reference.serving({ output, url }, () => medianOf(loads, load)));
      measured.set(files, paints);
      return paints;
    };
    const [before, after] = [await onRealLink('base', base), await onRealLink('head', head)];
    const { verdict, pages } = await vitalsd(
      ['compare', 'base', 'head', '--config', 'config.json', '--verdict-only'],
      dir,
    );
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
