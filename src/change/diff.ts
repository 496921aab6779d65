import type { Blobs } from '../build/blobs.js';
import type { Blob, Snapshot } from '../model/snapshot.js';
import { differOnlyInLocalNames } from './local-names.js';
import { Renaming } from './renaming.js';

/** How the files of one build differ from those of a later one. */
export interface Diff {
  /** A name or a path of the earlier build, as the later one has it. */
  rename: (name: string) => string;
  /** The files, by their earlier names, that are equal once the renaming is applied to their names and their text. */
  equal: ReadonlySet<string>;
}

/** These mention no other file. Browsers do not fetch source maps. */
const NO_TEXT = /\.(png|jpe?g|gif|webp|avif|jxl|ico|woff2?|[ot]tf|mp[34]|webm|og[gv]|pdf|zip|map)$/i;
const LARGEST_TEXT_BYTES = 20 * 1024 * 1024;

/** Compares the files with these names. Each is read once at most, and none is if the builds only have equal files. */
export async function diffOf(
  before: Snapshot,
  after: Snapshot,
  names: Iterable<string>,
  blobs: Blobs,
): Promise<Diff> {
  const renaming = new Renaming(before, after);
  /** With the words in each that a later file may yet show to be renamed. */
  const equal = new Map<string, Set<string>>();
  const read = async ({ hash }: Blob): Promise<string> => (await blobs.read(hash)).toString('latin1');
  const compare = async (name: string, was: Blob, now: Blob): Promise<void> => {
    const kept = new Set<string>();
    const isCopy = was.hash === now.hash;
    if (NO_TEXT.test(name) || (isCopy && renaming.isEmpty)) return void (isCopy && equal.set(name, kept));
    if (was.size !== now.size || was.size > LARGEST_TEXT_BYTES) return;
    const old = await read(was);
    const text = isCopy ? old : await read(now);
    if (!isCopy) renaming.learn(old, text);
    const renamed = renaming.apply(old, (word) => kept.add(word));
    if (renamed === text || (/\.m?js$/.test(name) && (await differOnlyInLocalNames(renamed, text))))
      equal.set(name, kept);
  };

  // A file's new name is known once a file that mentions it has been compared. Copies teach nothing, so they come last.
  const pending = new Set(names);
  const copies: [string, Blob, Blob][] = [];
  for (let left = Infinity; pending.size < left;) {
    left = pending.size;
    for (const name of pending) {
      const was = before.files.get(name);
      const now = after.files.get(name) ?? after.files.get(renaming.apply(name));
      if (!was || !now) continue;
      pending.delete(name);
      // A stored file that is damaged counts as changed, and is for a load to report.
      if (was.hash === now.hash) copies.push([name, was, now]);
      else await compare(name, was, now).catch(() => undefined);
    }
  }
  for (const copy of copies) await compare(...copy).catch(() => undefined);

  const isStale = (kept: ReadonlySet<string>): boolean => [...kept].some((word) => renaming.has(word));
  return {
    rename: (name) => renaming.apply(name),
    equal: new Set(
      [...equal].flatMap(([name, kept]) =>
        isStale(kept) || (after.files.has(name) && renaming.apply(name) !== name) ? [] : name,
      ),
    ),
  };
}
