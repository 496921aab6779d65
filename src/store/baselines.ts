import type { Db } from './database.js';

/** Each site's baseline: a run, and for each page the last passed or accepted run that audited it. */
export class Baselines {
  constructor(private readonly db: Db) {}

  runOf(site: string): number | undefined {
    return this.db.get<{ run_id: number }>('SELECT run_id FROM baselines WHERE site = ?', site)?.run_id;
  }

  /** The commit at which a page last passed. */
  commitOf(site: string, page: string): string | null {
    const sql =
      'SELECT commit_sha FROM baseline_pages p JOIN runs ON runs.id = run_id WHERE p.site = ? AND page = ?';
    return this.db.get<{ commit_sha: string | null }>(sql, site, page)?.commit_sha ?? null;
  }

  /**
   * A partial run leaves the pages that it did not audit as they were, so that it cannot wave their
   * regressions through. Accepting a run also makes it its pages' anchor.
   */
  promote(site: string, runId: number, { partial, accepted }: { partial: boolean; accepted: boolean }): void {
    this.db.transaction(() => {
      this.db.run('INSERT OR REPLACE INTO baselines (site, run_id) VALUES (?, ?)', site, runId);
      if (!partial) this.db.run('DELETE FROM baseline_pages WHERE site = ?', site);
      this.db.run(
        `INSERT OR REPLACE INTO baseline_pages (site, page, run_id, measurement_id, anchor_id)
         SELECT ?, page, run_id, measurement_id, iif(?, measurement_id, anchor_id) FROM run_pages
         WHERE run_id = ? AND measurement_id IS NOT NULL`,
        ...[site, Number(accepted), runId],
      );
    });
  }
}
