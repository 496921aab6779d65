import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { detectCiJob } from '../../src/ci/detect.js';
import { parseConfig } from '../../src/config/load.js';
import { resolvePath } from '../../src/host/snapshot/resolve.js';
import { Secrets } from '../../src/log/secrets.js';
import { estimatedSample } from '../../src/model/probe.js';
import { acceptRun } from '../../src/pipeline/accept.js';
import { runCi } from '../../src/pipeline/ci/run-ci.js';
import { compareRefs } from '../../src/pipeline/compare.js';
import { Events } from '../../src/pipeline/events.js';
import { loadPair } from '../../src/pipeline/measure/lab.js';
import { LoadFailure } from '../../src/pipeline/measure/load-failure.js';
import { runOnce } from '../../src/pipeline/one-shot.js';
import { executeRun } from '../../src/pipeline/run.js';
import { foldersIn } from '../../src/pipeline/services.js';
import { WorkLock } from '../../src/pipeline/work-lock.js';
import { openStore } from '../../src/store/store.js';
import { folder } from './files.js';
import { resource, sample } from './samples.js';
import { never, silent } from './services.js';

/** A page that links to these files. Each byte of `inline` costs it 1 ms. */
export const linking = (files, inline = 0) =>
  `<main>${files.map((file) => `<link rel="stylesheet" href="${file}">`).join('')}<style>${weighing(inline)}</style></main>`;

/** A file that costs this many ms. */
export const weighing = (ms) => ' '.repeat(ms);

const linksIn = (text) => [...text.matchAll(/<a href='(.+?)'/g)].map(([, to]) => to);

/** A page's LCP is 1,000 ms, plus 1 ms for each byte of its files, plus `delayMs`. A journey is a load of its second page. */
async function simulateLoad(blobs, { target, siteVersion: { snapshot } }, delayMs) {
  const { path, from } = target;
  const textOf = async (url) => String(await blobs.read(resolvePath(snapshot, url, false).blob.hash));
  if (from && !linksIn(await textOf(from)).includes(path))
    throw new LoadFailure('link-gone', 'No link.', null);
  const asked = [path];
  const resources = [];
  for (const url of asked) {
    const { blob } = resolvePath(snapshot, url, false);
    asked.push(
      ...[...(await textOf(url)).matchAll(/(?:href|src)="(.+?)"|url\((.+?)\)/g)].map(([, a, b]) => a ?? b),
    );
    const type = url === path ? { type: 'document' } : { renderBlocking: true };
    resources.push(resource(url, { hash: blob.hash, transferBytes: blob.size, ...type }));
  }
  const lcp = Math.round(resources.reduce((ms, { transferBytes }) => ms + transferBytes, 1000 + delayMs));
  return sample(
    { lcp },
    {
      asked: [...asked, ...(from ? [from] : [])].sort(),
      resources,
      ...(from && { journey: { navigation: 'hard', arrivedAt: path, earlier: [] } }),
    },
  );
}

/** The probe of a page that runs no script. */
const probeOf = (loaded, afterFcp) => ({
  sample: loaded,
  requests: Object.fromEntries(
    loaded.resources.map(({ url }) => [url, { priority: 'VeryHigh', headers: '' }]),
  ),
  lcpSize: 10_000,
  domNodes: 10,
  animationMs: 0,
  workerScripts: [],
  timeline: { steps: [], fcp: null, lcp: null },
  tasks: [{ cpuMs: afterFcp, waitedMs: 0 }],
  needed: { urls: loaded.asked, longestDelay: 0, largest: 'main ', shifts: 0 },
});

/** In place of a browser. `delay()` is added to each timed load, and never to a probe. */
function simulatedLab(
  blobs,
  delay,
  { canProbe = true, cpuMs = () => 0, delayMs = () => 0, tbtMs },
  { compare: { maxTime }, discovery: { timeLimit } },
) {
  const load = async (page) => {
    lab.loads++;
    const loaded = await simulateLoad(blobs, page, delay());
    return tbtMs ? { ...loaded, metrics: { ...loaded.metrics, tbt: tbtMs() } } : loaded;
  };
  const probe = async (page, isSideBySide = false) => {
    lab.loads++;
    lab.probeCount++;
    if (timeLimit < 1000) await sleep(timeLimit + 1);
    return probeOf(await simulateLoad(blobs, page, delayMs()), cpuMs(page, isSideBySide));
  };
  const lab = {
    loads: 0,
    probeCount: 0,
    concurrency: 1,
    browserVersion: async () => 'simulated',
    probes: (pages, onEach) =>
      Promise.all(
        pages.map(async (page) => {
          const probed = canProbe
            ? await probe(page).catch(({ message }) => ({ because: message }))
            : { because: 'it is simulated' };
          onEach?.();
          return probed;
        }),
      ),
    sideBySide: (pairs) =>
      Promise.all(
        pairs.map((pages) => loadPair(0, async (side) => estimatedSample(await probe(pages[side], true)))),
      ),
    links: (pages) =>
      Promise.all(
        pages.map(async ({ target, siteVersion: { snapshot } }) => {
          lab.loads++;
          const text = String(await blobs.read(resolvePath(snapshot, target.path, false).blob.hash));
          const all = linksIn(text).map((to) => `https://site.test${to}`);
          return { all, tappable: all };
        }),
      ),
    samples: (page, count) => Promise.all(Array.from({ length: count }, () => load(page))),
    async pair(pages, index) {
      // Otherwise a fast machine would fit several pairs into a limit of 1 ms.
      if (maxTime < 1000) await sleep(maxTime + 1);
      return loadPair(index, (side) => load(pages[side]));
    },
  };
  return lab;
}

/**
 * A site whose runs are recorded, with everything real but the browser. Without `probing.canProbe`, every probe fails.
 * `probing.cpuMs(page, isSideBySide)` gives a probe's CPU time, and `probing.delayMs()` is added to its LCP.
 * `probing.tbtMs()` gives a timed load's TBT.
 */
export function simulatedProject(site, top = {}, probing = {}) {
  const dataDir = folder();
  let store = openStore(dataDir);
  onTestFinished(() => store.db.close());
  const storeServicesFor = (changes, delay) => {
    const config = parseConfig(
      { ...top, dataDir, sites: [{ name: 'site', samples: 3, journeys: [], ...site, ...changes }] },
      dataDir,
      'test',
    );
    const folders = foldersIn(dataDir);
    const secrets = new Secrets();
    secrets.add(config.secrets);
    return {
      ...folders,
      config,
      store,
      browser: { restarts: 0 },
      log: silent,
      secrets,
      events: new Events(),
      workLock: new WorkLock(dataDir, silent),
      remote: () => ({ lab: simulatedLab(folders.blobs, delay, probing, config.sites[0]) }),
    };
  };
  return {
    dataDir,
    store: () => store,
    async run({ ref, job, delay = () => 0, signal = never, inDaemon, verdictOnly, ...changes } = {}) {
      const services = storeServicesFor(changes, delay);
      const site = { ...services.config.sites[0], ...(verdictOnly && { verdictOnly }) };
      const request = { site, ref, job, partial: changes.pages !== undefined };
      if (!inDaemon) return (await runOnce(services, request, signal)).report;
      const runId = store.runs.create(site.name, 'watch');
      return (await executeRun(services, { ...request, runId, trigger: 'watch' }, signal)).report;
    },
    /** `vitalsd ci` in a job's checkout. */
    async ci({ dir, env }, { baseRef, keepsData = false, ...changes } = {}) {
      const services = storeServicesFor({ ...changes, source: { path: dir } }, () => 0);
      const request = {
        site: { ...services.config.sites[0], verdictOnly: true },
        job: detectCiJob(env),
        baseRef,
        keepsData,
      };
      return (await runCi(services, request, never)).report;
    },
    async compare(base, head) {
      const services = storeServicesFor({}, () => 0);
      return (await compareRefs(services, services.config.sites[0], { base, head }, never)).report;
    },
    accept: ({ id }) => acceptRun(storeServicesFor({}), id),
    restart() {
      store.db.close();
      store = openStore(dataDir);
    },
  };
}
