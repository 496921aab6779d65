// One worker against two, and what a job costs the dispatcher when the workers are simulated.
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { parseConfig } from '../src/config/load.js';
import { DispatcherClient } from '../src/fleet/dispatcher-client.js';
import { HEARTBEAT_MS, type Assignment, type Outcome } from '../src/fleet/protocol.js';
import { median } from '../src/util/math.js';
import type { Sample } from '../src/model/sample.js';
import { takeJobs } from '../src/queue/redis.js';
import { openStore } from '../src/store/store.js';
import { VERSION } from '../src/runtime/version.js';
import { processFigures, startDaemon, startProcess } from './lib/daemon.js';
import { landingPage } from './lib/landing-page.js';
import { printMachine, printTable, quietOutputs, scratchFolder, writeFiles } from './lib/workbench.js';

const PAGES = 8;
const SIMULATED = { workers: 100, sites: 10, pages: 300, jobMs: 50 };

const probe = createServer();
await once(probe.listen(0, '127.0.0.1'), 'listening');
const { port } = probe.address() as AddressInfo;
await once(probe.close(), 'close');
const redis = execa('redis-server', ['--port', String(port), '--bind', '127.0.0.1', '--save', ''], {
  reject: false,
});
const queue = { redis: `redis://127.0.0.1:${port}`, name: 'vitalsd' };

try {
  const [one, two] = [await withWorkers(1), await withWorkers(2)];
  printMachine(one.sample.takenOn.browser);
  printTable(
    ['Workers, on this one machine', `Audit of ${PAGES} pages`, 'Speed', 'Median LCP', 'Median TBT'],
    [one, two].map(({ ms, lcp, tbt }, index) => [
      index + 1,
      `${(ms / 1000).toFixed(1)} s`,
      `${(one.ms / ms).toFixed(2)}x`,
      `${lcp} ms`,
      `${tbt} ms`,
    ]),
  );
  await simulate(one.sample);
} finally {
  redis.kill();
}

function fleetFolder(sites: number, pages: number): string {
  const { 'index.html': page = '', ...assets } = landingPage({});
  const copies = Array.from({ length: pages - 1 }, (_, n): [string, string] => [
    `p${n}.html`,
    `${String(page)}<!-- ${n} -->`,
  ]);
  const site = {
    source: { path: 'site' },
    triggers: { watch: false },
    samples: 3,
    journeys: [],
    discovery: { maxPages: pages },
  };
  const config = {
    server: { port: 0 },
    queue,
    sites: Array.from({ length: sites }, (_, n) => ({ name: `site${n}`, ...site })),
  };
  const dir = writeFiles(scratchFolder(), { 'config.json': JSON.stringify(config) });
  writeFiles(`${dir}/site`, { ...assets, 'index.html': page, ...Object.fromEntries(copies) });
  return dir;
}

async function withWorkers(count: number): Promise<{ ms: number; lcp: number; tbt: number; sample: Sample }> {
  const dir = fleetFolder(1, PAGES);
  const workers = await Promise.all(
    Array.from({ length: count }, () => startProcess(['worker', '--port', '0'], dir)),
  );
  // Their browsers start meanwhile.
  await sleep(3000);
  const daemon = await startDaemon(dir);
  const { pages, timings } = await daemon.report(1);
  await Promise.all([daemon, ...workers].map(({ stop }) => stop()));
  const store = openStore(`${dir}/.vitalsd`);
  const sample = store.measurements.ofPage(1, 'mobile /')?.measurement?.samples[1];
  store.db.close();
  if (!sample) throw new Error('The fleet measured nothing.');
  const typical = (name: 'lcp' | 'tbt'): number =>
    Math.round(median(pages.map(({ metrics }) => metrics[name]?.median ?? NaN)));
  return { ms: timings.audit ?? NaN, lcp: typical('lcp'), tbt: typical('tbt'), sample };
}

/** Each speaks the real protocol over Redis and HTTP, and answers with a recorded sample in place of loading the page. */
async function simulate(sample: Sample): Promise<void> {
  const dir = fleetFolder(SIMULATED.sites, SIMULATED.pages);
  const daemon = await startDaemon(dir);
  await sleep(5000);
  const client = new DispatcherClient(parseConfig({ queue }, dir, 'The benchmark'));
  const { log } = quietOutputs();
  const [before, start] = [await processFigures(daemon), performance.now()];
  const stops = Array.from({ length: SIMULATED.workers }, (_, n) => {
    const name = `simulated-${n}`;
    const beat = (): void =>
      void client.post('heartbeat', {
        name,
        version: VERSION,
        browser: sample.takenOn.browser,
        task: null,
        events: [],
      });
    const timer = setInterval(beat, HEARTBEAT_MS);
    beat();
    const stop = takeJobs(queue, log, async (task) => {
      const assignment = await client.post<Assignment | null>(`tasks/${task}/claim`, { name });
      if (!assignment) return;
      const { spec } = assignment;
      await sleep(SIMULATED.jobMs);
      const outcome: Outcome =
        spec.kind === 'probes'
          ? { loads: 0, probes: spec.pages.map(() => ({ because: 'it is simulated' })) }
          : { loads: 3, samples: [sample, sample, sample] };
      await client.post(`tasks/${task}/outcome`, outcome);
    });
    return () => (clearInterval(timer), stop());
  });
  const reports = await Promise.all(Array.from({ length: SIMULATED.sites }, (_, n) => daemon.report(n + 1)));
  const [after, seconds] = [await processFigures(daemon), (performance.now() - start) / 1000];
  await Promise.all(stops.map((stop) => stop()));
  await daemon.stop();
  const jobs = reports.flatMap(({ pages }) => pages).filter(({ status }) => status === 'measured').length;
  printTable(
    ['Simulated workers', 'Jobs', 'Jobs a second', "Dispatcher's CPU a job", "Dispatcher's memory"],
    [
      [
        SIMULATED.workers,
        jobs,
        Math.round(jobs / seconds),
        `${(((after.cpuSeconds - before.cpuSeconds) * 1000) / jobs).toFixed(1)} ms`,
        `${after.megabytes} MB`,
      ],
    ],
  );
}
