// Whether doing anything beside a load changes its numbers. Usage: npm run bench:serial
import { join } from 'node:path';
import type * as Pool from '../src/browser/pool.js';
import { parseConfig } from '../src/config/load.js';
import type { PageReport } from '../src/judge/report.js';
import { median } from '../src/judge/statistics.js';
import { withRig } from '../src/pipeline/context.js';
import type * as OneShot from '../src/pipeline/one-shot.js';
import { landingPage } from './lib/landing-page.js';
import { realSite } from './lib/real-sites.js';
import {
  compiled,
  NEVER,
  printTable,
  quietOutputs,
  scratchFolder,
  target,
  writeFiles,
} from './lib/workbench.js';

const { BrowserPool } = await compiled<typeof Pool>('browser/pool.js');
const { auditOnce } = await compiled<typeof OneShot>('pipeline/one-shot.js');

const ROUNDS = 2;
const NAMES = ['lcp', 'fcp', 'tbt'] as const;
const WAYS = {
  'strictly serial': { concurrency: 1, opensAhead: false },
  'the next tab opened ahead': { concurrency: 1 },
  'two loads at once': { concurrency: 2 },
} satisfies Record<string, Partial<Pool.PoolOptions>>;

const sites = {
  landing: {
    output: writeFiles(join(scratchFolder(), 'site'), landingPage({})),
    url: 'https://www.example.com/',
  },
  mkdocs: await realSite('mkdocs'),
};
const rows: (string | number)[][] = [];
for (const [name, { output, url }] of Object.entries(sites)) {
  const taken = Object.entries(WAYS).map(([way, options]) => ({
    way,
    options,
    pages: [] as PageReport[],
    ms: 0,
    loads: 0,
  }));
  for (let round = 0; round < ROUNDS; round++) {
    for (const entry of round % 2 === 0 ? taken : taken.toReversed()) {
      const site = { name, source: { path: '.' }, url, pages: ['/', '/?again'] };
      const config = parseConfig(
        { browser: { concurrency: entry.options.concurrency }, sites: [site] },
        output,
        name,
      );
      const outputs = quietOutputs();
      const browser = new BrowserPool({ ...config.browser, ...entry.options }, outputs.log);
      await browser.info();
      for (const own of config.sites) {
        const { report } = await withRig(config, outputs, (rig) =>
          auditOnce({ ...rig, browser }, own, output, NEVER),
        );
        entry.pages.push(...report.pages);
        entry.ms += report.timings.audit ?? NaN;
        entry.loads += report.loads;
      }
      await browser.close();
    }
  }
  const medians = taken.map(({ pages }) =>
    NAMES.map((metric) => median(pages.flatMap(({ metrics }) => metrics[metric]?.samples ?? []))),
  );
  rows.push(
    ...taken.map(({ way, ms, loads }, n) => [name, way, ...(medians[n] ?? []), Math.round(ms / loads)]),
  );
  const [serial = [], ahead = []] = medians;
  const holds = NAMES.every((metric, n) => {
    const [from = NaN, to = NaN] = [serial[n], ahead[n]];
    return Math.abs(to - from) <= (metric === 'tbt' ? 20 : from * 0.03);
  });
  target(`${name}: opening ahead stays within 3%, and TBT within 20 ms`, holds);
}
printTable(['Page', 'Way', 'LCP', 'FCP', 'TBT', 'ms a load'], rows);
