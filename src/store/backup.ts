import { existsSync, readdirSync } from 'node:fs';
import { cp, mkdir, readdir, rename, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import Database from 'libsql';
import { codeOf, Failure, messageOf, UsageError } from '../runtime/errors.js';
import { isWithin } from '../util/paths.js';
import { tryLock, waitForLock, type Release } from './lock.js';

const DATABASE = 'vitalsd.db';
/** Checkouts and workers' caches are made again, so they are left out. */
const FOLDERS = ['blobs', 'evidence', 'replays', 'oauth'];

/** Whoever removes stored files holds this, and so does a backup. */
export function tryRemovalLock(dataDir: string): Release | null {
  return tryLock(join(dataDir, 'removal.lock'));
}

/**
 * Copies a data folder that may be in use. A file is stored before the database names it, and none is removed
 * meanwhile, so the files that are copied after the database hold all that it names.
 */
export async function backUp(dataDir: string, target: string, signal: AbortSignal): Promise<void> {
  if (!existsSync(join(dataDir, DATABASE)))
    throw new UsageError(`There is no ${DATABASE} in ${dataDir}. Name the data folder with --data-dir.`);
  if (isWithin(dataDir, target))
    throw new UsageError(`${target} is inside the data folder. Choose a folder outside it.`);
  const release = await waitForLock(() => tryRemovalLock(dataDir), signal);
  try {
    await mkdir(target, { recursive: true, mode: 0o700 });
    if (readdirSync(target).some((name) => name !== 'lost+found'))
      throw new UsageError(`${target} is not empty. Choose a new folder, so that no backup is overwritten.`);
    await writeFile(join(target, '.gitignore'), '*\n');
    // It gets its name last, so that a copy which was cut short does not open as a whole one.
    const draft = join(target, `${DATABASE}.partial`);
    copyDatabase(join(dataDir, DATABASE), draft);
    for (const path of [...FOLDERS, ...archivesIn(dataDir)])
      await copy(join(dataDir, path), join(target, path), signal);
    await rename(draft, join(target, DATABASE));
  } catch (error) {
    if (error instanceof UsageError || signal.aborted) throw error;
    throw new Failure(
      'backup-failed',
      `The backup is not whole (${messageOf(error)}). Remove ${target}, and try again.`,
    );
  } finally {
    release();
  }
}

/** It is not migrated, since an older daemon may be using it. */
function copyDatabase(file: string, copy: string): void {
  const db = new Database(file);
  try {
    db.exec('PRAGMA busy_timeout = 10000');
    db.prepare('VACUUM INTO ?').run([copy]);
  } finally {
    db.close();
  }
}

/** They hold the user's own old output. */
function archivesIn(dataDir: string): string[] {
  const list = (path: string): string[] =>
    existsSync(join(dataDir, path)) ? readdirSync(join(dataDir, path)).map((name) => join(path, name)) : [];
  return list('sites')
    .flatMap(list)
    .filter((path) => path.endsWith('.tar.gz'));
}

async function copy(from: string, to: string, signal: AbortSignal): Promise<void> {
  signal.throwIfAborted();
  try {
    const stats = await stat(from);
    if (!stats.isDirectory()) return await cp(from, to, { preserveTimestamps: true });
    await mkdir(to, { recursive: true, mode: stats.mode });
    for (const name of await readdir(from)) await copy(join(from, name), join(to, name), signal);
  } catch (error) {
    // A file that a run was still writing has been renamed since.
    if (codeOf(error) !== 'ENOENT' || existsSync(from)) throw error;
  }
}
