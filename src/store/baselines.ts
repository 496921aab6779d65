import { isConfirmed, type Comparison } from '../model/comparison.js';
import type { Seen } from '../model/measurement.js';
import {
  type PageReport,
  type Report,
  holdsBaselineBack,
  keyOf,
  mayBeSlower,
  pagesAndJourneys,
} from '../model/report.js';
import type { Db } from './database.js';
import type { Runs, RunSummary } from './runs.js';
import { upgradeComparison } from './upgrade.js';

/** The pages outside the sample that a report does not list, each by its profile and path. */
export interface Unlisted {
  /** They are proven identical to their baseline. */
  identical: readonly string[];
  /** So are these, which were probed too. */
  loaded: readonly PageReport[];
  /** They are unchecked, and wait for a later run. */
  waiting: readonly string[];
  /** The waiting pages that have no other change than the pages that regressed. */
  sameCause: readonly string[];
}

interface Regression extends Pick<PageReport, 'throttling'> {
  comparison: Comparison;
}

export const ALL_LISTED: Unlisted = { identical: [], loaded: [], waiting: [], sameCause: [] };

const KEYS = 'SELECT value FROM json_each(?3)';

/**
 * What each page is compared with. A page's baseline moves only when that page was judged no worse, or was accepted,
 * on the main branch. Nothing else writes these tables, so no caller can break that rule.
 *
 * A page has a row from the first run that finds it. One without a row is compared with the site's baseline, which is
 * the first run, and then the last full run that was no worse or was accepted.
 */
export class Baselines {
  constructor(
    private readonly db: Db,
    private readonly runs: Runs,
  ) {}

  runOf(site: string): number | undefined {
    return this.db.get<{ run_id: number }>('SELECT run_id FROM baselines WHERE site = ?', site)?.run_id;
  }

  /**
   * The site's baseline, for a run of this revision. A first baseline may have been made from uncommitted changes;
   * it no longer counts once they are undone.
   */
  runFor({ site, commit, dirty }: Pick<Report, 'site' | 'commit' | 'dirty'>): RunSummary | undefined {
    const run = this.runs.summary(this.runOf(site));
    return run?.dirty && !run.accepted && !dirty && run.commit === commit ? undefined : run;
  }

  /** For each page that has a row, the run at which it last passed. */
  runsOfPages(site: string): Map<string, number> {
    const sql = 'SELECT page, run_id AS id FROM baseline_pages WHERE site = ?';
    return new Map(this.db.all<{ page: string; id: number }>(sql, site).map(({ page, id }) => [page, id]));
  }

  /** The regressions that pairs have confirmed. Each stays until its page's baseline moves. */
  regressions(site: string): Map<string, Regression> {
    const sql = 'SELECT page, regression FROM baseline_pages WHERE site = ? AND regression IS NOT NULL';
    const rows = this.db.all<{ page: string; regression: string }>(sql, site);
    return new Map(
      rows.map(({ page, regression }) => {
        const { comparison, throttling } = JSON.parse(regression) as Regression;
        return [page, { comparison: upgradeComparison(comparison), throttling }];
      }),
    );
  }

  /** What each page's last load requested. It spares a large site the reading of all its loads. */
  seen(site: string): Map<string, Seen> {
    const sql = `SELECT page, json_extract(data, '$.snapshotId', '$.url', '$.commit', '$.conditions', '$.dependencies') AS fields
      FROM baseline_pages JOIN measurements ON id = measurement_id WHERE site = ?`;
    type Fields = [Seen['snapshotId'], Seen['url'], Seen['commit'], Seen['conditions'], Seen['dependencies']];
    return new Map(
      this.db.all<{ page: string; fields: string }>(sql, site).map(({ page, fields }) => {
        const [snapshotId, url, commit, conditions, dependencies] = JSON.parse(fields) as Fields;
        return [page, { snapshotId, url, commit, conditions, dependencies }];
      }),
    );
  }

  /** For each page that is unchecked, the run since which it has been. */
  waitingSince(site: string): Map<string, number> {
    const sql =
      'SELECT page, waiting_since AS id FROM baseline_pages WHERE site = ? AND waiting_since IS NOT NULL';
    return new Map(this.db.all<{ page: string; id: number }>(sql, site).map(({ page, id }) => [page, id]));
  }

  /** The last run that moved any of a site's baselines. */
  newestRun(site: string): number | undefined {
    const sql = 'SELECT max(run_id) AS id FROM baseline_pages WHERE site = ?';
    return this.db.get<{ id: number | null }>(sql, site)?.id ?? this.runOf(site);
  }

  /** Updates the baselines from a run that has ended, once its pages are saved. */
  update(runId: number, report: Report, { identical, loaded, waiting, sameCause }: Unlisted): void {
    const { site, scope, verdict, dirty } = report;
    const pages = [...pagesAndJourneys(report), ...loaded];
    if (scope === 'preview' || !report.snapshot || pages.length === 0) return;
    this.db.transaction(() => {
      const current = this.runFor(report)?.id ?? undefined;
      if (current === undefined && pages.every(({ error }) => error)) return;
      if (!report.baseline) {
        if (current !== undefined) return;
        this.db.run('DELETE FROM baseline_pages WHERE site = ?', site);
      }
      const found = [...pages.map(keyOf), ...identical, ...waiting];
      this.#addRows(site, current ?? runId, found);
      // Uncommitted changes may be undone, so they replace no baseline. They only fill in a missing one.
      const moves = (page: PageReport): boolean =>
        !holdsBaselineBack(page) && (!dirty || (page.comparison?.result ?? 'new') === 'new');
      this.#moveAudited(site, runId, pages.filter(moves).map(keyOf), 'anchor_id');
      if (sameCause.length > 0)
        this.db.run('UPDATE runs SET accepted_with = ? WHERE id = ?', JSON.stringify(sameCause), runId);
      if (current === undefined) this.#moveSite(site, runId);
      if (scope !== 'partial') {
        const sql = `UPDATE baseline_pages SET waiting_since = iif(page IN (${KEYS}), coalesce(waiting_since, ?2), NULL) WHERE site = ?1`;
        this.db.run(sql, site, runId, JSON.stringify(waiting));
      }
      if (dirty) return;
      for (const page of pages) {
        if (!page.comparison || !isConfirmed(page.comparison)) continue;
        const sql = 'UPDATE baseline_pages SET regression = ? WHERE site = ? AND page = ?';
        this.db.run(
          sql,
          JSON.stringify({ comparison: page.comparison, throttling: page.throttling }),
          site,
          keyOf(page),
        );
      }
      if (scope === 'partial') return;

      this.#onPages(
        `UPDATE baseline_pages SET run_id = ?2, regression = NULL WHERE site = ?1 AND page IN (${KEYS})`,
        site,
        runId,
        identical,
      );
      this.#onPages(
        `UPDATE baseline_pages SET missing_since = iif(page IN (${KEYS}), NULL, coalesce(missing_since, ?2)) WHERE site = ?1`,
        site,
        Date.parse(report.finishedAt),
        found,
      );
      if (verdict === 'pass' || (!report.error && !pages.some(holdsBaselineBack)))
        this.#moveSite(site, runId);
    });
  }

  /**
   * Makes a run the baseline of the pages that it measured, and of the waiting pages that have the same change. It also
   * becomes the anchor of the pages whose slowdown is accepted. A page that it could not load, or that waits with a
   * change of its own, stays as it was.
   */
  accept(runId: number, report: Report): void {
    const [{ site, scope }, pages] = [report, pagesAndJourneys(report)];
    if (scope === 'preview') throw new Error('Only a run of the main branch can be accepted');
    const sql = 'SELECT accepted_with AS pages FROM runs WHERE id = ?';
    const sameCause = JSON.parse(
      this.db.get<{ pages: string | null }>(sql, runId)?.pages ?? '[]',
    ) as string[];
    const lostBaseline = pages.filter(({ error }) => error?.code === 'baseline-failed').map(keyOf);
    this.db.transaction(() => {
      this.#onPages(
        `INSERT OR REPLACE INTO baseline_pages (site, page, run_id) SELECT ?1, value, ?2 FROM json_each(?3)`,
        site,
        runId,
        [...sameCause, ...lostBaseline],
      );
      this.#moveAudited(site, runId, pages.filter(mayBeSlower).map(keyOf), 'measurement_id');
      this.#moveAudited(site, runId, pages.filter((page) => !mayBeSlower(page)).map(keyOf), 'anchor_id');
      if (scope === 'main' || this.runOf(site) === undefined) this.#moveSite(site, runId);
    });
  }

  /** The pages whose baseline has reused timings or too few samples, the oldest first. */
  dueForTiming(): { site: string; page: string; measurementId: string }[] {
    return this.db.all(`SELECT site, page, measurement_id AS measurementId FROM baseline_pages
      JOIN measurements ON id = measurement_id WHERE retime_order IS NOT NULL AND missing_since IS NULL ORDER BY retime_order`);
  }

  /** Gives a page's baseline timings of its own. It is the same version of the page, so the baseline does not move. */
  replaceTimings(site: string, page: string, measurementId: string): void {
    const sql = `UPDATE baseline_pages SET anchor_id = iif(anchor_id = measurement_id, ?3, anchor_id), measurement_id = ?3
      WHERE site = ?1 AND page = ?2`;
    this.db.run(sql, site, page, measurementId);
  }

  /**
   * Moves pages back to the version that was last timed, because a probe was wrong to judge them no worse.
   * Returns the number of newly marked pages.
   */
  revertProbeMisses(site: string, pages: readonly string[]): number {
    const timedId = 'coalesce((SELECT timed_id FROM measurements WHERE id = measurement_id), measurement_id)';
    const sql = `UPDATE baseline_pages SET probe_missed = 1, measurement_id = ${timedId},
        anchor_id = iif(anchor_id = measurement_id, ${timedId}, anchor_id)
      WHERE site = ? AND NOT probe_missed AND page IN (SELECT value FROM json_each(?)) RETURNING page`;
    return this.db.all(sql, site, JSON.stringify(pages)).length;
  }

  probeMissedPages(site: string): Set<string> {
    const sql = 'SELECT page FROM baseline_pages WHERE site = ? AND probe_missed';
    return new Set(this.db.all<{ page: string }>(sql, site).map(({ page }) => page));
  }

  /**
   * Lets go of the snapshots that only stored timings and anchors hold, but for the `limit` that serve the most pages. A page
   * keeps its baseline, which is the version of its row's run, and is loaded again when that is needed.
   */
  releaseSnapshots(site: string, limit: number): number {
    const snapshotOf = (id: string): string => `(SELECT snapshot_id FROM measurements WHERE id = ${id})`;
    const timedId = '(SELECT timed_id FROM measurements WHERE id = measurement_id)';
    const held = `SELECT snapshot FROM (${['anchor_id', 'measurement_id', timedId]
      .map((id) => `SELECT page, ${snapshotOf(id)} AS snapshot FROM baseline_pages WHERE site = ?1`)
      .join(' UNION ')})
      WHERE snapshot NOT IN (SELECT snapshot_id FROM runs WHERE site = ?1 AND snapshot_id IS NOT NULL)
      GROUP BY snapshot ORDER BY count(*) DESC, snapshot LIMIT -1 OFFSET ?2`;
    const released = this.db.all<{ snapshot: string }>(held, site, limit).map(({ snapshot }) => snapshot);
    const isReleased = (id: string): string => `${snapshotOf(id)} IN (SELECT value FROM json_each(?2))`;
    // After a probe miss, the row's run holds the regression, and only the timed version is free of it.
    const update = (changes: string, condition: string): unknown =>
      this.db.run(
        `UPDATE baseline_pages SET ${changes} WHERE site = ?1 AND NOT probe_missed AND regression IS NULL AND (${condition})`,
        site,
        JSON.stringify(released),
      );
    if (released.length === 0) return 0;
    update(
      'measurement_id = NULL, anchor_id = NULL',
      `${isReleased('measurement_id')} OR ${isReleased(timedId)}`,
    );
    update('anchor_id = measurement_id', isReleased('anchor_id'));
    return released.length;
  }

  /** Forgets the pages that no run has found since `time`. */
  forgetMissing(site: string, time: number): void {
    this.db.run('DELETE FROM baseline_pages WHERE site = ? AND missing_since < ?', site, time);
  }

  #addRows(site: string, runId: number, pages: readonly string[]): void {
    const sql =
      'INSERT OR IGNORE INTO baseline_pages (site, page, run_id) SELECT ?1, value, ?2 FROM json_each(?3)';
    this.#onPages(sql, site, runId, pages);
  }

  #moveAudited(
    site: string,
    runId: number,
    pages: readonly string[],
    anchor: 'anchor_id' | 'measurement_id',
  ): void {
    const sql = `INSERT OR REPLACE INTO baseline_pages (site, page, run_id, measurement_id, anchor_id)
      SELECT ?1, page, run_id, measurement_id, ${anchor} FROM run_pages
      WHERE run_id = ?2 AND measurement_id IS NOT NULL AND page IN (${KEYS})`;
    this.#onPages(sql, site, runId, pages);
  }

  #moveSite(site: string, runId: number): void {
    this.db.run('INSERT OR REPLACE INTO baselines (site, run_id) VALUES (?, ?)', site, runId);
  }

  #onPages(sql: string, site: string, value: number, pages: readonly string[]): void {
    if (pages.length > 0) this.db.run(sql, site, value, JSON.stringify(pages));
  }
}
