import { existsSync } from 'node:fs';
import { chmod, copyFile, lchown, lutimes, mkdir, rename, rm, rmdir, stat, symlink } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { codeOf, Failure, messageOf, type Notice } from '../../runtime/errors.js';
import { ancestorsOf } from '../../util/paths.js';
import { ARCHIVE_HINT, writeArchive } from './archive.js';
import {
  backupDir,
  gitDirOf,
  manifestFile,
  readBackup,
  removeBackup,
  type Backup,
  type SavedEntry,
} from './backup.js';
import { forEachFile, isFileOrLink, listTree, readEntry, type Entry } from './file-tree.js';

export type Notify = (notice: Notice) => void;

interface Changes {
  /** What the build added or changed, each folder before its content. */
  remove: Entry[];
  toRestore: SavedEntry[];
  /** Saved files that the user has since replaced. */
  superseded: SavedEntry[];
}

/**
 * Puts the output back as the site's backup has it, if there is one, and removes the backup. What has changed
 * after the time `until` is the user's change, and stays. It can be interrupted at any point and run again.
 */
export async function restoreOutput(siteDir: string, notify: Notify, until = Infinity): Promise<void> {
  try {
    const backup = await readBackup(siteDir);
    if (backup) await restore(siteDir, backup, notify, until);
  } catch (error) {
    throw new Failure(
      'restore-failed',
      `The output folder could not be restored (${messageOf(error)}). The next run tries again from ` +
        `${backupDir(siteDir)}. Remove the cause, or delete that folder to give the old output up.`,
    );
  }
  await removeBackup(siteDir);
}

/** Restores the output from a backup that a killed process left. */
export async function recoverOutput(siteDir: string, notify: Notify): Promise<void> {
  await restoreOutput(siteDir, notify, (await stat(manifestFile(siteDir)).catch(() => null))?.mtimeMs);
}

/** Puts back the files that were removed for a build, and changes nothing that is there. */
export async function undoClearing(backup: Backup, cleared: ReadonlySet<string>): Promise<void> {
  const isGone = ({ path }: Entry): boolean => !existsSync(path);
  if (!existsSync(backup.root)) return;
  await restoreEntries(
    backup.entries.filter((old) => (old.kind === 'folder' || cleared.has(old.path)) && isGone(old)),
  );
}

export async function archiveOldFiles(
  siteDir: string,
  root: string,
  files: readonly SavedEntry[],
  notify: Notify,
): Promise<void> {
  if (files.length === 0) return;
  const archive = await writeArchive(join(siteDir, 'previous-output'), root, files);
  notify({
    code: 'output-put-aside',
    message: `Old files from ${root} are kept in ${archive}. ${ARCHIVE_HINT}`,
  });
}

async function restore(siteDir: string, backup: Backup, notify: Notify, until: number): Promise<void> {
  const { root } = backup;
  const { remove, toRestore, superseded } = findChanges(backup, await listTree(root, backup.keep), until);
  await archiveOldFiles(siteDir, root, superseded, notify);
  const written = remove.filter(isFileOrLink);
  if (backup.editable && written.length > 0) {
    // An edit that the user saved during the build cannot be distinguished from what the build wrote.
    const archive = await writeArchive(join(siteDir, 'failed-build'), root, written);
    const message = `Files that changed in ${root} during the failed build are kept in ${archive}. ${ARCHIVE_HINT}`;
    notify({ code: 'output-put-aside', message });
  }

  await removeAll(remove);
  await restoreEntries(toRestore);
  for (const link of backup.links) await restoreLink(link, until);
  for (const folder of backup.missingParents) await rmdir(folder).catch(() => undefined);
  if (remove.length > 0 || toRestore.some(isFileOrLink))
    notify({ code: 'output-restored', message: `A build did not finish, so ${root} was restored.` });
}

function findChanges({ root, entries }: Backup, present: Entry[], until: number): Changes {
  const before = new Map(entries.map((entry) => [entry.path, entry]));
  const now = new Map(present.map((entry) => [entry.path, entry]));
  const isNewer = (entry: Entry): boolean => entry.ctimeMs > until;
  const newer = present.filter((entry) => entry.kind !== 'folder' && isNewer(entry));
  const taken = new Set(newer.flatMap(({ path }) => ancestorsOf(path)));
  const newerFiles = new Set(newer.map(({ path }) => path));

  // A repository that is still there is never rolled back: the user may have committed meanwhile.
  const isInIntactRepository = ({ path }: Entry): boolean => {
    const gitDir = gitDirOf(root, path);
    return gitDir !== null && before.has(gitDir) && now.has(join(gitDir, 'HEAD'));
  };
  // A file without a copy was never moved, or has been put back already.
  const isSettled = (old: SavedEntry): boolean =>
    old.kind === 'other' ||
    isUnchanged(old, now.get(old.path)) ||
    (old.copy !== undefined && !existsSync(old.copy));
  const isSuperseded = ({ path, kind }: Entry): boolean =>
    (kind !== 'folder' && taken.has(path)) ||
    (newerFiles.size > 0 && ancestorsOf(path).some((above) => newerFiles.has(above)));

  const changed = entries.filter((old) => !isInIntactRepository(old) && !isSettled(old));
  const changedPaths = new Set(changed.map(({ path }) => path));
  const isFromBuild = ({ path, kind }: Entry): boolean => {
    const old = before.get(path);
    return !old || (changedPaths.has(path) && !(kind === 'folder' && old.kind === 'folder'));
  };
  return {
    remove: present.filter(
      (entry) => isFromBuild(entry) && !taken.has(entry.path) && !isInIntactRepository(entry),
    ),
    toRestore: changed.filter((old) => !isSuperseded(old)),
    superseded: changed.filter((old) => isFileOrLink(old) && isSuperseded(old)),
  };
}

/** No program can set a ctime back. A folder counts as changed, as restoring its content changes its mtime. */
function isUnchanged(old: Entry, now: Entry | undefined): boolean {
  if (old.kind === 'folder' || old.kind !== now?.kind) return false;
  return old.ctimeMs === now.ctimeMs && old.mtimeMs === now.mtimeMs && old.size === now.size;
}

async function removeAll(entries: Entry[]): Promise<void> {
  for (const folder of new Set(entries.map(({ path }) => dirname(path)))) await makeWritable(folder);
  const isFolder = ({ kind }: Entry): boolean => kind === 'folder';
  await forEachFile(
    entries.filter((entry) => !isFolder(entry)),
    ({ path }) => rm(path, { force: true }),
  );
  for (const { path } of entries.filter(isFolder).reverse()) await rmdir(path);
}

async function restoreEntries(entries: SavedEntry[]): Promise<void> {
  const folders = entries.filter(({ kind }) => kind === 'folder');
  for (const { path } of folders) {
    await mkdir(path, { recursive: true });
    await makeWritable(path);
  }
  await forEachFile(entries.filter(isFileOrLink), restoreFile);
  // The folder may be another user's, such as a web server's.
  for (const folder of folders.reverse()) await setAttributes(folder).catch(ignoreForbidden);
}

async function restoreFile(entry: SavedEntry): Promise<void> {
  const { path, copy, target } = entry;
  if (target !== undefined) {
    await symlink(target, path);
    return setAttributes(entry);
  }
  if (copy === undefined) return;
  // A file that was moved still has its attributes. A copy gets them before it can be served.
  const { mtimeMs, uid, gid } = await stat(copy);
  if (mtimeMs !== entry.mtimeMs || uid !== entry.uid || gid !== entry.gid)
    await setAttributes({ ...entry, path: copy }).catch(ignoreForbidden);
  await rename(copy, path).catch(async (error: unknown) => {
    if (codeOf(error) !== 'EXDEV') throw error;
    await copyFile(copy, path);
    await setAttributes(entry);
    await rm(copy);
  });
}

/** `rm -rf out && mkdir out` replaces a link with a folder. */
async function restoreLink(link: Entry, until: number): Promise<void> {
  if ((await readEntry(link.path))?.target === link.target) return;
  const replacement = await listTree(link.path);
  if (replacement.some(({ ctimeMs }) => ctimeMs > until)) return;
  await removeAll(replacement);
  await mkdir(dirname(link.path), { recursive: true });
  await restoreFile(link);
}

async function setAttributes({ path, kind, mode, uid, gid, mtimeMs }: Entry): Promise<void> {
  await lchown(path, uid, gid).catch(() => undefined);
  if (kind !== 'link') await chmod(path, mode);
  // Node.js truncates a time to whole microseconds, and a rounding error must not cost one.
  await lutimes(path, new Date(), (Math.floor(mtimeMs * 1000) + 0.5) / 1e6);
}

async function makeWritable(folder: string): Promise<void> {
  const { mode } = await stat(folder);
  if ((mode & 0o700) !== 0o700) await chmod(folder, mode | 0o700).catch(ignoreForbidden);
}

function ignoreForbidden(error: unknown): void {
  if (codeOf(error) !== 'EPERM') throw error;
}
