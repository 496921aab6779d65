const FIRST_DELAY_MS = 2000;
const MAX_DELAY_MS = 10 * 60_000;

/** Retries work after a transient failure, such as a full disk, with exponential backoff for each key. */
export class Retries {
  readonly #pending = new Map<string, { timer: NodeJS.Timeout; waitMs: number }>();
  #stopped = false;

  /** Replaces the pending retry for `key`. If `work` throws, it is scheduled again. */
  later(key: string, work: () => void): void {
    if (this.#stopped) return;
    const last = this.#pending.get(key);
    clearTimeout(last?.timer);
    const waitMs = last ? Math.min(last.waitMs * 2, MAX_DELAY_MS) : FIRST_DELAY_MS;
    const timer = setTimeout(() => {
      try {
        work();
      } catch {
        this.later(key, work);
      }
    }, waitMs);
    this.#pending.set(key, { timer, waitMs });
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
