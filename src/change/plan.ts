import pLimit from 'p-limit';
import { PageFiles } from './page-files.js';
import {
  answerFor,
  canonicalUrl,
  readServed,
  replyOf,
  type Served,
} from '../host/snapshot/serve-snapshot.js';
import type { Dependencies } from '../model/measurement.js';
import type { SiteVersion } from '../model/site-version.js';
import { changedAmong, identityOf, pathsOf, type Change, type Identity } from './reach.js';
import { RULE_FILES } from '../host/snapshot/host-rules.js';
import { resolvePath } from '../host/snapshot/resolve.js';
import { formatSiteUrl, pageUrl, escapeFilePath } from '../model/site-url.js';
import { fileOfPage } from '../pages/served-as.js';
import { sum, totalsByKey } from '../util/math.js';
import { diffOf } from './diff.js';

/** A page in an earlier build. */
export interface EarlierPage {
  path: string;
  spa: boolean;
  siteVersion: SiteVersion;
  /** What a load of it requested; null if it has had none. */
  seen: Dependencies | null;
  /** A tap or a step takes its load beyond what its HTML names. */
  goesOn?: boolean;
}

export interface PlannedPage {
  /** `unknown`: only a load can tell which files it gets. */
  identity: Identity | 'unknown';
  /** How much has changed for it alone, in bytes. It orders the queue, and clears nothing. */
  risk: number;
}

export interface Plan {
  pages: Map<EarlierPage, PlannedPage>;
  /** For a page whose identity was unknown, once it has been loaded. */
  identityOf: (page: EarlierPage, seen: Dependencies) => Identity;
}

/** The paths that a page gets. Without `areAll`, they are only those that its HTML names. */
interface Files {
  paths: readonly string[];
  areAll: boolean;
}

/** Tells which pages are identical in today's build. Each earlier build is compared with it once. */
export async function planOf(pages: readonly EarlierPage[], today: Served): Promise<Plan> {
  const byBuild = new Map<string, EarlierPage[]>();
  for (const page of pages) if (!byBuild.get(buildOf(page))?.push(page)) byBuild.set(buildOf(page), [page]);

  const changes = new Map<string, Change>();
  const planned = new Map<EarlierPage, PlannedPage>();
  for (const [build, own] of byBuild) {
    const { url: site = today.site, snapshot = null } = own[0]?.siteVersion ?? {};
    if (!snapshot) continue;
    if (snapshot.id === today.snapshot.id && formatSiteUrl(site) === formatSiteUrl(today.site)) {
      for (const page of own) planned.set(page, { identity: 'same', risk: 0 });
      continue;
    }
    const before = await readServed(
      { ...today, site, snapshot },
      { hosting: today.rules.hosting, spa: today.spa },
    );
    const reader = new PageFiles(before);
    const files = new Map(
      await pLimit(8).map(own, async (page) => [page, await filesOf(page, before, reader)] as const),
    );
    const isWhole = [...files.values()].some(({ areAll }) => !areAll);
    const names = isWhole ? snapshot.files.keys() : namesOf(files, before);
    const change = { before, after: today, diff: await diffOf(snapshot, today.snapshot, names, today.blobs) };
    changes.set(build, change);
    for (const entry of planBuild(files, change, isWhole && isRenamedBuild(change))) planned.set(...entry);
  }
  return {
    pages: planned,
    identityOf(page, seen) {
      const change = changes.get(buildOf(page));
      return change ? identityOf(pathsOf(seen, change.before.snapshot), change, page.spa) : 'changed';
    },
  };
}

function buildOf({ siteVersion: { snapshot, url } }: EarlierPage): string {
  return `${snapshot?.id} ${formatSiteUrl(url)}`;
}

/** A script can ask for a file by a name that it puts together, so only a page without one can be read. */
async function filesOf(
  { path, seen, goesOn }: EarlierPage,
  before: Served,
  reader: PageFiles,
): Promise<Files> {
  if (seen) return { paths: pathsOf(seen, before.snapshot), areAll: true };
  const asked: string[] = [];
  const url = canonicalUrl(before, pageUrl(before.site, path));
  const answer = answerFor(before, url, (one) => asked.push(one));
  if (answer.kind !== 'file') return { paths: asked, areAll: false };
  const loadsMore = goesOn === true || replyOf(before, url, answer).headers.link !== undefined;
  // A stored file that is damaged is for a load to report.
  const all = loadsMore ? null : await reader.allOf(answer.name).catch(() => null);
  const named = all ?? (await reader.loadsOf(answer.name).catch(() => []));
  return { paths: [...asked, ...named], areAll: all !== null };
}

function namesOf(files: ReadonlyMap<EarlierPage, Files>, { snapshot }: Served): string[] {
  return [...files].flatMap(([{ spa }, { paths }]) =>
    paths
      .map((path) => resolvePath(snapshot, path, spa))
      .flatMap((answer) => (answer.kind === 'file' ? answer.name : [])),
  );
}

/** Whether the whole build is the same under the renaming, whatever a page may ask for. */
function isRenamedBuild(change: Change): boolean {
  const namesIn = ({ snapshot }: Served): string[] =>
    [...snapshot.files.keys()].filter((name) => !name.endsWith('.map') && !RULE_FILES.includes(name));
  const names = namesIn(change.before);
  return names.length === namesIn(change.after).length && changedAmong(names, change, false).length === 0;
}

function planBuild(
  files: ReadonlyMap<EarlierPage, Files>,
  change: Change,
  isRenamed: boolean,
): [EarlierPage, PlannedPage][] {
  const pages = [...files].map(([page, { paths, areAll }]) => {
    const identity = areAll ? identityOf(paths, change, page.spa) : isRenamed ? 'renamed' : 'unknown';
    const isOpen = identity === 'changed' || identity === 'unknown';
    return { page, identity, changed: isOpen ? changedAmong(paths, change, page.spa) : [] } as const;
  });
  const users = new Map(
    totalsByKey(pages.flatMap(({ changed }) => changed.map((path): [string, number] => [path, 1]))),
  );
  const sizeOf = ({ snapshot }: Served, path: string): number =>
    fileOfPage(snapshot, escapeFilePath(path))?.size ?? 0;
  const shareOf = (path: string): number =>
    (1 + Math.abs(sizeOf(change.after, change.diff.rename(path)) - sizeOf(change.before, path))) /
    (users.get(path) ?? 1);
  return pages.map(({ page, identity, changed }) => [page, { identity, risk: sum(changed.map(shareOf)) }]);
}
