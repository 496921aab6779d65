// Many runs with faults mixed in, on Linux. Memory, handles and disk must level off. Usage: npm run soak [-- <runs>]
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { median, sum } from '../src/util/math.js';
import type { Report } from '../src/model/report.js';
import { html, padding } from './lib/content.js';
import { processFigures, startDaemon } from './lib/daemon.js';
import { printMachine, printTable, scratchFolder, target, writeFiles } from './lib/workbench.js';

const RUNS = Number(process.argv[2] ?? 3000);
/** Every commit is built. Most change nothing that the page loads, and so are proven identical. */
const EVERY = { edit: 10, fault: 25, slowdown: 301, restart: 110 };
/** Restarts would hide a leak, so they end after the first quarter. */
const LAST_RESTART = RUNS / 4;

const [dir, temp] = [scratchFolder(), scratchFolder()];
const repository = join(dir, 'repository');
const site = {
  name: 'soak',
  source: { git: repository },
  triggers: { poll: false },
  build: { command: 'sh fault.sh && mkdir -p out && cp -R src/. out', output: 'out', timeout: '2s' },
  // The faults disturb the timings, so only the planted slowdown is to count.
  compare: { minMs: 500 },
};
writeFiles(dir, {
  'config.json': JSON.stringify({ server: { port: 0 }, retention: { runs: 20 }, sites: [site] }),
});
const page = (edit: number): string =>
  html(`<h1>Edit ${edit}</h1>`, '<link rel="stylesheet" href="/site.css">');
writeFiles(repository, { 'fault.sh': '', 'src/index.html': page(0), 'src/site.css': '' });
const git = execa({ cwd: repository });
await git`git init --initial-branch=main`;
await commit();
process.env.TMPDIR = temp;
let daemon = await startDaemon(dir);
printMachine((await daemon.report(1)).browser);

/** Each does its damage before a run, and gives the error that the run must then end in, if any. */
const FAULTS: (() => string | undefined)[] = [
  () => script('exit 1', 'build-failed'),
  () => void process.kill(-browserGroup(), 'SIGKILL'),
  () => script('setsid sleep 300 & sleep 300', 'build-timeout'),
  () => script('seq 10000', undefined),
  () => void writeFiles(checkout(), { '.git/index.lock': '' }),
  () => script('rm src/index.html', 'no-pages'),
  () => void process.kill(-browserGroup(), 'SIGSTOP'),
  () => void process.kill(daemon.pid, 'SIGHUP'),
];

const levels: { megabytes: number; handles: number; diskKb: number; processes: number }[] = [];
const wrong: string[] = [];
let runs = 1;
for (let step = 1; runs < RUNS; step++) {
  const isSlower = step % EVERY.slowdown === 0;
  writeFiles(repository, {
    'fault.sh': '',
    'src/index.html': page(Math.floor(step / EVERY.edit)),
    'src/site.css': isSlower ? padding(300_000) : '',
    'src/notes.txt': String(step),
  });
  const code = step % EVERY.fault === 0 ? FAULTS[(step / EVERY.fault) % FAULTS.length]?.() : undefined;
  await commit();
  const isRestarted = step % EVERY.restart === 0 && runs < LAST_RESTART;
  const report = await (isRestarted
    ? runAcrossRestart(step % (2 * EVERY.restart) === 0 ? 'SIGKILL' : 'SIGTERM')
    : daemon.run(site.name));
  // A run that was lost would leave a gap in the ids.
  const outcome = [report.id, report.error?.code, report.verdict].join();
  if (outcome !== [++runs, code, code ? 'error' : isSlower ? 'fail' : 'pass'].join())
    wrong.push(`Run ${runs}: ${outcome} ${report.error?.message ?? ''}`);
  runs = report.id ?? runs;
  if (step % 100 === 0) console.error(`${runs} runs`);
  if (step % 5 > 0) continue;
  levels.push({
    megabytes: (await processFigures(daemon)).megabytes,
    handles: readdirSync(`/proc/${daemon.pid}/fd`).length,
    diskKb: Math.round(bytesIn(join(dir, '.vitalsd')) / 1024),
    processes: ours().length,
  });
}
await daemon.stop();
await sleep(2000);

const names = ['megabytes', 'handles', 'diskKb', 'processes'] as const;
const quarters = [0, 1, 2, 3].map((n) => {
  const part = levels.slice((levels.length * n) / 4, (levels.length * (n + 1)) / 4);
  return names.map((name) => Math.round(median(part.map((level) => level[name]))));
});
printTable(
  ['Quarter', 'Memory, MB', 'Open handles', 'Data folder, KB', 'Processes'],
  quarters.map((row, n) => [n + 1, ...row]),
);
target(
  `Each of ${RUNS} runs ended as it should${wrong.map((line) => `\n${line}`).join('')}`,
  wrong.length === 0,
);
names.forEach((name, n) =>
  target(
    `${name}: the last quarter is within 10% of the second`,
    (quarters[3]?.[n] ?? NaN) <= (quarters[1]?.[n] ?? NaN) * 1.1,
  ),
);
target('No process and no temporary file is left', ours().length + readdirSync(temp).length === 0);

async function commit(): Promise<void> {
  await git`git add --all`;
  await git`git -c user.name=Soak -c user.email=soak@example.com commit --message Edit`;
}

function script(line: string, code: string | undefined): string | undefined {
  // Whatever the script removes, the output is not empty.
  writeFiles(repository, { 'fault.sh': line, 'src/robots.txt': '' });
  return code;
}

/** The run is asked for, and the daemon ends before it is done. */
async function runAcrossRestart(signal: NodeJS.Signals): Promise<Report> {
  const reply = await fetch(`${daemon.url}/api/sites/${site.name}/runs`, { method: 'POST' });
  const { id } = (await reply.json()) as { id: number };
  await daemon.stop(signal);
  daemon = await startDaemon(dir);
  return daemon.report(id);
}

function checkout(): string {
  const folder = join(dir, '.vitalsd/sites', site.name);
  return join(folder, readdirSync(folder).find((name) => name.startsWith('checkout')) ?? '');
}

/** Without the checkout's own history, which grows with the repository. */
function bytesIn(folder: string): number {
  const sizeOf = (name: string): number => {
    const stats = statSync(join(folder, name), { throwIfNoEntry: false });
    return stats?.isDirectory() ? bytesIn(join(folder, name)) : (stats?.size ?? 0);
  };
  return sum(
    readdirSync(folder)
      .filter((name) => name !== '.git')
      .map(sizeOf),
  );
}

function readOf(pid: string, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'latin1');
  } catch {
    return '';
  }
}

/** The daemon and all that it started, which have its temp folder in their environment or arguments. */
function ours(): string[] {
  return readdirSync('/proc').filter(
    (pid) => /^\d+$/.test(pid) && (readOf(pid, 'environ') + readOf(pid, 'cmdline')).includes(temp),
  );
}

function browserGroup(): number {
  const [pid] = ours().filter((candidate) => readOf(candidate, 'cmdline').includes('--user-data-dir'));
  if (pid === undefined) throw new Error('The daemon has no browser.');
  return Number(
    readOf(pid, 'stat')
      .replace(/^.*\) /, '')
      .split(' ')[2],
  );
}
