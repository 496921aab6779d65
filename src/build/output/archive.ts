import { randomBytes } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { readdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { pack, type Pack } from 'tar-stream';
import { relativePosix } from '../../util/paths.js';
import type { Entry } from './file-tree.js';

const KEPT_MS = 90 * 24 * 60 * 60_000;
/** An archive without a last day in its name is kept for ever. */
const LAST_DAY = /^(?:previous-output|failed-build)-.*-until-(\d{4}-\d\d-\d\d)\.tar\.gz$/;

export const ARCHIVE_HINT = 'It is deleted after the day in its name, unless you move it.';

/** A file or link. `copy` holds its content, where `path` no longer does. */
export type ArchiveEntry = Entry & { copy?: string };

/**
 * Packs files into `<prefix>-<time>-<id>-until-<day>.tar.gz`, named by their paths from `root`, and returns that path.
 * Generators, watchers and linters would read loose files, but none looks into an archive.
 */
export async function writeArchive(
  prefix: string,
  root: string,
  entries: readonly ArchiveEntry[],
): Promise<string> {
  const time = new Date().toISOString().replace(/[-:]|\.\d+/g, '');
  const file = `${prefix}-${time}-${randomBytes(3).toString('hex')}-until-${dayOf(Date.now() + KEPT_MS)}.tar.gz`;
  const partial = `${prefix}.partial`;
  const tar = pack();
  try {
    await Promise.all([
      pipeline(tar, createGzip({ level: 1 }), createWriteStream(partial, { flush: true })),
      addAll(tar, root, entries),
    ]);
    await rename(partial, file);
    return file;
  } catch (error) {
    tar.destroy();
    await rm(partial, { force: true });
    throw error;
  }
}

/** Deletes the archives in a folder whose last day has passed, and returns their paths. */
export async function removeExpiredArchives(dir: string): Promise<string[]> {
  const today = dayOf(Date.now());
  const expired = (await readdir(dir))
    .filter((name) => (LAST_DAY.exec(name)?.[1] ?? today) < today)
    .map((name) => join(dir, name));
  for (const path of expired) await rm(path, { force: true });
  return expired;
}

function dayOf(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}

async function addAll(tar: Pack, root: string, entries: readonly ArchiveEntry[]): Promise<void> {
  for (const { path, copy = path, target, mode, size, mtimeMs } of entries) {
    const header = { name: relativePosix(root, path), mode, mtime: new Date(mtimeMs) };
    if (target === undefined) await pipeline(createReadStream(copy), tar.entry({ ...header, size }));
    else tar.entry({ ...header, type: 'symlink', linkname: target });
  }
  tar.finalize();
}
