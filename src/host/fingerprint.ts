import { posix } from 'node:path';
import { hashOf } from '../util/hash.js';
import type { Dependencies, Measurement } from '../model/measurement.js';
import { filesOf, type LateUse, type Sample } from '../model/sample.js';
import { filePathOfUrl, type SiteUrl } from '../model/site-url.js';
import type { Snapshot } from '../model/snapshot.js';
import { RULE_FILES } from './host-rules.js';
import { resolvePath } from './resolve.js';

const ASSET = /\.(css|m?js|wasm|png|jpe?g|gif|webp|avif|jxl|svg|woff2?|ttf|otf|mp[34]|webm|ogg)$/i;

/** The files that a page depends on. The less deterministic its requests are, the more files are included. */
export function dependenciesOf(samples: readonly Sample[], site: SiteUrl): Dependencies {
  const paths = [...new Set(samples.flatMap(({ asked }) => asked))].sort();
  if (requestsVary(samples)) return { paths, reach: 'all', folders: [] };
  if (!samples.some(({ usedChance }) => usedChance)) return { paths, reach: 'asked', folders: [] };

  // The page may pick files at random or by date, and have happened to pick the same in these few loads.
  const fetched = samples
    .flatMap(({ resources }) => resources.slice(1))
    .filter(
      ({ type, thirdParty, hint }) =>
        !thirdParty && hint !== 'prefetch' && (type === 'other' || type === 'document'),
    )
    .flatMap(({ url }) => filePathOfUrl(site, url) ?? []);
  return { paths, reach: 'assets', folders: [...new Set(fetched.map((path) => posix.dirname(path)))].sort() };
}

/** Whether one load had a file by its LCP that another never asked for. Later requests vary with a load's timing. */
export function requestsVary(samples: readonly Sample[]): boolean {
  const early = samples.flatMap(({ resources, metrics }) =>
    resources.filter(
      ({ hash, hint, endMs }) =>
        hash !== null && hint !== 'prefetch' && (endMs ?? Infinity) <= (metrics.lcp ?? 0),
    ),
  );
  return samples.some(({ resources }) =>
    early.some(({ hash }) => !resources.some((own) => own.hash === hash)),
  );
}

/** The paths that were late in every load of a page that asked for them. */
export function lateFilesOf({ samples, probe, url: site }: Measurement): Map<string, LateUse> {
  const [late, others] = [new Map<string, LateUse>(), new Set<string>()];
  for (const { url, late: use } of [...samples, ...(probe ? [probe.sample] : [])].flatMap(filesOf)) {
    const path = filePathOfUrl(site, url);
    if (path === null) continue;
    if (!use) others.add(path);
    else if (late.get(path) !== 'data') late.set(path, use);
  }
  return new Map([...late].filter(([path]) => !others.has(path)));
}

/**
 * Whether a file has changed that a page did not ask for, and might have by chance. A file that is new does not count, and
 * nor does a script that was replaced by one of another name, as those of other pages are with every edit.
 */
export function hasOtherChoices(
  { paths, reach, folders }: Dependencies,
  before: Snapshot,
  after: Snapshot,
): boolean {
  if (before.id === after.id) return false;
  if (reach !== 'assets') return reach === 'all';
  return [...before.files].some(([name, { hash }]) => {
    const now = after.files.get(name);
    if (now?.hash === hash || (!now && /\.m?js(\.map)?$/.test(name))) return false;
    return (ASSET.test(name) || folders.includes(posix.dirname(name))) && !paths.includes(name);
  });
}

/** Hashes what a snapshot would serve to a page, to tell whether two snapshots differ for that page. */
export class Fingerprinter {
  readonly #ofGroups = new Map<string, string>();

  /** Covers how the snapshot answers each request, misses and host rules included. */
  fingerprint(snapshot: Snapshot, site: SiteUrl, dependencies: Dependencies, spa: boolean): string {
    const answers = dependencies.paths.map((path) => [path, resolvePath(snapshot, path, spa)]);
    const rules = RULE_FILES.map((name) => snapshot.files.get(name)?.hash);
    return hashOf([site, answers, rules, this.#ofReach(snapshot, dependencies)]);
  }

  #ofReach(snapshot: Snapshot, { reach, folders }: Dependencies): unknown {
    if (reach !== 'assets') return reach === 'all' && snapshot.id;
    return [
      this.#ofGroup(snapshot, 'assets', (name) => ASSET.test(name)),
      folders.map((folder) => this.#ofGroup(snapshot, folder, (name) => posix.dirname(name) === folder)),
    ];
  }

  #ofGroup({ id, files }: Snapshot, group: string, includes: (name: string) => boolean): string {
    const key = `${id} ${group}`;
    const hash = this.#ofGroups.get(key) ?? hashOf([...files].filter(([name]) => includes(name)));
    this.#ofGroups.set(key, hash);
    return hash;
  }
}
