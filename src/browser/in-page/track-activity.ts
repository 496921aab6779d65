import type { Activity, ActivityTracker } from './state.js';

/**
 * Runs in every frame and worker before its first script, and notes what it has scheduled, so that a load can
 * end as soon as nothing more is coming. Callbacks are passed on untouched: wrapping one would make its
 * long task look like ours.
 */
export function trackActivity(): void {
  const now = performance.now.bind(performance);
  const { apply, get, set } = Reflect;
  /** When each pending timer first fires, and whether it goes on after that. */
  const timers = Object.create(null) as Record<string, { due: number; delay: number; repeats: boolean }>;
  let [lastActivity, nondeterministic, tasks] = [0, false, 0];

  const read = (longestDelay: number): Activity => {
    const time = now();
    let next = Infinity;
    for (const id in timers) {
      const timer = timers[id];
      if (!timer || timer.delay > longestDelay) continue;
      if (timer.repeats || timer.due > time) next = timer.due < next ? timer.due : next;
      else {
        delete timers[id];
        if (timer.due > lastActivity) lastActivity = timer.due;
      }
    }
    return {
      idleMs: time - lastActivity,
      nextInMs: next === Infinity ? null : next > time ? next - time : 0,
      nondeterministic,
    };
  };
  const tracker: ActivityTracker = { read, noteNondeterminism: () => void (nondeterministic = true) };
  Object.defineProperty(globalThis, '__vitalsdActivity', { value: Object.freeze(tracker) });

  const after = (
    owner: object | undefined,
    name: string,
    note: (args: unknown[], result: unknown) => void,
  ): void => {
    const methods = owner as Record<string, ((...args: unknown[]) => unknown) | undefined> | undefined;
    const original = methods?.[name];
    if (!methods || !original) return;
    methods[name] = new Proxy(original, {
      apply: (target, self, args: unknown[]) => {
        const result: unknown = apply(target, self, args);
        note(args, result);
        return result;
      },
    });
  };
  const schedule = (id: string, ms: unknown, repeats: boolean): void => {
    const delay = +(ms as number) || 0;
    timers[id] = { due: now() + delay, delay, repeats };
  };

  // A worker that has not run its script lacks its timer functions. They are put on its prototype later.
  for (const name of ['setTimeout', 'setInterval', 'clearTimeout', 'clearInterval']) {
    if (name in globalThis) continue;
    const prototype = Reflect.getPrototypeOf(globalThis) ?? {};
    set(globalThis, name, (...args: unknown[]): unknown =>
      apply(get(prototype, name) as (...args: unknown[]) => unknown, globalThis, args),
    );
  }
  after(globalThis, 'setTimeout', (args, id) => schedule(`${id as number}`, args[1], false));
  after(globalThis, 'setInterval', (args, id) => schedule(`${id as number}`, args[1], true));
  after(get(globalThis, 'scheduler') as object | undefined, 'postTask', (args) =>
    schedule(`task ${tasks++}`, (args[1] as { delay?: number } | undefined)?.delay, false),
  );
  for (const name of ['clearTimeout', 'clearInterval'])
    after(globalThis, name, (args) => delete timers[args[0] as number]);
  // A worker delivers its results by message.
  const signsOfWork =
    'document' in globalThis ? ['requestAnimationFrame', 'requestIdleCallback'] : ['postMessage'];
  for (const name of signsOfWork) after(globalThis, name, () => (lastActivity = now()));

  // One call is enough to know, so the original is restored, and a tight loop runs at full speed.
  const nondeterministicSources: [object, string[]][] = [
    [Math, ['random']],
    [Crypto.prototype, ['getRandomValues', 'randomUUID']],
    [Date, ['now']],
    [
      Date.prototype,
      ['getTime', 'valueOf', 'getMilliseconds', 'getSeconds', 'getMinutes', 'getHours', 'getDay', 'getDate'],
    ],
  ];
  for (const [owner, names] of nondeterministicSources) {
    for (const name of names) {
      const original: unknown = get(owner, name);
      after(owner, name, () => {
        nondeterministic = true;
        // Unless the page has put a function of its own there meanwhile.
        if (get(owner, name) === watched) set(owner, name, original);
      });
      const watched: unknown = get(owner, name);
    }
  }
}

export function readActivity(longestDelay: number): Activity {
  return __vitalsdActivity.read(longestDelay);
}
