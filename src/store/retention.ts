import type { Blobs } from '../build/blobs.js';
import type { Retention } from '../config/compare-schema.js';
import type { Store } from './store.js';

/**
 * Removes what is past the limits, then all that only it referred to. The caller holds the work lock.
 * `busy` has the other sites that it is working on: their runs stay, and so does any file used since they began.
 */
export async function applyRetention(
  { store, blobs, evidence }: { store: Store; blobs: Blobs; evidence: Blobs },
  limits: Retention,
  { now = Date.now(), busy = new Map<string, number>() } = {},
): Promise<void> {
  const { db, runs } = store;
  const freed = db.transaction(() => {
    let removedRuns = 0;
    for (const { site } of db.all<{ site: string }>('SELECT site FROM runs UNION SELECT site FROM builds')) {
      if (busy.has(site)) continue;
      // The gauges are read from these two.
      const shown = [runs.latest(site), runs.latest(site, { audited: true })].map((run) => run?.id ?? 0);
      removedRuns += db.all(
        `DELETE FROM runs WHERE site = ?1 AND finished_at IS NOT NULL AND id NOT IN (?4, ?5)
           AND (finished_at < ?2 OR id IN (
             SELECT id FROM runs WHERE site = ?1 AND finished_at IS NOT NULL ORDER BY id DESC LIMIT -1 OFFSET ?3))
           AND id NOT IN (SELECT run_id FROM baselines UNION SELECT run_id FROM baseline_pages UNION SELECT run_id FROM outbox) RETURNING id`,
        ...[site, now - limits.age, limits.runs, ...shown],
      ).length;
      db.run(
        `DELETE FROM builds WHERE site = ?1 AND (built_at < ?2 OR built_at <= (
           SELECT built_at FROM builds WHERE site = ?1 ORDER BY built_at DESC LIMIT 1 OFFSET ?3))`,
        ...[site, now - limits.age, limits.runs],
      );
    }
    // A baseline's measurements and anchors are those of the runs that it keeps alive.
    if (removedRuns > 0)
      db.run(`DELETE FROM measurements WHERE
      NOT EXISTS (SELECT 1 FROM run_pages WHERE base_id = measurements.id) AND
      NOT EXISTS (SELECT 1 FROM run_pages WHERE measurement_id = measurements.id) AND
      NOT EXISTS (SELECT 1 FROM run_pages WHERE anchor_id = measurements.id)`);
    const snapshots = db.all(`DELETE FROM snapshots WHERE
      NOT EXISTS (SELECT 1 FROM runs WHERE snapshot_id = snapshots.id) AND
      NOT EXISTS (SELECT 1 FROM builds WHERE snapshot_id = snapshots.id) AND
      NOT EXISTS (SELECT 1 FROM measurements WHERE snapshot_id = snapshots.id) RETURNING id`).length;
    return { runs: removedRuns, snapshots };
  });
  const since = Math.min(...busy.values());
  if (freed.snapshots > 0) await blobs.sweep(store.snapshots.blobsInUse(), since);
  if (freed.runs === 0) return;
  const shown = db.all<{ hash: string }>(
    'SELECT hash FROM attachments UNION SELECT screenshot FROM measurements',
  );
  await evidence.sweep(new Set(shown.map(({ hash }) => hash)), since);
}
