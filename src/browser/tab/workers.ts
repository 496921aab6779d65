import type { CDPSession } from 'puppeteer-core';
import { attempt } from '../../runtime/deadline.js';
import type { Activity } from '../in-page/state.js';
import { readActivity, trackActivity } from '../in-page/track-activity.js';

/** A worker that takes longer to answer is running a script. */
const BUSY_AFTER_MS = 100;
/** An older Chromium does not say when a worker's script has run, so that is waited for no longer than this. */
const LONGEST_START_MS = 2000;

interface WorkerState {
  started: Promise<unknown>;
  /** The question that it has not answered yet. */
  asking?: Promise<Activity | null> | undefined;
  /** When it was last found busy. */
  busyAt: number;
}

/** A page's web workers, which may deliver its content. */
export class Workers {
  readonly #workers = new Map<CDPSession, WorkerState>();

  get count(): number {
    return this.#workers.size;
  }

  /** For a worker that is paused before its first script. */
  add(session: CDPSession): Promise<unknown> {
    // Until its script has run, a worker would answer that it has nothing scheduled.
    const started = new Promise((resolve) => session.once('Inspector.workerScriptLoaded', resolve));
    this.#workers.set(session, { started: attempt(started, LONGEST_START_MS), busyAt: performance.now() });
    return session.send('Runtime.evaluate', { expression: `(${trackActivity.toString()})()` });
  }

  remove(sessionId: string): void {
    for (const session of this.#workers.keys()) if (session.id() === sessionId) this.#workers.delete(session);
  }

  /** What each has scheduled. One that is running a script counts as active now, unless `patienceMs` is enough for that to end. */
  async read(patienceMs = BUSY_AFTER_MS): Promise<Activity[]> {
    const all = [...this.#workers].map(async ([session, state]): Promise<Activity[]> => {
      state.asking ??= state.started.then(() => ask(session)).finally(() => (state.asking = undefined));
      const answer = await attempt(
        state.asking.then((activity) => ({ activity })),
        patienceMs,
      );
      if (!answer) state.busyAt = performance.now();
      const activity = answer ? answer.activity : { idleMs: 0, nextInMs: 0, nondeterministic: false };
      return activity
        ? [{ ...activity, idleMs: Math.min(activity.idleMs, performance.now() - state.busyAt) }]
        : [];
    });
    return (await Promise.all(all)).flat();
  }
}

/** null if the worker has ended. */
async function ask(session: CDPSession): Promise<Activity | null> {
  const expression = `(${readActivity.toString()})(Infinity)`;
  const reply = await session.send('Runtime.evaluate', { expression, returnByValue: true }).catch(() => null);
  return reply && !reply.exceptionDetails ? (reply.result.value as Activity) : null;
}
