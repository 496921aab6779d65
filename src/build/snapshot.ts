import { statSync } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import pLimit from 'p-limit';
import { Failure, type Notice } from '../runtime/errors.js';
import { hashOf } from '../util/hash.js';
import { HOSTING_FILES, HOSTING_FOLDER } from '../model/hosting.js';
import type { Blob, Snapshot } from '../model/snapshot.js';
import { isWithin } from '../util/paths.js';
import { listSome } from '../util/words.js';
import type { Blobs } from './blobs.js';
import { requireNoPointers } from './lfs-pointers.js';

export interface SnapshotOptions {
  /** Absolute paths that are not part of the site, such as the data folder. */
  exclude: readonly string[];
  /** The folder is also the source, so `node_modules` holds tools, not pages. */
  isSource?: boolean;
  /** The folders in which a hosting service's config file may lie, the nearest first. */
  sourceDirs?: readonly string[];
  /** Some Git LFS files of the source could not be fetched. */
  sourceHasPointers?: boolean;
  signal: AbortSignal;
}

export interface SnapshotResult {
  snapshot: Snapshot;
  warnings: Notice[];
}

const MAX_FILES = 500_000;

// Other dot files stay: VitePress and Nuxt, for example, link to assets in dot folders.
const NEVER_SERVED = /^(\.git|\.hg|\.svn|\.vitalsd|\.DS_Store|\.env(\..*)?)$/;

export async function takeSnapshot(
  dir: string,
  blobs: Blobs,
  options: SnapshotOptions,
): Promise<SnapshotResult> {
  const { found, escaping } = await listFiles(await outputRoot(dir), options);
  if (found.length === 0) {
    throw new Failure(
      'empty-output',
      `The output folder ${dir} is empty. Check the build command and "build.output".`,
    );
  }
  const entries = await pLimit(8).map(
    [...found, ...hostingFilesIn(options.sourceDirs ?? [])],
    async ({ name, path }): Promise<[string, Blob]> => {
      options.signal.throwIfAborted();
      return [name.normalize('NFC'), await blobs.putFile(path, (await stat(path)).size)];
    },
  );
  const snapshot = snapshotOf(entries);
  await requireNoPointers(snapshot, blobs, options.sourceHasPointers ?? false);
  const message = `Links that are broken or lead out of the output folder are not served: ${listSome(escaping)}.`;
  return {
    snapshot,
    warnings: escaping.length > 0 ? [{ code: 'symlink-skipped', message }] : [],
  };
}

export function snapshotOf(entries: [string, Blob][]): Snapshot {
  const sorted = entries.toSorted(([a], [b]) => (a < b ? -1 : 1));
  return { id: hashOf(sorted.map(([name, { hash }]) => [name, hash])), files: new Map(sorted) };
}

/** Those of the nearest folder that has any. */
function hostingFilesIn(folders: readonly string[]): Listing['found'] {
  const inEach = folders.map((folder) =>
    HOSTING_FILES.map((name) => ({ name: HOSTING_FOLDER + name, path: join(folder, name) })).filter(
      ({ path }) => statSync(path, { throwIfNoEntry: false })?.isFile(),
    ),
  );
  return inEach.find((files) => files.length > 0) ?? [];
}

async function outputRoot(dir: string): Promise<string> {
  if ((await stat(dir).catch(() => null))?.isDirectory()) return realpath(dir);
  throw new Failure(
    'missing-output',
    `The output folder ${dir} does not exist. Set "build.output" to the folder that the build writes.`,
  );
}

interface Listing {
  found: { name: string; path: string }[];
  escaping: string[];
}

async function listFiles(root: string, { exclude, isSource, signal }: SnapshotOptions): Promise<Listing> {
  const excluded = new Set(await Promise.all(exclude.map((path) => realpath(path).catch(() => path))));
  const listing: Listing = { found: [], escaping: [] };

  const visit = async (folder: string, prefix: string, ancestors: readonly string[]): Promise<void> => {
    signal.throwIfAborted();
    for (const entry of await readdir(folder, { withFileTypes: true })) {
      if (NEVER_SERVED.test(entry.name) || (isSource && entry.name === 'node_modules')) continue;
      const name = `${prefix}/${entry.name}`;
      const own = join(folder, entry.name);
      const path = entry.isSymbolicLink() ? await realpath(own).catch(() => null) : own;
      if (path === null || !isWithin(root, path)) {
        listing.escaping.push(name);
        continue;
      }
      if (excluded.has(path) || ancestors.includes(path)) continue;
      const kind = entry.isSymbolicLink() ? await stat(path) : entry;
      if (kind.isDirectory()) await visit(path, name, [...ancestors, path]);
      else if (kind.isFile() && listing.found.push({ name, path }) > MAX_FILES) {
        throw new Failure(
          'output-too-large',
          `${root} has more than ${MAX_FILES} files. Check "build.output".`,
        );
      }
    }
  };
  await visit(root, '', [root]);
  return listing;
}
