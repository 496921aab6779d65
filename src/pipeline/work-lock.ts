import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../log/logger.js';
import { tryLock, type Release } from '../store/lock.js';

/**
 * One process at a time works in a data folder, so none disturbs another's checkout or numbers.
 * A dispatcher's runs share their process's hold on it.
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
    for (let tries = 0; !(this.#release ??= tryLock(join(this.dataDir, 'work.lock'))); tries++) {
      if (tries === 0) this.log.info('Waiting for a run of another vitalsd on the same data folder');
      await sleep(200, undefined, { signal });
    }
    this.working.set(site, Date.now());
    try {
      return await work();
    } finally {
      this.working.delete(site);
      if (this.working.size === 0) {
        this.#release?.();
        this.#release = null;
      }
    }
  }
}
