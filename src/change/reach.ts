// Which changes reach a page: those to the files that a load of it was seen to request.
import { posix } from 'node:path';
import { answerFor, replyOf, type Served } from '../host/snapshot/serve-snapshot.js';
import type { Dependencies } from '../model/measurement.js';
import type { Sample } from '../model/sample.js';
import type { Snapshot } from '../model/snapshot.js';
import type { Diff } from './diff.js';
import { RULE_FILES } from '../host/snapshot/host-rules.js';
import { resolvePath } from '../host/snapshot/resolve.js';
import { type SiteUrl, filePathOfUrl, formatSiteUrl, pageUrl, escapeFilePath } from '../model/site-url.js';

/** `same`: it gets the very same files. `renamed`: the same, under one renaming. */
export type Identity = 'same' | 'renamed' | 'changed';

/** Two builds as their host serves them, and their diff. */
export interface Change {
  before: Served;
  after: Served;
  diff: Diff;
}

/** What a page's loads requested. A page that used chance may pick another of the files beside its images and data. */
export function dependenciesOf(samples: readonly Sample[], site: SiteUrl): Dependencies {
  const paths = [...new Set(samples.flatMap(({ asked }) => asked))].sort();
  if (requestsVary(samples)) return { paths, reach: 'all', folders: [] };
  const picked = samples
    .filter(({ usedChance }) => usedChance)
    .flatMap(({ resources }) => resources)
    // The browser does not say whether a script set an image's address.
    .filter(
      ({ byScript, type }) => type === 'image' || (byScript && type !== 'script' && type !== 'stylesheet'),
    )
    .filter(({ hash, hint }) => hash !== null && hint !== 'prefetch')
    .flatMap(({ url }) => filePathOfUrl(site, url) ?? []);
  return { paths, reach: 'asked', folders: [...new Set(picked.map(siblingsOf))].sort() };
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

/** The paths of a build that a page depends on. */
export function pathsOf({ paths, reach, folders }: Dependencies, snapshot: Snapshot): string[] {
  if (reach === 'all') return [...paths, ...snapshot.files.keys()];
  return [...paths, ...folders.flatMap((group) => namesByGroup(snapshot).get(group) ?? [])];
}

/** The paths that the later build answers in another way than the earlier one did. */
export function changedAmong(
  paths: readonly string[],
  { before, after, diff }: Change,
  spa: boolean,
): string[] {
  if (hasNewHost({ before, after })) return [...paths];
  return paths.filter((path) => {
    const other = diff.rename(path);
    const was = resolvePath(before.snapshot, path, spa);
    const now = resolvePath(after.snapshot, other, spa);
    if (other !== path && replyAt(before, path) !== replyAt(after, other)) return true;
    if (was.kind !== 'file' || now.kind !== 'file') return was.kind !== now.kind;
    return was.status !== now.status || diff.rename(was.name) !== now.name || !diff.equal.has(was.name);
  });
}

export function identityOf(paths: readonly string[], change: Change, spa: boolean): Identity {
  const { before, after } = change;
  const answerOf = ({ snapshot }: Served, path: string): string =>
    JSON.stringify(resolvePath(snapshot, path, spa));
  const isSame = (path: string): boolean => answerOf(before, path) === answerOf(after, path);
  if (!hasNewHost(change) && paths.every(isSame)) return 'same';
  return changedAmong(paths, change, spa).length === 0 ? 'renamed' : 'changed';
}

/** Another address or other rules may change the answer to any request. */
function hasNewHost({ before, after }: Omit<Change, 'diff'>): boolean {
  const hasNewRules = RULE_FILES.some(
    (name) => before.snapshot.files.get(name)?.hash !== after.snapshot.files.get(name)?.hash,
  );
  return hasNewRules || formatSiteUrl(before.site) !== formatSiteUrl(after.site);
}

/** A host rule may redirect one of two names, or give it other headers. */
function replyAt(served: Served, path: string): string {
  const url = pageUrl(served.site, escapeFilePath(path));
  const answer = answerFor(served, url);
  return answer.kind === 'file'
    ? JSON.stringify([answer.status, answer.name === path, replyOf(served, url, answer).headers])
    : JSON.stringify(answer);
}

/** Names the files in one folder that have one extension. */
function siblingsOf(name: string): string {
  return posix.join(posix.dirname(name), `*${posix.extname(name)}`);
}

const knownGroups = new WeakMap<Snapshot, Map<string, string[]>>();

function namesByGroup(snapshot: Snapshot): Map<string, string[]> {
  const groups = knownGroups.get(snapshot) ?? new Map<string, string[]>();
  if (!knownGroups.has(snapshot))
    for (const name of snapshot.files.keys())
      if (!groups.get(siblingsOf(name))?.push(name)) groups.set(siblingsOf(name), [name]);
  knownGroups.set(snapshot, groups);
  return groups;
}
