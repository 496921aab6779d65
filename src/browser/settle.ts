import { setTimeout as sleep } from 'node:timers/promises';
import { withDeadline, attempt } from '../deadline.js';
import { Failure } from '../errors.js';
import type { Probe } from '../model/probe.js';
import type { Frames } from './frames.js';
import { readProgress, type Progress, awaitIdleThread } from './in-page/read-progress.js';
import type { Activity } from './in-page/state.js';
import { readActivity } from './in-page/track-activity.js';
import { type NetworkRecorder, type Request, isContent } from './network.js';
import { settledStateOf, hasReached, type SettledState } from './settled-state.js';
import type { Waiter } from './wait.js';
import type { Workers } from './workers.js';

/** How long nothing must happen before a page counts as settled. */
const QUIET_MS = 250;
/** The shorter quiet period for a page that has all that its probe needed. */
const PROBED_QUIET_MS = 100;
/** The longer quiet period for a page that has loaded but not painted. */
const UNPAINTED_QUIET_MS = 1000;
/** For this long after load and first paint, whatever the page has scheduled is waited for. */
export const HORIZON_MS = 5000;
/** After `HORIZON_MS`, only downloads that begin within this further time are waited for. */
const OVERTIME_MS = 10_000;
/** A request with no data for this long may never end. */
const STALL_MS = 5000;
/** The third request for one path is polling. */
const POLLING_REPEATS = 3;
const FRAMES_MS = 50;
const UNRESPONSIVE_MS = 15_000;
const POLL_MS = 50;

export interface SettleOptions {
  frames: Frames;
  network: NetworkRecorder;
  workers: Workers;
  waiter: Waiter;
  /** The settled state of an earlier load of the same page from the same snapshot. */
  known: SettledState | undefined;
  needed: Probe['needed'];
  signal: AbortSignal;
}

/**
 * Resolves once the page has nothing more to show, with null if its probe says so while requests or timers may be pending.
 * It throws as soon as the document turns out to have failed.
 */
export async function settle(options: SettleOptions): Promise<SettledState | null> {
  const { frames, network, known, signal } = options;
  for (;;) {
    await sleep(known ? POLL_MS / 2 : POLL_MS, undefined, { signal });
    requireDocument(network.mainDocument());
    // The frames that are waited for count towards the quiet period.
    if (await hasWhatItNeeds(options, PROBED_QUIET_MS - FRAMES_MS)) {
      await attempt(frames.run(frames.mainId, awaitIdleThread), 1000);
      await frames.drawn(1000);
      if (await hasWhatItNeeds(options, PROBED_QUIET_MS)) return null;
    }
    if (!(await checkSettled(options))) continue;
    await frames.drawn(1000);
    const settledState = await checkSettled(options);
    if (settledState) return settledState;
  }
}

/** Whether the page has come as far as the last paint, shift or long task of its probe. */
async function hasWhatItNeeds(
  { frames, network, waiter, needed }: SettleOptions,
  quietMs: number,
): Promise<boolean> {
  if (!needed || frames.childIds().length > 0) return false;
  const ended = network.ofLastNavigation().filter(({ end }) => end !== null);
  const arrivals = new Map(ended.map(({ url, progressAt }) => [url, progressAt]));
  const isUsed = (url: string): boolean =>
    performance.now() - (arrivals.get(url) ?? Infinity) >= PROBED_QUIET_MS;
  if (!needed.urls.every(isUsed)) return false;
  const page = await pollFrame(frames, frames.mainId, needed.longestDelay);
  return (
    page !== null &&
    page.largest === needed.largest &&
    page.shifts >= needed.shifts &&
    page.nextInMs === null &&
    page.now - Math.max(page.lastActive, page.largestPaintAt) >= quietMs &&
    (await waiter.holds())
  );
}

/** null while the page has not settled. */
async function checkSettled({
  frames,
  network,
  workers,
  waiter,
  known,
}: SettleOptions): Promise<SettledState | null> {
  const requests = network.ofLastNavigation();
  const current = network.mainDocument();
  // While the page's own files are still arriving, do not poll it: that would take main-thread time.
  if (!current?.status || requests.some((request) => isArriving(request, current))) return null;

  const main = await pollFrame(frames, frames.mainId);
  if (!main || !(await waiter.holds())) return null;
  // Like the load event, a `waitFor` condition that is met may trigger more work.
  const readyAt = main.now - (performance.now() - waiter.unmetAt);
  const children = await Promise.all(frames.childIds().map((id) => pollFrame(frames, id)));
  const ofWorkers = await workers.read();
  // The network is read again, as the page may have begun a request while it answered.
  if (network.mainDocument() !== current) return null;
  const [all, now] = [network.ofLastNavigation(), performance.now()];
  const page = {
    ...ofWorkers.reduce(withActivity, main),
    loadedAt: main.loadedAt && Math.max(main.loadedAt, readyAt),
  };
  const isRepeat =
    known !== undefined && children.length + workers.count === 0 && hasReached(known, page, all);
  const quiet = page.paintedAt === null ? UNPAINTED_QUIET_MS : isRepeat ? 0 : QUIET_MS;
  const states = [page, ...children.filter((child) => child !== null)] as const;
  return hasSettled(states, all, now, quiet) ? settledStateOf(page, all) : null;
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
  const stuck = (): Failure =>
    new Failure(
      'unresponsive',
      `A script kept the page busy for ${UNRESPONSIVE_MS / 1000} s. Look for an endless loop.`,
    );
  const answers = Promise.all([
    frames.runInPageWorld(frameId, readActivity, longestDelay),
    frames.run(frameId, readProgress),
  ]);
  const [activity, progress] = await withDeadline(answers, UNRESPONSIVE_MS, stuck);
  return progress && activity ? withActivity(progress, activity) : progress;
}

function withActivity(progress: Progress, { idleMs, nextInMs }: Activity): Progress {
  return {
    ...progress,
    lastActive: Math.max(progress.lastActive, progress.now - idleMs),
    nextInMs: nextInMs === null ? progress.nextInMs : Math.min(nextInMs, progress.nextInMs ?? Infinity),
  };
}

/** Whether all frames and the network have been quiet for long enough. `now` is on the clock of the requests. */
function hasSettled(
  [main, ...children]: readonly [Progress, ...Progress[]],
  requests: Request[],
  now: number,
  quiet: number,
): boolean {
  const open = requests.filter((request) => request.end === null);
  const stalled = (request: Request): boolean => now - request.progressAt >= STALL_MS;
  if (main.loadedAt === null) {
    // An image that never ends holds back the load event, but not the page.
    const held = open.filter(isContent);
    const onlyStalled =
      held.length > 0 && held.every((r) => stalled(r) && r.kind !== 'Script' && r.kind !== 'Stylesheet');
    return onlyStalled && main.paintedAt !== null && main.now - main.largestPaintAt >= QUIET_MS;
  }

  const untilHorizon = Math.max(main.loadedAt, main.paintedAt ?? 0) + HORIZON_MS - main.now;
  const busy = (request: Request): boolean => request.end === null || now - request.progressAt < quiet;
  if (untilHorizon > 0) {
    const idle = ({ now: at, loadedAt, largestPaintAt, lastActive, nextInMs }: Progress): boolean =>
      at - Math.max(loadedAt ?? at, largestPaintAt, lastActive) >= quiet &&
      // A page that keeps requesting animation frames is not idle.
      at - lastActive >= FRAMES_MS &&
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
    throw new Failure('http-status', `${document.url} answered with status ${document.status}.`);
  }
  if (document?.error) {
    throw new Failure('navigation-failed', `${document.url} could not be loaded: ${document.error}.`);
  }
}
