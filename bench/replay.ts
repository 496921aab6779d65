// Replays a folder of ready builds, in the order of their names, against Lighthouse CI.
// Usage: npm run bench:replay -- <folder> --url <production URL> [--exclude <glob>]... [--lighthouse-pages <count>]
//   [--resume]
import { readdirSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { formatSeconds } from '../src/model/text/format.js';
import {
  checkedPages,
  createProject,
  replaceFolder,
  restoreBaseline,
  resultsOf,
  run,
  type Run,
  saveBaseline,
  savedFirstAudit,
} from './commits/project.js';
import { lighthouseMsPerPage } from './lib/lighthouse-ci.js';
import { MAIN, printMachine, printTable } from './lib/workbench.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    url: { type: 'string' },
    exclude: { type: 'string', multiple: true, default: [] },
    'lighthouse-pages': { type: 'string', default: '3' },
    resume: { type: 'boolean', default: false },
  },
});
const { url } = values;
if (positionals[0] === undefined || url === undefined)
  throw new Error('Name a folder of builds, and their --url.');
// npm runs a script in the package's folder, wherever it was called from.
const builds = resolve(process.env.INIT_CWD ?? '.', positionals[0]);
const names = readdirSync(builds, { withFileTypes: true }).flatMap((entry) =>
  entry.isDirectory() ? entry.name : [],
);
names.sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));

const [firstName, ...laterNames] = names;
if (firstName === undefined) throw new Error(`${builds} has no folder in it.`);

const project = createProject({ name: `replay-${basename(builds)}`, url }, MAIN, { exclude: values.exclude });
const replay = (name: string): Promise<Run> => {
  replaceFolder(join(project.dir, 'site'), join(builds, name));
  return run(project, name);
};
const first = values.resume ? savedFirstAudit(project.site) : await replay(firstName);
if (values.resume) restoreBaseline(project);
else saveBaseline(project, first);
// A ratio needs both times from one run.
const runs = values.resume ? [] : [first];
for (const name of laterNames) runs.push(await replay(name));
const msPerPage = await lighthouseMsPerPage(
  { output: join(builds, first.name), url },
  first.report.pages,
  Number(values['lighthouse-pages']),
);

printMachine(first.report.browser);
printTable(
  [
    'Build',
    'Pages',
    'Lighthouse CI (scaled)',
    'vitalsd',
    'Ratio',
    'Loads',
    'Probes',
    'Results',
    'Identical / probed / paired / unchecked',
  ],
  runs.map(({ name, ms, report }) => {
    const theirs = msPerPage * checkedPages(report);
    const cost = [
      formatSeconds(theirs),
      formatSeconds(ms),
      `${(theirs / ms).toFixed(1)}x`,
      report.loads,
      report.probes,
    ];
    return [
      name,
      checkedPages(report),
      ...cost,
      resultsOf(report),
      Object.values(report.coverage ?? {}).join(' / '),
    ];
  }),
);
