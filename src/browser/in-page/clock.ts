import type { MarkKind } from '../probe/task-trace.js';
import type { Clock, ClockState } from './state.js';

interface PendingTimer {
  due: number;
  delay: number;
  repeats: boolean;
  fire: () => void;
}

/**
 * Runs in every frame of a probe before its first script. It replaces the page's timers, clocks and `Math.random` with
 * ones that only `advanceClock` moves, so the page does the same work in the same order on a quick or a busy machine.
 * With a `slowdown`, time also passes while a script runs, as it would on a CPU that is so much slower.
 */
export function installClock(markPrefix: string, waitMarkMs: number, slowdown: number | null): void {
  // Each clock read advances time by this much, so a busy-wait loop ends and is counted.
  const READING_MS = 0.01;
  // The real clock moves in steps of this size. A script that reads it this often within one is in a busy wait.
  const [TICK_MS, READINGS_OF_A_WAIT] = [0.1, 20];
  const FRAME_MS = 16;
  // A page that posts more messages than this without a pause must wait. React does so while a chunk is on its way.
  const [MESSAGES_AT_ONCE, MESSAGE_PAUSE_MS] = [100, 100];
  const { noteNondeterminism } = __vitalsdActivity;
  const scheduler = Reflect.get(window, 'scheduler') as {
    postTask: (run: unknown, options?: { delay?: number }) => Promise<unknown>;
  };
  const [postTask, NativePromise] = [scheduler.postTask.bind(scheduler), Promise];
  const { apply, construct } = Reflect;
  const { floor, max, min } = Math;
  const realNow = performance.now.bind(performance);
  const afterScript = queueMicrotask.bind(window);
  const { port1, port2 } = new MessageChannel();
  const post = Reflect.get(MessagePort.prototype, 'postMessage') as (...args: unknown[]) => void;
  const timers = Object.create(null) as Record<string, PendingTimer>;
  const epoch = Date.now();
  const report = reportError.bind(window);
  const trace = console.time.bind(console);
  let [now, lastId, isInTimer, spentMs, marks, longestDelay, messages] = [0, 0, false, 0, 0, 0, 0];
  // The trace shows in which task a mark was left. It drops one whose name it has seen.
  const mark = (kind: MarkKind, id: number | string = ''): void =>
    trace(`${markPrefix}${kind} ${id} ${++marks}`);

  const nextTimer = (): { id: string; timer: PendingTimer } | undefined => {
    let next: ReturnType<typeof nextTimer>;
    for (const id in timers) {
      const timer = timers[id];
      if (timer && (!next || timer.due < next.timer.due)) next = { id, timer };
    }
    return next;
  };
  const advance = async (ms: number): Promise<void> => {
    const end = now + ms;
    messages = 0;
    for (let next = nextTimer(); next && next.timer.due <= end; next = nextTimer()) {
      const { id, timer } = next;
      now = max(now, timer.due);
      // Each timer gets a task of its own.
      await new NativePromise<void>((resolve) => {
        port1.onmessage = () => {
          if (!timers[id]) return resolve();
          if (timer.repeats) timer.due += timer.delay;
          else delete timers[id];
          longestDelay = max(longestDelay, timer.delay);
          isInTimer = true;
          mark('fire', id);
          timer.fire();
          resolve();
        };
        apply(post, port2, [null]);
      });
    }
    isInTimer = false;
    now = end;
  };
  const clock: Clock = {
    advance,
    read: () => {
      const due = nextTimer()?.timer.due;
      return { longestDelay, nextInMs: due === undefined ? null : max(0, due - now) };
    },
  };
  Object.defineProperty(window, '__vitalsdClock', { value: Object.freeze(clock) });

  let waits = 0;
  const countReading = (): number => {
    if (spentMs >= (waits + 1) * waitMarkMs) {
      waits++;
      mark('wait');
    }
    return READING_MS;
  };
  let lastReal: number | null = null;
  let readingsInTick = 0;
  // A page has no clock of its own thread. The real one is as good, but for the time in which the other page has the core.
  // That only ends a time slice sooner, and in a busy wait it shows as a jump, which is left out.
  const timeReading = (): number => {
    const real = realNow();
    if (lastReal === null) afterScript(() => (lastReal = null));
    const gap = lastReal === null ? READING_MS : real - lastReal;
    const isWaiting = readingsInTick >= READINGS_OF_A_WAIT;
    lastReal = real;
    readingsInTick = gap === 0 ? readingsInTick + 1 : 0;
    return isWaiting ? min(gap, TICK_MS) : gap;
  };
  const read = (): number => now + (spentMs += slowdown === null ? countReading() : timeReading() * slowdown);
  for (const type of ['pointerdown', 'pointerup', 'touchstart', 'touchend', 'click', 'keydown', 'keyup'])
    addEventListener(type, ({ isTrusted }) => isTrusted && mark('input'), { capture: true, passive: true });
  const readDate = (): number => {
    noteNondeterminism();
    return floor(epoch + read());
  };
  // The browser ties a route change's content to the tap through `await`, as it does through its own timers:
  // https://github.com/WICG/soft-navigations
  const runWhenFired = async (timer: PendingTimer, run: () => unknown): Promise<void> => {
    do {
      await new NativePromise<void>((fire) => (timer.fire = fire));
      try {
        run();
      } catch (error) {
        report(error);
      }
    } while (timer.repeats);
  };
  const schedule = (run: () => unknown, ms: unknown, repeats = false): number => {
    // As in a browser, nested timers are clamped to 4 ms.
    const delay = max(+(ms as number) || 0, repeats || isInTimer ? 4 : 0);
    const timer = { due: now + delay, delay, repeats, fire: () => undefined };
    timers[++lastId] = timer;
    mark('set', lastId);
    void runWhenFired(timer, run);
    return lastId;
  };
  const timer =
    (repeats: boolean) =>
    (handler: unknown, ms: unknown, ...args: unknown[]): number =>
      schedule(
        () => (typeof handler === 'function' ? apply(handler, window, args) : window.eval(String(handler))),
        ms,
        repeats,
      );
  const cancel = (id: number): void => void delete timers[id];

  Object.assign(window, {
    setTimeout: timer(false),
    setInterval: timer(true),
    requestAnimationFrame: (callback: FrameRequestCallback) => schedule(() => callback(read()), FRAME_MS),
    requestIdleCallback: (callback: IdleRequestCallback) =>
      schedule(() => {
        const end = read() + 50;
        callback({ didTimeout: false, timeRemaining: () => max(0, end - read()) });
      }, 1),
    clearTimeout: cancel,
    clearInterval: cancel,
    cancelAnimationFrame: cancel,
    cancelIdleCallback: cancel,
    Date: new Proxy(Date, {
      construct: (target, args: unknown[], subclass) =>
        construct(target, args.length > 0 ? args : [readDate()], subclass) as Date,
    }),
  });
  Date.now = readDate;
  performance.now = read;

  let resumeAt = 0;
  MessagePort.prototype.postMessage = function (...args: unknown[]): void {
    // Once one message waits, the later ones wait behind it.
    if (++messages > MESSAGES_AT_ONCE && resumeAt <= now) resumeAt = now + MESSAGE_PAUSE_MS;
    if (resumeAt > now) schedule(() => apply(post, this, args), resumeAt - now);
    else apply(post, this, args);
  };

  scheduler.postTask = (run, options) =>
    new NativePromise((resolve) =>
      schedule(() => resolve(postTask(run, { ...options, delay: 0 })), options?.delay),
    );

  let seed = 1;
  Math.random = () => {
    noteNondeterminism();
    return (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
  };
}

export function advanceClock(ms: number): Promise<void> {
  return __vitalsdClock.advance(ms);
}

export function readClock(): ClockState {
  return __vitalsdClock.read();
}
