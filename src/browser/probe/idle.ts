// Tells when a probe's page has done all that it can at the present simulated time.
import { setTimeout as sleep } from 'node:timers/promises';
import { attempt } from '../../runtime/deadline.js';
import { readClock } from '../in-page/clock.js';
import { timeFonts } from '../in-page/simulate-fonts.js';
import { awaitIdle, type IdleFrame } from '../in-page/simulate-frames.js';
import type { ClockState } from '../in-page/state.js';
import { HORIZON_MS } from '../settle/settle.js';
import { isContent, type Request } from '../tab/network.js';
import type { Tab } from '../tab/tab.js';
import type { HeldReplies } from './held-replies.js';
import { NotProbeable } from './not-probeable.js';

export type IdleState = ClockState & IdleFrame;

/** A page at one time of the simulated clock. */
export interface SimulatedPage {
  tab: Tab;
  replies: HeldReplies;
  now: number;
  /** When its document's navigation began. */
  navigatedAt: number;
  signal: AbortSignal;
}

/** The frames that a step waits for. The compositor runs at most two behind the main thread. */
const FRAMES = 3;
const FINAL_QUIET_MS = 60;
const LONGEST_REPLY_MS = 4000;

/** Waits until the page has used what arrived, drawn it, and made the requests that follow from it. null if it navigates. */
export async function becomeIdle(
  page: SimulatedPage,
  arrived: readonly Request[],
): Promise<IdleState[] | null> {
  const { tab, signal } = page;
  const start = performance.now();
  // Chromium ends a fetch only once the page reads its body, so that gets a short wait:
  // https://github.com/microsoft/playwright/issues/6666
  const isPending = (request: Request): boolean =>
    request.end === null &&
    performance.now() - start < (isContent(request) || request.isPrefetch ? 3000 : 200);
  const awaited = tab.network.ofLastNavigation().filter((request) => arrived.includes(request));
  while (awaited.some(isPending) && !tab.frames.isSuspended) await sleep(2, undefined, { signal });

  while (!tab.frames.isSuspended) {
    const wasInstalling = tab.serviceWorkers.areInstalling;
    const isForLater = ({ isPrefetch, ofServiceWorker }: Request): boolean =>
      isPrefetch || (ofServiceWorker && wasInstalling);
    const drawsNothing = arrived.length > 0 && arrived.every(isForLater);
    const { loaderId } = tab.network.mainDocument() ?? {};
    const open = tab.network.requests.filter(
      (request) => request.end === null && request.loaderId === loaderId,
    );
    const pending = {
      blocking: open.some(({ blocksRendering }) => blocksRendering),
      stylesheet: open.some(({ kind }) => kind === 'Stylesheet'),
    };
    const [main, ...others] = await inEachFrame(tab, (id) =>
      idleStateOf(page, id, id === tab.frames.mainId && !drawsNothing ? FRAMES : 0, pending),
    );
    if (tab.network.requests.some(({ kind }) => kind === 'Media')) throw new NotProbeable('it streams media');
    const ended = tab.network.requests.filter(({ end }) => end !== null).length;
    await awaitReplies(page);
    // A request that failed at once or came from the memory cache may have set off more, and so may a worker that is now active.
    const hasChanged =
      ended !== tab.network.requests.filter(({ end }) => end !== null).length ||
      wasInstalling !== tab.serviceWorkers.areInstalling;
    if (main && !hasChanged && !tab.frames.isSuspended)
      return [main, ...others.filter((frame) => frame !== null)];
    signal.throwIfAborted();
  }
  return null;
}

/** Waits until each request has its reply, and a service worker can get no further without one. */
async function awaitReplies({
  tab: { network, serviceWorkers },
  replies,
  now,
  signal,
}: SimulatedPage): Promise<void> {
  const waitsForReply = (): boolean =>
    network.requests.some((request) => request.ofServiceWorker && replies.isHeld(request));
  const limit = performance.now() + LONGEST_REPLY_MS;
  for (let known = -1; known < network.requests.length;) {
    while (replies.collect(now) || (serviceWorkers.areInstalling && !waitsForReply())) {
      if (performance.now() > limit)
        throw new NotProbeable(
          serviceWorkers.areInstalling ? 'its service worker does not install' : 'a request gets no reply',
        );
      await sleep(2, undefined, { signal });
    }
    known = network.requests.length;
    // Until its own script has arrived, a worker gives no answer.
    if (network.requests.filter(({ ofServiceWorker }) => ofServiceWorker).length > 1)
      await serviceWorkers.flush();
  }
}

/** Workers, paint reports and the browser's own timers run on the real clock, so they are waited for before the probe ends. */
export async function hasMoreActivity(page: SimulatedPage, before: readonly IdleState[]): Promise<boolean> {
  const { tab, replies, now, signal } = page;
  const { requests } = tab.network;
  const progress = (): number => requests.length + requests.filter(({ end }) => end !== null).length;
  const [count, start] = [progress(), performance.now()];
  const waits: Promise<unknown>[] = [
    tab.workers.read(HORIZON_MS),
    // A paint is reported once its frame is presented, which a screenshot waits for:
    // https://w3c.github.io/paint-timing/#mark-paint-timing
    attempt(
      tab.session.send('Page.captureScreenshot', { format: 'jpeg', quality: 1, optimizeForSpeed: true }),
      LONGEST_REPLY_MS,
    ),
  ];
  let pending = waits.length;
  for (const wait of waits) void wait.catch(() => undefined).then(() => pending--);
  while (pending > 0 || performance.now() - start < FINAL_QUIET_MS) {
    await sleep(5, undefined, { signal });
    if (replies.collect(now) || progress() > count || replies.isHolding) return true;
  }
  // Asked again, since a worker may have gone on while the screenshot was taken.
  const ofWorkers = await tab.workers.read(HORIZON_MS);
  if (ofWorkers.some(({ nextInMs }) => nextInMs !== null && nextInMs < HORIZON_MS))
    throw new NotProbeable("a worker's timers run on the real clock");
  const frames = await inEachFrame(tab, (id) =>
    idleStateOf(page, id, 0, { blocking: false, stylesheet: false }),
  );
  const hasPosted = ofWorkers.some(({ idleMs }) => idleMs < performance.now() - start);
  const hasLoadedSince = frames[0]?.isLoaded === true && before[0]?.isLoaded === false;
  return hasPosted || hasLoadedSince || nextTimerIn(frames) < nextTimerIn(before) || progress() > count;
}

async function idleStateOf(
  { tab: { frames }, now, navigatedAt }: SimulatedPage,
  frameId: string,
  ...args: Parameters<typeof awaitIdle>
): Promise<IdleState | null> {
  const frame = await frames.run(frameId, awaitIdle, ...args);
  if (!frame) return null;
  const [ownClock, fontsInMs] = await Promise.all([
    frames.runInPageWorld(frameId, readClock),
    frames.run(frameId, timeFonts, now - navigatedAt),
  ]);
  // A frame whose scripts are forbidden has no clock.
  const clock = ownClock ?? { nextInMs: null, longestDelay: 0 };
  const next = Math.min(...[frame.nextInMs, clock.nextInMs, fontsInMs].map((ms) => ms ?? Infinity));
  return { ...frame, ...clock, nextInMs: next === Infinity ? null : next };
}

export function nextTimerIn(frames: readonly (IdleState | null)[]): number {
  return Math.min(...frames.map((frame) => frame?.nextInMs ?? Infinity));
}

export function inEachFrame<T>({ frames }: Tab, run: (frameId: string) => Promise<T>): Promise<T[]> {
  return Promise.all([frames.mainId, ...frames.childIds()].map(run));
}
