import type { Activity } from './state.js';

/**
 * Runs in every frame before its first script, and notes what the page has scheduled, so that a load can
 * end as soon as nothing more is coming. Callbacks are passed on untouched: wrapping one would make its
 * long task look like ours.
 */
export function trackActivity(): void {
  const activity: Activity = { timers: new Map(), lastActivity: 0, nondeterministic: false };
  window.__vitalsd = { ...window.__vitalsd, activity };
  const now = performance.now.bind(performance);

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
        const result: unknown = Reflect.apply(target, self, args);
        note(args, result);
        return result;
      },
    });
  };
  const schedule = (id: unknown, delay: unknown, repeats: boolean): void => {
    activity.timers.set(id, { due: now() + (Number(delay) || 0), delay: Number(delay) || 0, repeats });
  };
  const noteActivity = (): void => {
    activity.lastActivity = now();
  };

  after(window, 'setTimeout', ([, delay], id) => schedule(id, delay, false));
  after(window, 'setInterval', ([, delay], id) => schedule(id, delay, true));
  after(Reflect.get(window, 'scheduler') as object | undefined, 'postTask', ([, options], task) =>
    schedule(task, (options as { delay?: number } | undefined)?.delay, false),
  );
  for (const name of ['clearTimeout', 'clearInterval'])
    after(window, name, ([id]) => activity.timers.delete(id));
  for (const name of ['requestAnimationFrame', 'requestIdleCallback']) after(window, name, noteActivity);

  // Only from the load event on: while the page is parsed, it would slow down what we measure.
  addEventListener('load', () => {
    const everything = { subtree: true, childList: true, attributes: true, characterData: true };
    new MutationObserver(noteActivity).observe(document, everything);
  });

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
      const original: unknown = Reflect.get(owner, name);
      after(owner, name, () => {
        activity.nondeterministic = true;
        // Unless the page has put a function of its own there meanwhile.
        if (Reflect.get(owner, name) === watched) Reflect.set(owner, name, original);
      });
      const watched: unknown = Reflect.get(owner, name);
    }
  }
}
