import type { Clock, PendingTimer } from './state.js';

/**
 * Runs in every frame of a probe before its first script. It replaces the page's timers, clocks and `Math.random` with
 * ones that only `advanceClock` moves, so the page does the same work in the same order on a quick or a busy machine.
 */
export function installClock(): void {
  // Each clock read advances time by this much, so a busy-wait loop ends and is counted.
  const READING_MS = 0.01;
  const FRAME_MS = 16;
  const { activity } = window.__vitalsd;
  const scheduler = Reflect.get(window, 'scheduler') as Pick<Clock['native'], 'postTask'>;
  const epoch = Date.now();
  const clock: Clock = {
    now: 0,
    waitedMs: 0,
    timers: new Map(),
    fired: 0,
    longestDelay: 0,
    isInTimer: false,
    isBlocked: true,
    native: {
      now: performance.now.bind(performance),
      setTimeout: window.setTimeout.bind(window),
      requestAnimationFrame: window.requestAnimationFrame.bind(window),
      postTask: scheduler.postTask.bind(scheduler),
    },
  };
  window.__vitalsd.clock = clock;

  const read = (): number => clock.now + (clock.waitedMs += READING_MS);
  const readDate = (): number => {
    activity.nondeterministic = true;
    return Math.floor(epoch + read());
  };
  let lastId = 0;
  const schedule = (run: PendingTimer['run'], ms: unknown, repeats = false): number => {
    // As in a browser, nested timers are clamped to 4 ms.
    const delay = Math.max(Number(ms) || 0, repeats || clock.isInTimer ? 4 : 0);
    clock.timers.set(++lastId, { due: clock.now + delay, delay, repeats, run });
    return lastId;
  };
  const timer =
    (repeats: boolean) =>
    (handler: unknown, ms: unknown, ...args: unknown[]): number =>
      schedule(
        () =>
          typeof handler === 'function' ? Reflect.apply(handler, window, args) : window.eval(String(handler)),
        ms,
        repeats,
      );
  const cancel = (id: number): void => void clock.timers.delete(id);

  Object.assign(window, {
    setTimeout: timer(false),
    setInterval: timer(true),
    requestAnimationFrame: (callback: FrameRequestCallback) => schedule(() => callback(read()), FRAME_MS),
    requestIdleCallback: (callback: IdleRequestCallback) =>
      schedule(() => {
        const end = read() + 50;
        callback({ didTimeout: false, timeRemaining: () => Math.max(0, end - read()) });
      }, 1),
    clearTimeout: cancel,
    clearInterval: cancel,
    cancelAnimationFrame: cancel,
    cancelIdleCallback: cancel,
    Date: new Proxy(Date, {
      construct: (target, args: unknown[], subclass) =>
        Reflect.construct(target, args.length > 0 ? args : [readDate()], subclass) as Date,
    }),
  });
  Date.now = readDate;
  performance.now = read;

  scheduler.postTask = (run, options) =>
    new Promise((resolve) =>
      schedule(() => resolve(clock.native.postTask(run, { ...options, delay: 0 })), options?.delay),
    );

  let seed = 1;
  Math.random = () => {
    activity.nondeterministic = true;
    return (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
  };
}

/** Moves a frame's clock and its animations on, and runs the timers that fall due. Returns the real time at its start. */
export async function advanceClock(ms: number): Promise<number | null> {
  const { clock } = window.__vitalsd;
  if (!clock) return null;
  const startedAt = clock.native.now();
  const end = clock.now + ms;
  for (const animation of clock.isBlocked ? [] : document.getAnimations()) {
    if (animation.playState === 'running' && animation.timeline === document.timeline)
      animation.currentTime = Number(animation.currentTime) + ms * animation.playbackRate;
  }
  const { port1, port2 } = new MessageChannel();
  for (;;) {
    let next: [number, PendingTimer] | undefined;
    for (const entry of clock.timers)
      if (entry[1].due <= end && (!next || entry[1].due < next[1].due)) next = entry;
    if (!next) break;
    const [id, timer] = next;
    clock.now = Math.max(clock.now, timer.due);
    // A task of its own, so that what it throws is the page's error.
    await new Promise<void>((resolve) => {
      port1.onmessage = () => {
        resolve();
        if (!clock.timers.has(id)) return;
        if (timer.repeats) timer.due += timer.delay;
        else clock.timers.delete(id);
        clock.fired++;
        clock.longestDelay = Math.max(clock.longestDelay, timer.delay);
        clock.isInTimer = true;
        timer.run();
      };
      port2.postMessage(null);
    });
  }
  clock.isInTimer = false;
  clock.now = end;
  return startedAt;
}

/** A frame of a probe, once it has nothing left to do at the present time. */
export interface IdleState {
  /** How long until a timer is due, or an animation starts or ends; null if none will. */
  nextInMs: number | null;
  isLoaded: boolean;
  waitedMs: number;
  timersFired: number;
  longestDelay: number;
}

/** Waits until the main thread is idle and `frames` frames are drawn. A page whose rendering is blocked draws none. */
export async function awaitIdle(
  frames: number,
  pending: { blocking: boolean; stylesheet: boolean },
): Promise<IdleState | null> {
  const { clock, observed } = window.__vitalsd;
  if (!clock) return null;
  const { setTimeout, requestAnimationFrame, postTask } = clock.native;
  // Unlike an idle callback, this also runs while rendering is blocked.
  const idle = (): Promise<unknown> => postTask(() => null, { priority: 'background' });
  await idle();
  // The request of a stylesheet that was preloaded is not reported as blocking.
  const isAwaited = ({ sheet, media, disabled }: HTMLLinkElement): boolean =>
    !sheet && !disabled && matchMedia(media).matches;
  const links = [...document.querySelectorAll<HTMLLinkElement>('head link[rel~="stylesheet" i]')];
  clock.isBlocked =
    observed.fcp === null && (pending.blocking || (pending.stylesheet && links.some(isAwaited)));
  for (let left = clock.isBlocked ? 0 : frames; left > 0; left--) {
    const isDrawn = await new Promise((resolve) => {
      requestAnimationFrame(() => resolve(true));
      setTimeout(() => resolve(false), 400);
    });
    if (!isDrawn) break;
  }
  await idle();

  const upcoming = [...clock.timers.values()].map(({ due }) => due - clock.now);
  for (const { playState, timeline, effect, currentTime } of clock.isBlocked
    ? []
    : document.getAnimations()) {
    if (playState !== 'running' || timeline !== document.timeline || !effect) continue;
    const { delay = 0, endTime } = effect.getComputedTiming();
    const ahead = [delay, Number(endTime)].map((time) => time - Number(currentTime));
    upcoming.push(...ahead.filter((ms) => ms > 0 && Number.isFinite(ms)));
  }
  const refresh = document.querySelector('meta[http-equiv="refresh" i]');
  return {
    nextInMs:
      upcoming.length > 0
        ? Math.max(
            0,
            upcoming.reduce((a, b) => Math.min(a, b)),
          )
        : null,
    isLoaded: document.readyState === 'complete' && !refresh,
    waitedMs: clock.waitedMs,
    timersFired: clock.fired,
    longestDelay: clock.longestDelay,
  };
}
