const FIRST_MS = 2000;
const LONGEST_MS = 10 * 60_000;

/** Work that failed for a reason that may pass, such as a full disk. Each key waits twice as long as last time. */
export class Retries {
  readonly #pending = new Map<string, { timer: NodeJS.Timeout; waitMs: number }>();
  #stopped = false;

  /** Replaces what waits under `key`. If `work` throws, it waits again. */
  later(key: string, work: () => void): void {
    if (this.#stopped) return;
    const last = this.#pending.get(key);
    clearTimeout(last?.timer);
    const waitMs = last ? Math.min(last.waitMs * 2, LONGEST_MS) : FIRST_MS;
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
