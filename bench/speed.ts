// vitalsd against Lighthouse CI on one real generator's output. Usage: npm run bench [-- hugo | mkdocs]
import { appendFileSync, cpSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { findInstalledBrowser } from '../src/browser/find.js';
import type { Report } from '../src/judge/report.js';
import { sum } from '../src/judge/statistics.js';
import { openStore } from '../src/store/store.js';
import { paragraphs } from './lib/content.js';
import { peer, realSite } from './lib/real-sites.js';
import {
  printMachine,
  printTable,
  scratchFolder,
  target,
  timed,
  vitalsd,
  writeFiles,
} from './lib/workbench.js';

const [FIRST, ALL, LOADS] = [10, 50, 3];
const CONTENT: Record<string, string | undefined> = { hugo: 'content', mkdocs: 'docs' };

const generator = process.argv[2] ?? 'hugo';
if (!CONTENT[generator]) throw new Error(`Name one of: ${Object.keys(CONTENT).join(', ')}.`);
const paths = Array.from({ length: ALL }, (_, n) => `/note-${n}/`);
const notes = paths.map((_, n): [string, string] => [
  `${CONTENT[generator]}/note-${n}.md`,
  `---\ntitle: Note ${n}\n---\n\n${paragraphs(20).replace(/<\/?p>/g, '\n')}`,
]);
const { output, url } = await realSite(generator, `${generator}-${ALL}`, Object.fromEntries(notes));
// The others are only ever reused, so one load each is enough for their baseline.
const pages = paths.map((path, n) => ({ path, samples: n < FIRST ? LOADS : 1 }));
const dir = writeFiles(scratchFolder(), {
  'config.json': JSON.stringify({
    sites: [{ name: 'bench', source: { path: 'site' }, url, pages }],
  }),
});
cpSync(output, join(dir, 'site'), { recursive: true });

const lhci = await peer('lhci');
const theirs = await timed(() => collect(paths.slice(0, FIRST)));
const first = await timed(() => measure(paths.slice(0, FIRST).flatMap((path) => ['--page', path])));
const overhead = overheadOf(first.result);
await measure([]);
appendFileSync(join(dir, 'site/note-7/index.html'), '<p>One more line.</p>');
const edit = await timed(() => measure([]));

const theirsForAll = (theirs.ms * ALL) / FIRST;
const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;
const row = (name: string, { result, ms }: typeof first, other: number): (string | number)[] => [
  `${generator}: ${name}`,
  seconds(other),
  seconds(ms),
  result.loads,
  `${(other / ms).toFixed(1)}x`,
];
printMachine(first.result.browser);
printTable(
  ['Work', 'Lighthouse CI', 'vitalsd', 'Our loads', 'Ratio'],
  [
    row(`first audit of ${FIRST} pages`, first, theirs.ms),
    row(`one page of ${ALL} edited`, edit, theirsForAll),
  ],
);
console.log(
  `Their time for ${ALL} pages is scaled from ${FIRST}. A page's own loading takes ${overhead.ownMs} ms.`,
);
target('The first audit is at least 5x faster', theirs.ms / first.ms >= 5);
target('An edit is at least 50x faster', theirsForAll / edit.ms >= 50);
target(
  'Only the edited page is loaded',
  edit.result.pages.filter(({ status }) => status !== 'reused').length === 1,
);
target(`Our overhead a load is under 300 ms (${overhead.ms} ms)`, overhead.ms < 300);

async function measure(flags: readonly string[]): Promise<Report> {
  const report = await vitalsd(['run', ...flags], dir);
  if (report.verdict !== 'pass') throw new Error(`The run did not pass: ${JSON.stringify(report)}`);
  return report;
}

/** With the same browser, which can look up no name but its own server's. */
async function collect(audited: readonly string[]): Promise<void> {
  const base = new URL(url).pathname;
  cpSync(output, join(dir, 'served', base), { recursive: true });
  const settings = {
    onlyCategories: ['performance'],
    chromeFlags:
      '--no-sandbox --disable-background-networking --host-resolver-rules="MAP * ~NOTFOUND, EXCLUDE localhost"',
  };
  const options = {
    staticDistDir: 'served',
    url: audited.map((path) => `http://localhost${base}${path.slice(1)}`),
    numberOfRuns: LOADS,
    chromePath: findInstalledBrowser(undefined)?.path,
    settings,
  };
  writeFiles(dir, { 'lighthouserc.json': JSON.stringify({ ci: { collect: options } }) });
  await execa(lhci, ['collect'], { cwd: dir, env: { NO_UPDATE_NOTIFIER: '1' } });
}

/** A page's own loading lasts until its largest paint or its last byte. All else in the audit stage is ours. */
function overheadOf({ id, loads, timings }: Report): { ms: number; ownMs: number } {
  const store = openStore(join(dir, '.vitalsd'));
  const samples = [...store.measurements.ofRun(id ?? 0).values()].flatMap(
    ({ measurement }) => measurement?.samples ?? [],
  );
  store.db.close();
  const own = sum(
    samples.map(({ metrics, resources }) =>
      Math.max(metrics.lcp ?? 0, ...resources.map(({ endMs }) => endMs ?? 0)),
    ),
  );
  return { ms: Math.round(((timings.audit ?? NaN) - own) / loads), ownMs: Math.round(own / loads) };
}
