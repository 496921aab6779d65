import { dirname } from 'node:path';
import type { Blobs } from '../build/blobs.js';
import type { Retention } from '../config/schema/retention.js';
import { sum } from '../util/math.js';
import type { Store } from './store.js';
import { tryRemovalLock } from './backup.js';

/** Finding the files in use reads every manifest, so it waits until this share of the snapshots can go. */
const MIN_UNUSED_SHARE = 0.05;

export interface RetentionOptions {
  now?: number;
  /** The other sites that are being worked on, whose runs stay. */
  busy?: ReadonlySet<string>;
  /** Files that were used since then stay: a run in progress may need them. */
  since?: number;
}

interface Stored {
  store: Store;
  blobs: Blobs;
  evidence: Blobs;
}

/**
 * Removes what is past the limits, then whatever is no longer referenced. The caller holds the work lock. During a
 * backup, that is left to a later run.
 */
export async function applyRetention(
  stored: Stored,
  limits: Retention,
  options: RetentionOptions = {},
): Promise<void> {
  const release = tryRemovalLock(dirname(stored.blobs.dir));
  if (release) await removeExpired(stored, limits, options).finally(release);
}

async function removeExpired(
  { store, blobs, evidence }: Stored,
  limits: Retention,
  { now = Date.now(), busy = new Set(), since = Infinity }: RetentionOptions,
): Promise<void> {
  const { db } = store;
  const freed = db.transaction(() => {
    const sites = db.all<{ site: string }>(
      'SELECT DISTINCT site FROM runs UNION SELECT DISTINCT site FROM builds',
    );
    const runs = sum(sites.map(({ site }) => (busy.has(site) ? 0 : removeOld(store, site, limits, now))));
    if (runs > 0) {
      const removeUnused = `DELETE FROM measurements WHERE NOT EXISTS (SELECT 1 FROM run_pages WHERE base_id = measurements.id)
        AND NOT EXISTS (SELECT 1 FROM run_pages WHERE measurement_id = measurements.id)
        AND NOT EXISTS (SELECT 1 FROM run_pages WHERE anchor_id = measurements.id)
        AND NOT EXISTS (SELECT 1 FROM baseline_pages WHERE measurement_id = measurements.id)
        AND NOT EXISTS (SELECT 1 FROM baseline_pages WHERE anchor_id = measurements.id)
        AND NOT EXISTS (SELECT 1 FROM measurements AS later WHERE later.timed_id = measurements.id)`;
      // Removing a measurement may free the one whose timings it had.
      db.run(removeUnused);
      db.run(removeUnused);
    }
    return { runs, snapshots: removeUnusedSnapshots(store) };
  });
  await Promise.all([blobs.sweepPartial(since), evidence.sweepPartial(since)]);
  if (freed.snapshots > 0) await blobs.sweep(await store.snapshots.blobsInUse(), since);
  if (freed.runs === 0) return;
  const shown = db.all<{ hash: string }>(
    'SELECT hash FROM attachments UNION SELECT screenshot FROM measurements UNION SELECT screenshot FROM unfinished_pages',
  );
  await evidence.sweep(new Set(shown.map(({ hash }) => hash)), since);
}

/** Returns how many runs were removed, and how many snapshots released. */
function removeOld({ db, runs, baselines }: Store, site: string, limits: Retention, now: number): number {
  baselines.forgetMissing(site, now - limits.age);
  db.run(
    `DELETE FROM builds WHERE site = ?1 AND (built_at < ?2 OR built_at <= (
       SELECT built_at FROM builds WHERE site = ?1 ORDER BY built_at DESC LIMIT 1 OFFSET ?3))`,
    ...[site, now - limits.age, limits.runs],
  );
  // The gauges are read from these two.
  const shown = [runs.latest(site), runs.latest(site, { audited: true })].map((run) => run?.id ?? 0);
  const removed = db.all(
    `DELETE FROM runs WHERE site = ?1 AND finished_at IS NOT NULL AND id NOT IN (?4, ?5)
       AND (finished_at < ?2 OR id IN (
         SELECT id FROM runs WHERE site = ?1 AND finished_at IS NOT NULL ORDER BY id DESC LIMIT -1 OFFSET ?3))
       AND id NOT IN (SELECT run_id FROM baselines UNION SELECT run_id FROM baseline_pages UNION SELECT run_id FROM outbox)
     RETURNING id`,
    ...[site, now - limits.age, limits.runs, ...shown],
  );
  return removed.length + baselines.releaseSnapshots(site, limits.runs);
}

function removeUnusedSnapshots({ db }: Store): number {
  const all = db.all<{ id: string; used: number }>(`SELECT id,
    EXISTS (SELECT 1 FROM runs WHERE snapshot_id = snapshots.id)
      OR EXISTS (SELECT 1 FROM builds WHERE snapshot_id = snapshots.id)
      OR EXISTS (SELECT 1 FROM measurements WHERE snapshot_id = snapshots.id) AS used
    FROM snapshots`);
  const unused = all.filter(({ used }) => !used);
  if (unused.length < all.length * MIN_UNUSED_SHARE) return 0;
  for (const { id } of unused) db.run('DELETE FROM snapshots WHERE id = ?', id);
  return unused.length;
}
