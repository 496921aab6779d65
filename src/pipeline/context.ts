import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Tokens, type TokenSource } from '../auth/tokens.js';
import { BrowserPool } from '../browser/pool.js';
import { Blobs } from '../build/blobs.js';
import type { Config } from '../config/load.js';
import { Replays } from '../host/replay.js';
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
  /** The files of snapshots. */
  blobs: Blobs;
  /** Screenshots, and the HTML of pages that failed. */
  evidence: Blobs;
  replays: Replays;
  tokens: TokenSource;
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

export function tokensIn({ dataDir }: Config, secrets: Secrets): Tokens {
  return new Tokens(join(dataDir, 'oauth'), secrets);
}

export function foldersIn(dir: string): Pick<Rig, 'blobs' | 'evidence' | 'replays'> {
  return {
    blobs: new Blobs(join(dir, 'blobs')),
    evidence: new Blobs(join(dir, 'evidence')),
    replays: new Replays(join(dir, 'replays')),
  };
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
    return await work({
      ...outputs,
      config,
      browser,
      tokens: tokensIn(config, outputs.secrets),
      ...foldersIn(dir),
    });
  } finally {
    await browser.close();
  }
}
