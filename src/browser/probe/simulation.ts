// Drives a probe step by step. A step delivers the next replies or fires the next timers, and then lets the page go idle.
// The simulated clock stands still during a step, and jumps between two.
import { setTimeout as sleep } from 'node:timers/promises';
import { advanceClock } from '../in-page/clock.js';
import { timeFonts } from '../in-page/simulate-fonts.js';
import { advanceAnimations } from '../in-page/simulate-frames.js';
import { HORIZON_MS, OVERTIME_MS } from '../settle/settle.js';
import type { Waiter } from '../settle/wait.js';
import type { Request } from '../tab/network.js';
import type { Tab } from '../tab/tab.js';
import type { HeldReplies } from './held-replies.js';
import {
  becomeIdle,
  hasMoreActivity,
  inEachFrame,
  nextTimerIn,
  type IdleState,
  type SimulatedPage,
} from './idle.js';
import { NotProbeable } from './not-probeable.js';

/** One step, and when it began on each of the three clocks. */
export interface Step {
  /** On the simulated clock. */
  at: number;
  /** The real Unix time. */
  realAt: number;
  /** On Node's `performance.now()`. */
  seenAt: number;
  /** The replies that it let through. */
  arrived: readonly Request[];
  /** It fired the timers of a wide window at once, so what they did may be due earlier than `at`. */
  isWide: boolean;
  /** The longest delay of any timer that has fired so far. */
  longestDelay: number;
}

/** Timers this close together run in one step. After many such steps the window widens, for pages that never rest. */
const TIMER_WINDOW_MS = { first: 20, later: 500, afterSteps: 40 };
const MAX_STEPS = 400;

/** The simulated time of one tab, through all of its documents. */
export class Simulation implements SimulatedPage {
  readonly steps: Step[] = [];
  now = 0;
  navigatedAt = 0;
  /** The replies that the last step let through. */
  #arrived: Request[] = [];
  #hasNewDocument = false;

  constructor(
    readonly tab: Tab,
    readonly replies: HeldReplies,
    private readonly timeoutMs: number,
    readonly signal: AbortSignal,
  ) {
    const { session, frames, network } = tab;
    let navigation: string | undefined;
    session.on('Network.requestWillBeSent', ({ type, frameId, requestId }) => {
      if (type !== 'Document' || frameId !== frames.mainId) return;
      navigation = requestId;
      this.#hasNewDocument = true;
      frames.suspend();
    });
    session.on('Network.loadingFailed', ({ requestId }) => requestId === navigation && frames.resume());
    session.on('Page.frameNavigated', ({ frame: { loaderId } }) => {
      if (loaderId === network.mainDocument()?.loaderId) frames.resume();
    });
  }

  async load(url: string, waiter: Waiter): Promise<void> {
    const { frames, session } = this.tab;
    frames.suspend();
    this.#hasNewDocument = true;
    const navigation = session.send('Page.navigate', { url }).then(({ errorText }) => {
      if (errorText) throw new NotProbeable('it does not load');
    });
    await Promise.all([navigation, this.settle(waiter)]);
  }

  /** Moves the page from event to event until it has nothing more to show. */
  async settle(waiter: Waiter): Promise<void> {
    const { first, later, afterSteps } = TIMER_WINDOW_MS;
    let horizon = Infinity;
    let timerSteps = 0;
    for (;;) {
      const { navigatedAt } = this;
      const frames = await this.#idle();
      const isReady = frames[0]?.isLoaded && (await waiter.holds());
      if (!isReady || this.navigatedAt !== navigatedAt) horizon = Infinity;
      if (isReady) horizon = Math.min(horizon, this.now + HORIZON_MS);
      // A timed load does not wait for a long precache either.
      if (this.now >= horizon + OVERTIME_MS && this.replies.isOnlyPrecaching) return;

      const due = this.now + nextTimerIn(frames);
      const window = timerSteps < afterSteps ? first : later;
      const next = this.replies.advance(due <= horizon ? due + window : Infinity);
      if (next === Infinity && !(await hasMoreActivity(this, frames))) {
        if (isReady) return;
        throw new NotProbeable('it does not settle');
      }
      if (due <= next) timerSteps++;
      await this.#step(next === Infinity ? this.now : next, window === later && next - due > first);
    }
  }

  /** Moves the page on by `ms`, and leaves it idle. A navigation that is pending is seen through, however long it takes. */
  async pause(ms: number): Promise<void> {
    const end = this.now + ms;
    for (let frames = await this.#idle(); this.now < end; frames = await this.#idle()) {
      const due = this.now + nextTimerIn(frames);
      await this.#step(this.replies.advance(Math.min(end, due + TIMER_WINDOW_MS.first)), false);
    }
  }

  async #step(until: number, isWide: boolean): Promise<void> {
    const { tab, steps } = this;
    this.signal.throwIfAborted();
    if (steps.length >= MAX_STEPS || until >= this.timeoutMs) throw new NotProbeable('it does not settle');
    const seenAt = performance.now();
    const calledAt = Date.now();
    const [realAt] = await inEachFrame(tab, async (id) => {
      const [startedAt] = await Promise.all([
        tab.frames.run(id, advanceAnimations, until - this.now),
        tab.frames.run(id, timeFonts, until - this.navigatedAt),
        tab.frames.runInPageWorld(id, advanceClock, until - this.now),
      ]);
      return startedAt;
    });
    this.now = until;
    this.#arrived = this.replies.release();
    const arrived = [...this.#arrived];
    steps.push({ at: until, realAt: realAt ?? calledAt, seenAt, arrived, isWide, longestDelay: 0 });
  }

  /** Lets the page go idle, in a new document if it navigates. */
  async #idle(): Promise<IdleState[]> {
    for (;;) {
      if (this.#hasNewDocument) await this.#deliverDocument();
      const frames = await becomeIdle(this, this.#arrived.splice(0));
      if (!frames || this.#hasNewDocument) continue;
      const step = this.steps.at(-1);
      if (step) step.longestDelay = Math.max(...frames.map(({ longestDelay }) => longestDelay));
      return frames;
    }
  }

  /** The page cannot be asked anything while its navigation is pending, so only the network moves on. */
  async #deliverDocument(): Promise<void> {
    const { tab, replies, signal } = this;
    const startedAt = this.now;
    while (tab.frames.isSuspended) {
      const isDelivered = this.#arrived.some((request) => request === tab.network.mainDocument());
      if (isDelivered || replies.collect(this.now) || !replies.isHolding) {
        await sleep(2, undefined, { signal });
        continue;
      }
      this.now = replies.advance(Infinity);
      const arrived = replies.release();
      this.steps.push({
        at: this.now,
        realAt: Date.now(),
        seenAt: performance.now(),
        arrived,
        isWide: false,
        longestDelay: 0,
      });
      this.#arrived.push(...arrived);
    }
    this.#hasNewDocument = false;
    const document = tab.network.mainDocument();
    if (!document || document.error || (document.status ?? 0) >= 400)
      throw new NotProbeable('it does not load');
    this.navigatedAt = replies.requests.get(document)?.start ?? startedAt;
    replies.leaveDocument(this.now);
  }
}
