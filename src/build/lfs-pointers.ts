import pLimit from 'p-limit';
import { spellingsOf } from '../log/spellings.js';
import { Failure } from '../runtime/errors.js';
import type { Snapshot } from '../model/snapshot.js';
import { listSome } from '../util/words.js';
import type { Blobs } from './blobs.js';

export const LFS_NOT_FETCHED = 'lfs-not-fetched';
export const LARGEST_POINTER_BYTES = 1024;
export const LFS_POINTER = /^version https:\/\/git-lfs\.\S+\r?\n(ext-.*\r?\n)*oid sha256:[0-9a-f]{64}\r?\n/;

/** A bundler joins a pointer to other files, or inlines it as a data URL. */
const INLINED_POINTER = spellingsOf('git-lfs.github.com/spec/v1');
const LARGEST_BUNDLE_BYTES = 32 * 1024 * 1024;

/**
 * Throws a Failure if an output has Git LFS pointers in place of files, which would measure as a very light site.
 * Files are searched for inlined ones only if the source is known to have pointers, since a page may quote one.
 */
export async function requireNoPointers(
  { files }: Snapshot,
  blobs: Blobs,
  sourceHasPointers: boolean,
): Promise<void> {
  const pattern = sourceHasPointers ? INLINED_POINTER : LFS_POINTER;
  const largest = sourceHasPointers ? LARGEST_BUNDLE_BYTES : LARGEST_POINTER_BYTES;
  const found = await pLimit(8).map(
    [...files].filter(([, { size }]) => size <= largest),
    async ([name, { hash }]) => ((await blobs.read(hash)).toString('latin1').search(pattern) < 0 ? [] : name),
  );
  const names = found.flat();
  if (names.length === 0) return;
  throw new Failure(
    LFS_NOT_FETCHED,
    `The output has Git LFS pointers in place of files: ${listSome(names, 3)}. ` +
      'Install git-lfs, and check that "git lfs pull" gets these files.',
  );
}
