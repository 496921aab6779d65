import { backoffMs } from '../runtime/backoff.js';

/** Retries work after a transient failure, such as a full disk, with exponential backoff for each key. */
export class Retries {
  readonly #pending = new Map<string, { timer: NodeJS.Timeout; failures: number }>();
  #stopped = false;

  /** Replaces the pending retry for `key`. If `work` throws, it is scheduled again. */
  later(key: string, work: () => void): void {
    if (this.#stopped) return;
    const last = this.#pending.get(key);
    clearTimeout(last?.timer);
    const failures = (last?.failures ?? 0) + 1;
    const timer = setTimeout(() => {
      try {
        work();
      } catch {
        this.later(key, work);
      }
    }, backoffMs(failures));
    this.#pending.set(key, { timer, failures });
  }

  forget(key: string): void {
    clearTimeout(this.#pending.get(key)?.timer);
    this.#pending.delete(key);
  }

  stop(): void {
    this.#stopped = true;
    for (const key of this.#pending.keys()) this.forget(key);
  }
}
