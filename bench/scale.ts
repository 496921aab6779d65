// Time and memory of an unchanged run as the site and its history grow, and the idle daemon.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { openStore } from '../src/store/store.js';
import { html, padding, paragraphs } from './lib/content.js';
import { peakMegabytes, processFigures, startDaemon, type RunningDaemon } from './lib/daemon.js';
import { seedHistory, type Seed } from './lib/seed.js';
import {
  printMachine,
  printTable,
  scratchFolder,
  target,
  timed,
  vitalsd,
  writeFiles,
} from './lib/workbench.js';

interface Size {
  pages: number;
  audited: number;
  runs: number;
}

interface Figures {
  verdictMs: number;
  megabytes: number;
  metricsMs: number;
  apiMs: number;
}

const IDLE_S = 60;
const GROWTHS: Record<string, (n: number) => Size> = {
  'pages of output': (pages) => ({ pages, audited: 50, runs: 1 }),
  'audited pages': (pages) => ({ pages, audited: pages, runs: 1 }),
  'stored runs': (runs) => ({ pages: 10, audited: 10, runs }),
};

const seed = await realSample();
printMachine(seed.sample.takenOn.browser);
const rows: (string | number)[][] = [];
for (const [name, sizeOf] of Object.entries(GROWTHS)) {
  const [small, large] = [await unchangedRun(sizeOf(1000)), await unchangedRun(sizeOf(10_000))];
  for (const [count, { verdictMs, megabytes, metricsMs, apiMs }] of [
    ['1,000', small],
    ['10,000', large],
  ] as const) {
    rows.push([
      `${count} ${name}`,
      `${Math.round(verdictMs)} ms`,
      `${megabytes} MB`,
      `${Math.round(metricsMs)} ms`,
      `${Math.round(apiMs)} ms`,
    ]);
  }
  target(
    `Ten times the ${name}: at most ten times the time and memory`,
    large.verdictMs <= 10 * small.verdictMs && large.megabytes <= 10 * small.megabytes,
  );
  if (name === 'audited pages')
    target(
      '10,000 audited pages: /metrics and the API within 200 ms in a run',
      Math.max(large.metricsMs, large.apiMs) <= 200,
    );
  if (name !== 'stored runs') target(`1,000 ${name}: a verdict within 2 s`, small.verdictMs <= 2000);
}
printTable(
  [
    'Size',
    "From the build's end to the verdict",
    'Peak memory',
    'Slowest /metrics in a run',
    'Slowest /api/sites in a run',
  ],
  rows,
);
await idle();

function project({ pages, audited, runs }: Size): string {
  const page = (n: number): [string, string] => [
    n === 0 ? 'index.html' : `page-${n}/index.html`,
    html(`<main><h1>Page ${n}</h1>${paragraphs(100)}</main>`, '<link rel="stylesheet" href="/site.css">'),
  ];
  const site = {
    name: 'bench',
    source: { path: 'site' },
    triggers: { watch: false },
    samples: 3,
    journeys: [],
    discovery: { maxPages: audited },
  };
  const dir = writeFiles(scratchFolder(), {
    'config.json': JSON.stringify({
      server: { port: 0 },
      retention: { runs: Math.max(runs, 10) },
      sites: [site],
    }),
  });
  writeFiles(join(dir, 'site'), {
    'site.css': padding(5000),
    ...Object.fromEntries(Array.from({ length: pages }, (_, n) => page(n))),
  });
  return dir;
}

async function realSample(): Promise<Seed> {
  const dir = project({ pages: 1, audited: 1, runs: 1 });
  await vitalsd(['run'], dir);
  const store = openStore(join(dir, '.vitalsd'));
  const found = store.measurements.ofPage(1, 'mobile /')?.measurement;
  const sample = found?.samples[1];
  store.db.close();
  if (!found || !sample) throw new Error('The page was not measured.');
  return { sample, conditions: found.conditions };
}

/** The run at the daemon's start warms it up. The next is timed alone, and a third is made under requests. */
async function unchangedRun(size: Size): Promise<Figures> {
  const dir = project(size);
  await seedHistory(dir, seed, size.runs);
  const daemon = await startDaemon(dir);
  try {
    await daemon.report(size.runs + 1);
    await sleep(1000);
    const { result, ms } = await timed(() => daemon.verdict('bench'));
    const { loads, pages, timings } = await daemon.report(result);
    if (loads > 0 || pages.length !== size.audited) throw new Error('The run did not reuse every page.');
    const [metricsMs = NaN, apiMs = NaN] = [
      await slowestDuringRun(daemon, '/metrics'),
      await slowestDuringRun(daemon, '/api/sites'),
    ];
    return { verdictMs: ms - (timings.source ?? 0), megabytes: peakMegabytes(daemon), metricsMs, apiMs };
  } finally {
    await daemon.stop();
  }
}

async function slowestDuringRun(daemon: RunningDaemon, path: string): Promise<number> {
  const run = { over: false };
  const running = daemon.verdict('bench').finally(() => (run.over = true));
  let slowest = 0;
  while (!run.over) {
    const { ms } = await timed(async () => (await fetch(daemon.url + path)).arrayBuffer());
    slowest = Math.max(slowest, ms);
    await sleep(Math.max(50, ms));
  }
  await running;
  return slowest;
}

/** After real loads, watching its folder and scraped every 15 s. */
async function idle(): Promise<void> {
  const dir = project({ pages: 3, audited: 3, runs: 1 });
  writeFiles(dir, {
    'config.json': JSON.stringify({
      server: { port: 0 },
      sites: [{ name: 'bench', source: { path: 'site' } }],
    }),
  });
  const daemon = await startDaemon(dir);
  await daemon.report(1);
  const before = await processFigures(daemon);
  let after = before;
  for (let waited = 0; waited < IDLE_S; waited += 15)
    after = await sleep(15_000).then(() => processFigures(daemon));
  await daemon.stop();
  const percent = ((after.cpuSeconds - before.cpuSeconds) / IDLE_S) * 100;
  target(
    `Idle: under 150 MB (${after.megabytes} MB) and 1% CPU (${percent.toFixed(2)}%)`,
    after.megabytes < 150 && percent < 1,
  );
}
