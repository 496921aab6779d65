import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, UsageError } from '../runtime/errors.js';
import { Baselines } from './baselines.js';
import { Builds } from './builds.js';
import { Counters } from './counters.js';
import { Db } from './database.js';
import { HookDeliveries } from './hook-deliveries.js';
import { Logs } from './logs.js';
import { requireDatabaseOfBlobs } from './lost-database.js';
import { Measurements } from './measurements.js';
import { Outbox } from './outbox.js';
import { Runs } from './runs.js';
import { Snapshots } from './snapshots.js';

export interface Store {
  db: Db;
  runs: Runs;
  snapshots: Snapshots;
  measurements: Measurements;
  baselines: Baselines;
  builds: Builds;
  logs: Logs;
  counters: Counters;
  outbox: Outbox;
  hookDeliveries: HookDeliveries;
}

export function openStore(dataDir: string): Store {
  prepareDataFolder(dataDir);
  const file = join(dataDir, 'vitalsd.db');
  requireDatabaseOfBlobs(file, join(dataDir, 'blobs'));
  const db = new Db(file);
  const runs = new Runs(db);
  return {
    db,
    runs,
    snapshots: new Snapshots(db),
    measurements: new Measurements(db),
    baselines: new Baselines(db, runs),
    builds: new Builds(db),
    logs: new Logs(db),
    counters: new Counters(db),
    outbox: new Outbox(db),
    hookDeliveries: new HookDeliveries(db),
  };
}

export function prepareDataFolder(dataDir: string): void {
  try {
    if (existsSync(dataDir) && readdirSync(dataDir).length > 0) return;
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    // The folder often lies in the site's repository, and keeps itself out of it.
    writeFileSync(join(dataDir, '.gitignore'), '*\n');
  } catch (error) {
    throw new UsageError(
      `The data folder ${dataDir} cannot be used (${messageOf(error)}). Choose another "dataDir".`,
    );
  }
}
