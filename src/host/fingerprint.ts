import { posix } from 'node:path';
import { hashOf } from '../hash.js';
import type { Dependencies } from '../model/measurement.js';
import type { Sample } from '../model/sample.js';
import { filePathOf, type SiteUrl } from '../model/site-url.js';
import type { Snapshot } from '../model/snapshot.js';
import { RULE_FILES } from './host-rules.js';
import { resolvePath } from './resolve.js';

const ASSET = /\.(css|m?js|wasm|png|jpe?g|gif|webp|avif|jxl|svg|woff2?|ttf|otf|mp[34]|webm|ogg)$/i;

/** The files that a page depends on. The less deterministic its requests are, the more files are included. */
export function dependenciesOf(samples: readonly Sample[], site: SiteUrl): Dependencies {
  const paths = [...new Set(samples.flatMap(({ asked }) => asked))].sort();
  const requestsVary = samples.some(({ asked }) => asked.length !== paths.length);
  if (requestsVary) return { paths, reach: 'all', folders: [] };
  if (!samples.some(({ usedChance }) => usedChance)) return { paths, reach: 'asked', folders: [] };

  // The page may pick files at random or by date, and have happened to pick the same in these few loads.
  const fetched = samples
    .flatMap(({ resources }) => resources.slice(1))
    .filter(({ type, thirdParty }) => !thirdParty && (type === 'other' || type === 'document'))
    .flatMap(({ url }) => filePathOf(site, new URL(url, site.origin).pathname) ?? []);
  if (fetched.length > 0 && samples.length < 3) return { paths, reach: 'all', folders: [] };
  return { paths, reach: 'assets', folders: [...new Set(fetched.map((path) => posix.dirname(path)))].sort() };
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
