import { statfsSync } from 'node:fs';
import type { StoreServices } from '../pipeline/services.js';
import { messageOf } from '../runtime/errors.js';

/** With less, even a small build cannot be stored. */
const MIN_FREE_BYTES = 16 * 1024 * 1024;
const BROWSER_RETRY_MS = 30_000;

export interface HealthState {
  /** null in a dispatcher, which needs none, and until it has been tried. */
  isBrowserUp: boolean | null;
  isDatabaseUp: boolean;
  isDiskFull: boolean;
  freeBytes: number | null;
}

/** Watches what the daemon needs of its own machine. */
export class Health {
  #isDatabaseLost = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly services: StoreServices) {}

  /** Tries the browser now and for as long as it is down, since runs that load nothing would not. */
  start(): void {
    const { browser, remote, log } = this.services;
    if (remote) return;
    const tryBrowser = (): void => {
      if (!browser.isUp) browser.info().catch((error: unknown) => log.error(messageOf(error)));
    };
    this.#timer = setInterval(tryBrowser, BROWSER_RETRY_MS).unref();
    tryBrowser();
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  state(): HealthState {
    const { browser, remote, store, config, log } = this.services;
    // It stays lost: a later write may make the file look whole.
    if (!this.#isDatabaseLost && (this.#isDatabaseLost = store.db.isLost()))
      log.error(`The database in ${config.dataDir} was deleted or cut short. Restore a backup, and restart.`);
    const freeBytes = freeBytesIn(config.dataDir);
    return {
      isBrowserUp: remote ? null : browser.isUp,
      isDatabaseUp: !this.#isDatabaseLost,
      isDiskFull: store.db.isFull || (freeBytes ?? Infinity) < MIN_FREE_BYTES,
      freeBytes,
    };
  }
}

/** null if the folder is gone. */
function freeBytesIn(dir: string): number | null {
  try {
    const { bavail, bsize } = statfsSync(dir);
    return bavail * bsize;
  } catch {
    return null;
  }
}
