// Decides when a timed load has ended. Lighthouse waits for a fixed quiet period, which is 5.25 s under real throttling.
// This watches what the page has scheduled and whether its main thread is working, so most loads end a quarter of a
// second after their last work. A load has three phases:
// 1. Until the horizon, 5 s after its load event and first paint, all timers and requests are waited for.
// 2. In overtime, the next 10 s, only downloads and a working main thread are.
// 3. After that, it is measured as it is.
import { setTimeout as sleep } from 'node:timers/promises';
import { withDeadline } from '../../runtime/deadline.js';
import { Failure } from '../../runtime/errors.js';
import type { Probe } from '../../model/probe.js';
import type { Frames } from '../tab/frames.js';
import { awaitLcpSize, readProgress, type Progress } from '../in-page/read-progress.js';
import type { Activity } from '../in-page/state.js';
import { readActivity } from '../in-page/track-activity.js';
import { MainThread } from '../tab/main-thread.js';
import { type Request, isContent } from '../tab/network.js';
import type { Tab } from '../tab/tab.js';
import type { Waiter } from './wait.js';

/** How long nothing must happen before a page counts as settled. */
const QUIET_MS = 250;
/** The shorter quiet period for a page that has all the files, paints and shifts that its probe showed it needs. */
const PROBED_QUIET_MS = 100;
/** The longer quiet period for a page that has loaded but not painted. */
const UNPAINTED_QUIET_MS = 1000;
/** For this long after load and first paint, whatever the page has scheduled is waited for. */
export const HORIZON_MS = 5000;
/** For this long after `HORIZON_MS`, new downloads and a working main thread are still waited for. */
export const OVERTIME_MS = 10_000;
/** A request with no data for this long may never end. */
const STALL_MS = 5000;
/** A page that asks for one path this often is polling, which is not waited for. */
const POLLING_REPEATS = 3;
const UNRESPONSIVE_MS = 15_000;
const POLL_MS = 50;

/**
 * `settled`: nothing more is coming. `early`: it has all that its probe needed, while later requests or timers may be
 * pending. `still-working`: its main thread never came to rest. `at-lcp`: only its paints were asked for.
 */
export type LoadEnd = 'settled' | 'early' | 'still-working' | 'at-lcp';

interface Load extends Tab {
  waiter: Waiter;
  thread: MainThread;
  needed: Probe['needed'];
}

/** Resolves once the page has nothing more to show. It throws as soon as the document turns out to have failed. */
export async function settle(
  tab: Tab,
  waiter: Waiter,
  needed: Probe['needed'],
  signal: AbortSignal,
): Promise<LoadEnd> {
  const load = { ...tab, waiter, needed, thread: new MainThread(tab.session) };
  for (;;) {
    await sleep(POLL_MS, undefined, { signal });
    requireDocument(tab.network.mainDocument());
    const end = await endOf(load);
    if (!end) continue;
    // A paint is reported only once its frame has been presented, and may have set off more work. So check again.
    // https://w3c.github.io/paint-timing/#mark-paint-timing
    await tab.frames.drawn(1000);
    if (await endOf(load)) return end;
  }
}

/** Resolves once the page has painted an LCP element of this area, which it may never do. */
export async function reachLcp({ frames }: Tab, size: number, signal: AbortSignal): Promise<LoadEnd> {
  // The call fails until the page's document has replaced the blank one.
  while (!(await frames.run(frames.mainId, awaitLcpSize, size))) await sleep(POLL_MS, undefined, { signal });
  return 'at-lcp';
}

/** null while the load goes on. */
async function endOf(load: Load): Promise<LoadEnd | null> {
  const { network, thread } = load;
  const document = network.mainDocument();
  if (!document?.status) return null;
  const sinceNeededFiles = msSinceNeededFiles(load);
  const isWaiting = network.ofLastNavigation().some((request) => isArriving(request, document));
  // While the page's own files are still arriving, it is not polled: that would take main-thread time.
  if (isWaiting && sinceNeededFiles < 0) return null;
  const idleMs = await withDeadline(thread.idleMs(), UNRESPONSIVE_MS, unresponsive);
  const end = isWaiting ? null : await naturalEnd(load, idleMs);
  const isResting = Math.min(idleMs, sinceNeededFiles) >= PROBED_QUIET_MS;
  return end ?? (isResting && (await hasNeededPaints(load)) ? 'early' : null);
}

/** The time since the last needed file arrived. Negative while one is missing, and for a load that may not end early. */
function msSinceNeededFiles({ frames, network, needed }: Load): number {
  if (!needed || frames.childIds().length > 0) return -Infinity;
  const ended = network.ofLastNavigation().filter(({ end }) => end !== null);
  const arrivals = new Map(ended.map(({ url, progressAt }) => [url, progressAt]));
  return performance.now() - Math.max(...needed.urls.map((url) => arrivals.get(url) ?? Infinity));
}

/** Whether the page has come as far as the last paint, shift or long task of its probe, and has rested since. */
async function hasNeededPaints({ frames, waiter, needed }: Load): Promise<boolean> {
  const page = needed && (await pollFrame(frames, frames.mainId, needed.longestDelay));
  return (
    page !== null &&
    page.largest === needed?.largest &&
    page.shifts >= needed.shifts &&
    page.nextInMs === null &&
    page.now - Math.max(page.lastActive, page.largestPaintAt) >= PROBED_QUIET_MS &&
    (await waiter.holds())
  );
}

/** The end of a load by the page's own activity, without its probe's help. null while it goes on. */
async function naturalEnd(
  { frames, network, workers, serviceWorkers, waiter }: Load,
  idleMs: number,
): Promise<LoadEnd | null> {
  const document = network.mainDocument();
  const main = await pollFrame(frames, frames.mainId);
  if (!main || !(await waiter.holds())) return null;
  // Like the load event, a `waitFor` condition that is met may trigger more work.
  const readyAt = main.now - (performance.now() - waiter.unmetAt);
  const children = await Promise.all(frames.childIds().map((id) => pollFrame(frames, id)));
  const page = {
    ...(await workers.read()).reduce(withActivity, main),
    loadedAt: main.loadedAt && Math.max(main.loadedAt, readyAt),
  };
  // The network is read only now, as the page may have begun a request while it answered.
  if (network.mainDocument() !== document) return null;
  // A service worker that is starting has not asked for its files yet.
  if (serviceWorkers.areInstalling && msUntilHorizon(page) > 0) return null;
  const states = [page, ...children.filter((child) => child !== null)] as const;
  if (!hasSettled(states, network.ofLastNavigation(), performance.now())) return null;
  if (idleMs >= QUIET_MS) return 'settled';
  return -msUntilHorizon(page) >= OVERTIME_MS ? 'still-working' : null;
}

function isArriving(request: Request, document: Request): boolean {
  return (
    request.end === null &&
    isContent(request) &&
    performance.now() - request.progressAt < STALL_MS &&
    request.seenAt - document.seenAt < HORIZON_MS
  );
}

async function pollFrame(
  frames: Frames,
  frameId: string,
  longestDelay = Number.MAX_SAFE_INTEGER,
): Promise<Progress | null> {
  const answers = Promise.all([
    frames.runInPageWorld(frameId, readActivity, longestDelay),
    frames.run(frameId, readProgress),
  ]);
  const [activity, progress] = await withDeadline(answers, UNRESPONSIVE_MS, unresponsive);
  return progress && activity ? withActivity(progress, activity) : progress;
}

function unresponsive(): Failure {
  return new Failure(
    'unresponsive',
    `A script kept the page busy for ${UNRESPONSIVE_MS / 1000} s. Look for an endless loop.`,
  );
}

function withActivity(progress: Progress, { idleMs, nextInMs }: Activity): Progress {
  return {
    ...progress,
    lastActive: Math.max(progress.lastActive, progress.now - idleMs),
    nextInMs: nextInMs === null ? progress.nextInMs : Math.min(nextInMs, progress.nextInMs ?? Infinity),
  };
}

function msUntilHorizon({ loadedAt, paintedAt, now }: Progress): number {
  return Math.max(loadedAt ?? 0, paintedAt ?? 0) + HORIZON_MS - now;
}

/** Whether all frames and the network have been quiet for long enough. `now` is on the clock of the requests. */
function hasSettled(
  [main, ...children]: readonly [Progress, ...Progress[]],
  requests: Request[],
  now: number,
): boolean {
  const stalled = (request: Request): boolean => now - request.progressAt >= STALL_MS;
  if (main.loadedAt === null) {
    // An image that never ends delays the load event for ever, though the page is usable:
    // https://html.spec.whatwg.org/multipage/parsing.html#delay-the-load-event
    const held = requests.filter((request) => request.end === null && isContent(request));
    const onlyStalled =
      held.length > 0 && held.every((r) => stalled(r) && r.kind !== 'Script' && r.kind !== 'Stylesheet');
    return onlyStalled && main.paintedAt !== null && main.now - main.largestPaintAt >= QUIET_MS;
  }

  const quiet = main.paintedAt === null ? UNPAINTED_QUIET_MS : QUIET_MS;
  const untilHorizon = msUntilHorizon(main);
  const busy = (request: Request): boolean => request.end === null || now - request.progressAt < quiet;
  if (untilHorizon > 0) {
    const idle = ({ now: at, loadedAt, largestPaintAt, lastActive, nextInMs }: Progress): boolean =>
      at - Math.max(loadedAt ?? at, largestPaintAt, lastActive) >= quiet &&
      (nextInMs ?? Infinity) > untilHorizon;
    return (
      idle(main) && children.every(idle) && !requests.some((request) => mayShow(request) && busy(request))
    );
  }

  const overtimeEnd = now + untilHorizon + OVERTIME_MS;
  const polled = pollingTest(requests);
  const stillCounts = (request: Request): boolean =>
    mayShow(request) &&
    request.kind !== 'Media' &&
    !stalled(request) &&
    !polled(request) &&
    (isContent(request) ? request.seenAt : now) < overtimeEnd;
  const justPainted = main.now - main.largestPaintAt < quiet && now < overtimeEnd;
  return (
    -untilHorizon >= quiet &&
    !justPainted &&
    !requests.some((request) => stillCounts(request) && busy(request))
  );
}

/** Whether a request can change what the page shows. Beacons and reports cannot. */
function mayShow({ kind }: Request): boolean {
  return kind !== 'Ping' && kind !== 'CSPViolationReport';
}

function pollingTest(requests: readonly Request[]): (request: Request) => boolean {
  const pathOf = ({ url }: Request): string => url.replace(/\?.*/, '');
  const counts = new Map<string, number>();
  for (const request of requests) counts.set(pathOf(request), (counts.get(pathOf(request)) ?? 0) + 1);
  // Content is never polling: an image service has one path, with each image's name in the query.
  return (request) => !isContent(request) && (counts.get(pathOf(request)) ?? 0) >= POLLING_REPEATS;
}

function requireDocument(document: Request | undefined): void {
  if (document?.status && document.status >= 400) {
    const remedy = [401, 403].includes(document.status) ? ' Check the credentials in "auth".' : '';
    throw new Failure('http-status', `${document.url} answered with status ${document.status}.${remedy}`);
  }
  if (document?.error) {
    throw new Failure('navigation-failed', `${document.url} could not be loaded: ${document.error}.`);
  }
}
