import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BrowserPool } from '../browser/pool.js';
import { Blobs } from '../build/blobs.js';
import type { Config } from '../config/load.js';
import type { Logger } from '../log/logger.js';
import type { Secrets } from '../log/secrets.js';
import { waitForLock } from '../store/lock.js';
import { openStore, type Store } from '../store/store.js';
import type { Events } from './events.js';

export interface Outputs {
  log: Logger;
  secrets: Secrets;
  events: Events;
}

/** What measuring takes. */
export interface Rig extends Outputs {
  config: Config;
  blobs: Blobs;
  browser: BrowserPool;
}

/** What a recorded run takes. */
export interface Context extends Rig {
  store: Store;
}

/** Runs `work` with a rig that leaves nothing behind. */
export async function withRig<T>(
  config: Config,
  outputs: Outputs,
  work: (rig: Rig) => Promise<T>,
): Promise<T> {
  const dir = await mkdtemp(join(tmpdir(), 'vitalsd-'));
  try {
    return await withBrowser(config, outputs, dir, work);
  } finally {
    await rm(dir, { recursive: true, force: true });
  }
}

/** Runs `work` on the config's data folder. */
export function withContext<T>(
  config: Config,
  outputs: Outputs,
  work: (context: Context) => Promise<T>,
): Promise<T> {
  return withBrowser(config, outputs, config.dataDir, async (rig) => {
    const store = openStore(config.dataDir);
    try {
      return await work({ ...rig, store });
    } finally {
      store.db.close();
    }
  });
}

/** One process at a time builds and measures in a data folder, so none disturbs another's checkout or numbers. */
export async function withWorkLock<T>(
  context: Context,
  signal: AbortSignal,
  work: () => Promise<T>,
): Promise<T> {
  const release = await waitForLock(join(context.config.dataDir, 'work.lock'), signal, () =>
    context.log.info('Waiting for a run of another vitalsd on the same data folder'),
  );
  try {
    return await work();
  } finally {
    release();
  }
}

async function withBrowser<T>(
  config: Config,
  outputs: Outputs,
  dir: string,
  work: (rig: Rig) => Promise<T>,
): Promise<T> {
  outputs.secrets.add(config.secrets);
  const browser = new BrowserPool(config.browser, outputs.log);
  try {
    return await work({ ...outputs, config, browser, blobs: new Blobs(join(dir, 'blobs')) });
  } finally {
    await browser.close();
  }
}
