import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { runOnExit } from '../../runtime/exit-cleanup.js';
import { resolveLinks } from '../../util/paths.js';
import { tryLock, waitForLock } from '../../store/lock.js';
import { hashFile } from '../blobs.js';
import { removeExpiredArchives } from './archive.js';
import {
  backupLock,
  createBackup,
  manifestFile,
  markBuildRunning,
  removeBackup,
  type BackupRequest,
  type SavedEntry,
} from './backup.js';
import { forEachFile, readEntry } from './file-tree.js';
import { archiveOldFiles, recoverOutput, restoreOutput, undoClearing, type Notify } from './restore.js';

const RESTORE_SCRIPT = fileURLToPath(new URL('restore-on-exit.js', import.meta.url));
const HEARTBEAT_MS = 100;

export interface ProtectRequest extends BackupRequest {
  /** The site's folder in the data folder. */
  siteDir: string;
  /** The files that are removed for the build. */
  stale: ReadonlySet<string>;
  /** Those of them that none of our builds wrote. */
  foreign: ReadonlySet<string>;
  notify: Notify;
}

/** Runs `work` as the only user of a site's backup, once what a killed process left has been restored and old archives are gone. */
export async function withBackupLock<T>(
  { siteDir, notify, signal }: { siteDir: string; notify: Notify; signal: AbortSignal },
  work: () => Promise<T>,
): Promise<T> {
  await mkdir(siteDir, { recursive: true });
  const release = await waitForLock(() => tryLock(backupLock(siteDir)), signal);
  try {
    await recoverOutput(siteDir, notify);
    for (const archive of await removeExpiredArchives(siteDir))
      notify({ code: 'archive-removed', message: `${archive} was past its last day, and has been deleted.` });
    return await work();
  } finally {
    release();
  }
}

/** Runs a build in the user's folder. If it throws or we are killed, the output is restored. */
export async function protectOutput<T>(protectRequest: ProtectRequest, work: () => Promise<T>): Promise<T> {
  const { siteDir, stale, foreign, notify, ...request } = protectRequest;
  const cancel = runOnExit(manifestFile(siteDir), RESTORE_SCRIPT, siteDir);
  // After a power cut, this tells the next run which changes are the build's and which are the user's.
  const heartbeat = setInterval(() => void markBuildRunning(siteDir), HEARTBEAT_MS);
  try {
    const backup = await createBackup(siteDir, request);
    const result = await work();
    // The build replaced the link to the old folder, which may still be served.
    if ((await resolveLinks(request.output)) !== backup.root) await undoClearing(backup, stale);
    const lost = await notRebuilt(backup.entries.filter(({ path }) => foreign.has(path)));
    await archiveOldFiles(siteDir, backup.root, lost, notify);
    await removeBackup(siteDir);
    return result;
  } catch (error) {
    await restoreOutput(siteDir, notify);
    throw error;
  } finally {
    clearInterval(heartbeat);
    cancel();
  }
}

/** Leaves out what the build wrote again as it was, or each of the user's own builds would cost an archive. */
async function notRebuilt(files: SavedEntry[]): Promise<SavedEntry[]> {
  const same = new Set<SavedEntry>();
  await forEachFile(files, async (old) => {
    const now = await readEntry(old.path);
    if (now?.kind !== old.kind || now.size !== old.size || now.target !== old.target) return;
    if (
      old.copy === undefined ||
      !existsSync(old.copy) ||
      (await hashFile(old.copy)) === (await hashFile(old.path))
    )
      same.add(old);
  });
  return files.filter((file) => !same.has(file));
}
