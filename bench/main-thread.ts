// Plants five kinds of main-thread work in a site's root component, and sets our results beside plain loads.
// Usage: npm run bench:main-thread [-- <generator>... | <folder of builds> --url <URL> --page <path>]
//   [--plants <pattern>] [--tries <count>] [--rounds <count>] [--busy]
import { readdirSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { compareSchema } from '../src/config/schema/compare.js';
import { thresholdOf } from '../src/judge/threshold.js';
import { outcomeOf } from '../src/model/report.js';
import { describeCause } from '../src/model/text/describe.js';
import { formatSeconds } from '../src/model/text/format.js';
import { slugOf } from './commits/posts.js';
import {
  createProject,
  replaceFolder,
  restoreBaseline,
  resultsOf,
  run,
  saveBaseline,
  type Run,
} from './commits/project.js';
import { MAIN, printMachine, printTable, target, withOneCoreBusy } from './lib/workbench.js';
import { PLANTS } from './main-thread/plants.js';
import { trueChanges, type TrueChange } from './main-thread/reference.js';
import { buildPlants, HYDRATING_SITES } from './main-thread/sites.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    url: { type: 'string' },
    page: { type: 'string' },
    plants: { type: 'string', default: '' },
    tries: { type: 'string', default: '1' },
    rounds: { type: 'string', default: '12' },
    busy: { type: 'boolean', default: false },
  },
});

interface Try extends Run {
  site: string;
  truth: TrueChange;
  /** Our change in TBT, on the page that the reference loaded. */
  delta: number | undefined;
  isBusy: boolean;
}

const tries: Try[] = [];
if (values.url === undefined) {
  for (const site of HYDRATING_SITES.filter(
    ({ name }) => positionals.length === 0 || positionals.includes(name),
  ))
    await tryPlants(site.name, site.url, await buildPlants(site), slugOf(3));
} else {
  // npm runs a script in the package's folder, wherever it was called from.
  const builds = resolve(process.env.INIT_CWD ?? '.', positionals[0] ?? '');
  const names = Object.keys(PLANTS).filter((name) => readdirSync(builds).includes(name));
  const folders = new Map(names.map((name) => [name, join(builds, name)]));
  await tryPlants(basename(builds), values.url, folders, values.page ?? '/');
}

printMachine(tries[0]?.report.browser ?? null);
printTable(
  ['Site', 'Plant', 'Plain loads', 'Ours', 'Pages', 'First cause', 'Time'],
  tries.map(({ site, name, isBusy, truth, delta, report, ms }) => [
    site,
    isBusy ? `${name}, one core busy` : name,
    `${Math.round(truth.base)} + ${Math.round(truth.delta)}`,
    delta ?? '',
    resultsOf(report),
    report.findings[0]?.cause ? describeCause(report.findings[0].cause) : '',
    formatSeconds(ms),
  ]),
);
const harmless = tries.filter(({ name }) => PLANTS[name]?.blames === null);
const large = tries.filter(
  ({ truth }) => truth.delta >= 2 * thresholdOf('tbt', truth.base, compareSchema.parse({})),
);
const all = (
  what: string,
  among: readonly Try[],
  holds: (one: Try) => boolean | undefined,
  share = 1,
): void => {
  const count = among.filter(holds).length;
  target(`${what} (${count} of ${among.length})`, count >= among.length * share);
};
all('Twice the threshold is caught', large, ({ report }) => report.verdict === 'fail', 0.99);
all(
  'It has the right package or file',
  large,
  ({ name, report: { findings } }) =>
    findings.slice(0, 1).some(({ cause }) => cause && PLANTS[name]?.blames?.test(describeCause(cause))),
  0.99,
);
all(
  'It takes under 60 s',
  large.filter(({ isBusy }) => !isBusy),
  ({ ms }) => ms < 60_000,
);
all('Its size is within 25%', large, ({ delta = 0, truth }) => Math.abs(delta / truth.delta - 1) <= 0.25);
all('A harmless build passes', harmless, ({ report }) => report.verdict === 'pass');
all(
  'It leaves no page inconclusive',
  harmless,
  ({ report }) => !report.pages.map(outcomeOf).includes('inconclusive'),
  0.98,
);

/** `page` is the reference's, or a part of its path. */
async function tryPlants(
  site: string,
  url: string,
  built: ReadonlyMap<string, string>,
  page: string,
): Promise<void> {
  const folders = new Map(
    [...built].filter(([name]) => name === 'base' || new RegExp(values.plants).test(name)),
  );
  const project = createProject({ name: `${site}-planted`, url }, MAIN);
  const audit = (name: string): Promise<Run> => {
    replaceFolder(join(project.dir, 'site'), folders.get(name) ?? '');
    return run(project, name);
  };
  const first = await audit('base');
  saveBaseline(project, first);
  const path = first.report.pages.find((one) => one.path.includes(page))?.path ?? page;
  const planted = new Map([...folders].filter(([name]) => name !== 'harmless'));
  const truths = await trueChanges(planted, { url, page: path, rounds: Number(values.rounds) });

  for (const isBusy of values.busy ? [false, true] : [false]) {
    for (const name of [...folders.keys()].filter((one) => one !== 'base')) {
      const truth = truths.get(name) ?? { base: truths.get('base')?.base ?? NaN, delta: 0 };
      for (let count = 0; count < Number(values.tries); count++) {
        restoreBaseline(project);
        const done = await (isBusy ? withOneCoreBusy(() => audit(name)) : audit(name));
        const { tbt } = done.report.pages.find((one) => one.path === path)?.comparison?.metrics ?? {};
        tries.push({ ...done, site, truth, delta: tbt?.delta, isBusy });
      }
    }
  }
}
