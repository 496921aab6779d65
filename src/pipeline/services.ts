import { hostname } from 'node:os';
import { join } from 'node:path';
import { Tokens, type TokenSource } from '../auth/tokens.js';
import { BrowserPool } from '../browser/chromium/pool.js';
import { Blobs } from '../build/blobs.js';
import type { Config } from '../config/load.js';
import type { Site } from '../config/site.js';
import { makeTempFolder } from '../runtime/exit-cleanup.js';
import { Replays } from '../host/third-parties/replays.js';
import type { Secrets } from '../log/secrets.js';
import { deliver } from '../publish/outbound/deliver.js';
import { OutboxSender } from '../publish/outbound/outbox-sender.js';
import { openStore, type Store } from '../store/store.js';
import type { Outputs } from './events.js';
import type { Remote } from './measure/lab.js';
import type { RunLog } from './run-log.js';
import { WorkLock } from './work-lock.js';

/** The long-lived dependencies of measuring. */
export interface Services extends Outputs {
  config: Config;
  /** The files of snapshots. */
  blobs: Blobs;
  /** Screenshots, and the HTML of pages that failed. */
  evidence: Blobs;
  replays: Replays;
  tokens: TokenSource;
  browser: BrowserPool;
  /** This machine's name, as recorded in samples. */
  machine: string;
  /** Set in a dispatcher, whose builds and loads are done by workers. */
  remote?: (site: Site, runLog: RunLog, signal: AbortSignal) => Remote;
}

/** The further dependencies of a recorded run. */
export interface StoreServices extends Services {
  store: Store;
  workLock: WorkLock;
}

/** Runs `work` with services in a temp folder, which is removed afterwards. */
export async function withTempServices<T>(
  config: Config,
  outputs: Outputs,
  work: (services: Services) => Promise<T>,
): Promise<T> {
  const folder = await makeTempFolder();
  return withBrowser(config, outputs, folder.path, work).finally(folder.remove);
}

/** Runs `work` on the config's data folder. */
export function withStore<T>(
  config: Config,
  outputs: Outputs,
  work: (services: StoreServices) => Promise<T>,
): Promise<T> {
  return withBrowser(config, outputs, config.dataDir, async (services) => {
    const store = openStore(config.dataDir);
    try {
      return await work({ ...services, store, workLock: new WorkLock(config.dataDir, outputs.log) });
    } finally {
      store.db.close();
    }
  });
}

export function tokensIn({ dataDir }: Config, secrets: Secrets): Tokens {
  return new Tokens(join(dataDir, 'oauth'), secrets);
}

export function foldersIn(dir: string): Pick<Services, 'blobs' | 'evidence' | 'replays'> {
  return {
    blobs: new Blobs(join(dir, 'blobs')),
    evidence: new Blobs(join(dir, 'evidence')),
    replays: new Replays(join(dir, 'replays')),
  };
}

/** Runs `work` with services that keep their files in `dir`. */
export async function withBrowser<T>(
  config: Config,
  outputs: Outputs,
  dir: string,
  work: (services: Services) => Promise<T>,
): Promise<T> {
  outputs.secrets.add(config.secrets);
  const browser = new BrowserPool(config.browser, outputs.log);
  try {
    return await work({
      ...outputs,
      config,
      browser,
      machine: hostname(),
      tokens: tokensIn(config, outputs.secrets),
      ...foldersIn(dir),
    });
  } finally {
    await browser.close();
  }
}

export function outboxSenderOf(services: StoreServices): OutboxSender {
  return new OutboxSender(
    services.store.outbox,
    (message, signal) => deliver(services, message, signal),
    services.log,
  );
}
