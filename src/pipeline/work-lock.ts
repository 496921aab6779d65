import { join } from 'node:path';
import type { Logger } from '../log/logger.js';
import { type Release, tryLock, waitForLock } from '../store/lock.js';

/**
 * One process at a time works in a data folder, so none disturbs another's checkout or numbers.
 * A dispatcher's runs share their process's lock.
 */
export class WorkLock {
  /** The sites that this process is working on, and since when. */
  readonly working = new Map<string, number>();
  #release: Release | null = null;

  constructor(
    private readonly dataDir: string,
    private readonly log: Logger,
  ) {}

  async during<T>(site: string, signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    const enter = (): Release | null => this.#enter(site);
    let leave = enter();
    if (!leave) {
      this.log.info('Waiting for a run of another vitalsd on the same data folder');
      leave = await waitForLock(enter, signal);
    }
    try {
      return await work();
    } finally {
      leave();
    }
  }

  /** null while another process has the lock. */
  #enter(site: string): Release | null {
    this.#release ??= tryLock(join(this.dataDir, 'work.lock'));
    if (!this.#release) return null;
    this.working.set(site, Date.now());
    return () => {
      this.working.delete(site);
      if (this.working.size > 0) return;
      this.#release?.();
      this.#release = null;
    };
  }
}
