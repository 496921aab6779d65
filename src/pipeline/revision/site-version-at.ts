import type { SnapshotResult } from '../../build/snapshot.js';
import type { Site } from '../../config/site.js';
import { hashOf } from '../../util/hash.js';
import { HOSTING_FILES } from '../../model/hosting.js';
import { parseSiteUrl, PLACEHOLDER_ORIGIN } from '../../model/site-url.js';
import type { SiteVersion } from '../../model/site-version.js';
import type { Snapshot } from '../../model/snapshot.js';
import { LFS_NOT_FETCHED } from '../../build/lfs-pointers.js';
import type { Commit } from '../../source/git.js';
import type { BuildKey } from '../../store/builds.js';
import type { Store } from '../../store/store.js';
import type { RunContext } from '../run-context.js';
import { RunLog } from '../run-log.js';
import { buildSnapshot, planRevision } from './build-snapshot.js';
import type { Repository } from './repository.js';
import { checkOut } from './revision.js';
import { readAddressClues } from '../../pages/infer-url.js';

/** A snapshot at the address that the config gives, or else the generator's config, its canonical links, or its other links. */
export async function siteVersionOf(
  { site, services }: RunContext,
  snapshot: Snapshot | null,
  commit: string | null,
  generatorUrl: string | null = null,
): Promise<SiteVersion> {
  const known = site.url ?? generatorUrl;
  const fallback = parseSiteUrl(known ?? PLACEHOLDER_ORIGIN);
  if (!snapshot) return { url: fallback, snapshot, commit };
  const { canonical, linked, conflicting } = await readAddressClues(snapshot, services.blobs);
  const from = site.url ? 'config' : generatorUrl ? 'generator' : canonical ? 'canonical' : 'links';
  // An address on a CDN says nothing of the site's base path.
  const isOwn =
    linked &&
    (from === 'links' ||
      [PLACEHOLDER_ORIGIN, (known ? fallback : canonical)?.origin].includes(linked.origin));
  return {
    url: known === null ? (canonical ?? linked ?? fallback) : fallback,
    snapshot,
    commit,
    address: { from, linkedBase: isOwn ? linked.base : null, conflicting },
  };
}

export function saveBuild(
  store: Store,
  site: Site,
  commit: string,
  { snapshot, warnings }: SnapshotResult,
  url: string | null,
): void {
  // Another try may get the missing files.
  if (warnings.some(({ code }) => code === LFS_NOT_FETCHED)) return;
  store.db.transaction(() => {
    store.snapshots.save(snapshot);
    store.builds.save(buildKey(site, commit), { snapshotId: snapshot.id, url });
  });
}

/** A commit's output, built only if it is not stored. Throws a Failure if it does not build. */
export async function siteVersionAt(
  context: RunContext,
  store: Store,
  repository: Repository,
  commit: Commit,
): Promise<SiteVersion> {
  const { site, services } = context;
  const stored = store.builds.find(buildKey(site, commit.sha));
  const kept = stored && store.snapshots.load(stored.snapshotId);
  if (kept) return siteVersionOf(context, kept, commit.sha, stored.url);

  context.runLog.info(`Building ${commit.sha.slice(0, 7)} ${commit.subject}`);
  const revision = await checkOut(repository, commit);
  const plan = await planRevision(context, revision);
  // This build's log and times are not the run's own.
  const runLog = new RunLog(services, { runId: null, site: site.name });
  const built = await buildSnapshot({ ...context, runLog }, revision, plan).finally(() => runLog.flush());
  saveBuild(store, site, commit.sha, built, plan.url);
  return {
    ...(await siteVersionOf(context, built.snapshot, commit.sha, plan.url)),
    warnings: revision.warnings,
    sourceMapHint: plan.sourceMapHint,
  };
}

function buildKey(
  { name, source, build: { install, command, output, env } }: Site,
  commit: string,
): BuildKey {
  const dir = source.kind === 'git' ? source.dir : source.kind === 'folder' && source.path;
  return { site: name, commit, recipe: hashOf([HOSTING_FILES, dir, install, command, output, env]) };
}
