import { existsSync, readdirSync, statSync } from 'node:fs';
import Database from 'libsql';
import { UsageError } from '../runtime/errors.js';

/**
 * A database is made before its first blob, so blobs without one mean that it was lost. A new one would make the next
 * build the baseline, whatever it holds, and the old builds' files would be swept.
 */
export function requireDatabaseOfBlobs(file: string, blobsDir: string): void {
  if (!hasBlobs(blobsDir) || !isBlank(file)) return;
  throw new UsageError(
    `The database ${file} is missing or empty, but ${blobsDir} holds the files of earlier runs. Nothing was changed. ` +
      `Restore the database from a backup. To start afresh, with no history and no baseline, move ${blobsDir} away.`,
  );
}

function hasBlobs(dir: string): boolean {
  const folders = existsSync(dir) ? readdirSync(dir) : [];
  return folders.some((name) => /^[0-9a-f]{2}$/.test(name) && readdirSync(`${dir}/${name}`).length > 0);
}

function isBlank(file: string): boolean {
  // SQLite would create a missing file, and delete the write-ahead log of an empty one.
  if (!statSync(file, { throwIfNoEntry: false })?.size) return true;
  let db: Database.Database | undefined;
  try {
    db = new Database(file);
    db.exec('PRAGMA busy_timeout = 10000');
    return db.prepare("SELECT 1 FROM sqlite_master WHERE name = 'runs'").all().length === 0;
  } catch {
    // Opening it for use reports the damage.
    return false;
  } finally {
    db?.close();
  }
}
