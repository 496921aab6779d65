// What grew and shrank in a build, whether or not a page loads it.
import { HOSTING_FOLDER } from '../model/hosting.js';
import type { Blob, Snapshot } from '../model/snapshot.js';
import { stableName } from '../model/stable-name.js';
import { groupBy } from '../util/groups.js';
import { sum } from '../util/math.js';

export type NamedBlob = readonly [name: string, blob: Blob];

/** The files that have one name but for their hashes, the largest first. */
export type FileGroup = Record<'base' | 'candidate', NamedBlob[]>;

/** No visitor downloads these, or they are copies of another file. */
const NOT_SERVED = /\.(map|br|gz)$/;

/** The groups whose uncompressed size differs by `least` bytes or more, the largest change first. A file that only moved is in none. */
export function resizedFiles(before: Snapshot, after: Snapshot, least: number): FileGroup[] {
  const byName = (snapshot: Snapshot, other: Snapshot): Map<string, NamedBlob[]> => {
    const kept = new Set([...other.files.values()].map(({ hash }) => hash));
    const own = [...snapshot.files].filter(
      ([name, { hash }]) =>
        !NOT_SERVED.test(name) &&
        !name.startsWith(HOSTING_FOLDER) &&
        (other.files.has(name) ? other.files.get(name)?.hash !== hash : !kept.has(hash)),
    );
    return groupBy(
      own.sort(([, a], [, b]) => b.size - a.size),
      ([name]) => stableName(name),
    );
  };
  const was = byName(before, after);
  const now = byName(after, before);
  const changeOf = ({ base, candidate }: FileGroup): number =>
    Math.abs(sum(candidate.map(([, { size }]) => size)) - sum(base.map(([, { size }]) => size)));
  return [...new Set([...now.keys(), ...was.keys()])]
    .map((name) => ({ base: was.get(name) ?? [], candidate: now.get(name) ?? [] }))
    .filter((group) => changeOf(group) >= least)
    .sort((a, b) => changeOf(b) - changeOf(a));
}
