import pLimit from 'p-limit';
import { sha256 } from '../hash.js';
import { sum } from '../math.js';
import type { Snapshot } from '../model/snapshot.js';
import type { FoundPage } from './discover.js';
import type { PageFiles } from './page-files.js';
import { isAsset } from './references.js';

export interface ChangeRequest {
  /** The pages outside the sample. */
  pages: readonly FoundPage[];
  sample: readonly FoundPage[];
  snapshot: Snapshot;
  files: PageFiles;
  /** The snapshots that a page is compared with: one, unless its profiles last passed in different runs. */
  baselinesOf: (path: string) => Snapshot[];
}

// Weights that rank below any change in size.
const ONLY_SHARED = -1;
const MAY_BE_CHANGED = -2;

/**
 * The pages that may load a file that has changed since their baseline. New ones come first, and then those whose own
 * files changed by the most bytes, since no page of the sample represents them.
 */
export async function changedPages({
  pages,
  sample,
  snapshot,
  files,
  baselinesOf,
}: ChangeRequest): Promise<string[]> {
  const outdated = pages.flatMap(({ path, file }) => {
    const baselines = baselinesOf(path).filter(({ id }) => id !== snapshot.id);
    return file && baselines.length > 0 ? [{ path, name: file.name, baselines }] : [];
  });
  if (outdated.length === 0) return [];
  const groupsOf = (list: readonly FoundPage[]): Promise<ReadonlySet<string>[][]> =>
    pLimit(8).map(list, ({ file }) => (file ? files.groupsOf(file.name) : []));
  const shared = new Set([...new Set((await groupsOf(sample)).flat())].flatMap((group) => [...group]));
  // All are read first, so that `files.named` is complete.
  await groupsOf(pages);

  const differences = new Map<string, Difference>();
  const differenceFrom = (baseline: Snapshot): Difference => {
    const difference =
      differences.get(baseline.id) ?? new Difference(baseline, snapshot, shared, files.named);
    differences.set(baseline.id, difference);
    return difference;
  };
  const weighed: { path: string; weight: number; tie: string }[] = [];
  for (const { path, name, baselines } of outdated) {
    const [groups, runsScripts] = [await files.groupsOf(name), await files.runsScripts(name)];
    const weights = baselines.flatMap((baseline) =>
      baseline.files.has(name)
        ? (differenceFrom(baseline).weightOf(groups, runsScripts) ?? [])
        : Number.MAX_SAFE_INTEGER,
    );
    if (weights.length > 0) weighed.push({ path, weight: Math.max(...weights), tie: sha256(path) });
  }
  return weighed.sort((a, b) => b.weight - a.weight || (a.tie < b.tie ? -1 : 1)).map(({ path }) => path);
}

/** How a snapshot differs from one baseline. */
class Difference {
  readonly #changedIn = new WeakMap<ReadonlySet<string>, string[]>();
  /** An asset that no file names has changed. A script may construct its URL. */
  readonly #hasUnnamed: boolean;

  constructor(
    private readonly before: Snapshot,
    private readonly after: Snapshot,
    private readonly shared: ReadonlySet<string>,
    named: ReadonlySet<string>,
  ) {
    this.#hasUnnamed = [...after.files.keys()].some(
      (name) => isAsset(name) && !named.has(name) && before.files.has(name) && this.#differs(name),
    );
  }

  /** null if none of a page's files changed. */
  weightOf(groups: readonly ReadonlySet<string>[], runsScripts: boolean): number | null {
    const changed = [...new Set(groups.flatMap((group) => this.#changed(group)))];
    if (changed.length === 0) return runsScripts && this.#hasUnnamed ? MAY_BE_CHANGED : null;
    const own = changed.filter((name) => !this.shared.has(name));
    const sizeOf = ({ files }: Snapshot, name: string): number => files.get(name)?.size ?? 0;
    return own.length === 0
      ? ONLY_SHARED
      : sum(own.map((name) => Math.abs(sizeOf(this.after, name) - sizeOf(this.before, name))));
  }

  #changed(group: ReadonlySet<string>): string[] {
    const changed = this.#changedIn.get(group) ?? [...group].filter((name) => this.#differs(name));
    this.#changedIn.set(group, changed);
    return changed;
  }

  #differs(name: string): boolean {
    return this.before.files.get(name)?.hash !== this.after.files.get(name)?.hash;
  }
}
