import type { Comparison } from '../model/comparison.js';
import { pointOf, type RunFinder } from '../model/detail.js';
import type { Measurement } from '../model/measurement.js';
import { type PageReport, type Report, keyOf } from '../model/report.js';
import type { Db } from './database.js';
import { upgradeComparison, upgradeMeasurement } from './upgrade.js';

/** What a run keeps of one page under one profile. */
export interface PageRecord {
  /** null if the page could not be measured. */
  measurement: Measurement | null;
  /** The reference for cumulative small changes: the page as it was when it was new, accepted or last improved. */
  anchor: Measurement | null;
  /** What it was compared with. */
  base: Measurement | null;
  judged: Judged | null;
  /** Of a baseline: a probe missed a regression of this page. */
  isProbeMissed?: boolean;
}

/** A comparison that the next run may keep. */
export interface Judged {
  /** The hash of the baseline and the settings that it depends on. */
  basis: string;
  comparison: Comparison;
  /** How many runs have tried to decide it. */
  attempts?: number | undefined;
  /** The commit after which to look for a regression, if that is not the one at which the page last passed. */
  since?: string | null | undefined;
}

/** By profile and path. */
export type PageRecords = ReadonlyMap<string, PageRecord>;

type Row = { page: string; probe_missed?: number } & Record<
  'measurement_id' | 'anchor_id' | 'base_id' | 'judged',
  string | null
>;

export class Measurements {
  constructor(private readonly db: Db) {}

  save(runId: number, pages: PageRecords, reports: readonly PageReport[]): void {
    const shown = reports.filter((page) => pages.has(keyOf(page)));
    const points = new Map(shown.map((page) => [keyOf(page), JSON.stringify(pointOf(page))]));
    const sql =
      'INSERT INTO run_pages (run_id, page, measurement_id, anchor_id, base_id, judged, point) VALUES (?, ?, ?, ?, ?, ?, ?)';
    for (const [page, { measurement, anchor, base, judged }] of pages) {
      const ids = [measurement, anchor, base].map((one) => one && this.saveOnce(one));
      this.db.run(sql, runId, page, ...ids, judged && JSON.stringify(judged), points.get(page) ?? null);
    }
  }

  /** Forgets what a run saved before it was interrupted. */
  clear(runId: number): void {
    this.db.run('DELETE FROM run_pages WHERE run_id = ?', runId);
  }

  ofRun(runId: number): PageRecords {
    return this.#load('SELECT * FROM run_pages WHERE run_id = ?', runId);
  }

  ofPage(runId: number, page: string): PageRecord | undefined {
    return this.#load('SELECT * FROM run_pages WHERE run_id = ? AND page = ?', runId, page).get(page);
  }

  /** A page's measurements in the latest runs in which it did not regress, back to one that was accepted. The newest is first. */
  lastNoWorse(site: string, page: string, limit: number): Measurement[] {
    const sql = `WITH accepted AS (SELECT coalesce(max(id), 0) AS id FROM runs WHERE site = ?1 AND summary ->> '$.accepted')
      SELECT run_id AS page, measurement_id, NULL AS anchor_id, NULL AS base_id, NULL AS judged
      FROM runs JOIN run_pages ON run_id = runs.id, accepted
      WHERE site = ?1 AND run_pages.page = ?2 AND measurement_id IS NOT NULL AND run_id >= accepted.id
        AND (run_id = accepted.id OR run_pages.judged ->> '$.comparison.result' IS NOT 'regressed')
      ORDER BY run_id DESC LIMIT ?3`;
    return [...this.#load(sql, site, page, limit).values()].flatMap(({ measurement }) => measurement ?? []);
  }

  /** undefined for a page whose baseline has not been measured. */
  ofBaseline(site: string, page: string): PageRecord | undefined {
    const sql = `SELECT *, NULL AS base_id, NULL AS judged FROM baseline_pages
      WHERE site = ? AND page = ? AND measurement_id IS NOT NULL`;
    return this.#load(sql, site, page).get(page);
  }

  /**
   * Finds, among a site's runs up to this one, the first that has a measurement and made its build. A run that only reused
   * it does not count. One that no run took, such as the idle daemon's, goes by its build and commit alone.
   */
  runFinder({ site, id: last }: Pick<Report, 'site' | 'id'>): RunFinder {
    const sql = `SELECT id FROM runs WHERE site = ?1 AND id <= coalesce(?2, id) AND snapshot_id = ?3
      ORDER BY id IN (SELECT run_id FROM run_pages WHERE measurement_id = ?4) AND commit_sha IS ?5 DESC,
        commit_sha IS ?5 DESC, id LIMIT 1`;
    return ({ id, snapshotId, commit }) =>
      this.db.get<{ id: number }>(sql, site, last, snapshotId, id, commit)?.id ?? null;
  }

  unfinished(site: string, page: string): Measurement | undefined {
    const row = this.db.get<{ data: string }>(
      'SELECT data FROM unfinished_pages WHERE site = ? AND page = ?',
      site,
      page,
    );
    return row && upgradeMeasurement(JSON.parse(row.data) as Measurement);
  }

  saveUnfinished(site: string, page: string, measurement: Measurement): void {
    const screenshot = measurement.samples[0]?.screenshot?.hash ?? null;
    this.db.run(
      'INSERT OR REPLACE INTO unfinished_pages VALUES (?, ?, ?, ?)',
      site,
      page,
      screenshot,
      JSON.stringify(measurement),
    );
  }

  clearUnfinished(site: string): void {
    this.db.run('DELETE FROM unfinished_pages WHERE site = ?', site);
  }

  #load(sql: string, ...values: (string | number)[]): PageRecords {
    const known = new Map<string | null, Measurement | null>([[null, null]]);
    const read = (id: string | null): Measurement | null => {
      if (!known.has(id)) {
        const row = this.db.get<{ data: string; timed_id: string | null }>(
          'SELECT data, timed_id FROM measurements WHERE id = ?',
          id,
        );
        const timed = read(row?.timed_id ?? null);
        known.set(
          id,
          row
            ? { ...upgradeMeasurement(JSON.parse(row.data) as Measurement), ...(timed && { timed }) }
            : null,
        );
      }
      return known.get(id) ?? null;
    };
    const recordOf = (row: Row): PageRecord => ({
      measurement: read(row.measurement_id),
      anchor: read(row.anchor_id),
      base: read(row.base_id),
      judged: parseJudged(row.judged),
      ...(row.probe_missed && { isProbeMissed: true }),
    });
    return new Map(this.db.all<Row>(sql, ...values).map((row) => [row.page, recordOf(row)]));
  }

  saveOnce(measurement: Measurement): string {
    const { timed, ...own } = measurement;
    const { id, snapshotId, samples, takenAt, wanted } = own;
    if (this.db.get('SELECT 1 FROM measurements WHERE id = ?', id)) return id;
    const needsTiming = timed !== undefined || wanted !== undefined;
    this.db.run(
      'INSERT INTO measurements (id, snapshot_id, screenshot, data, timed_id, retime_order) VALUES (?, ?, ?, ?, ?, ?)',
      ...[id, snapshotId, samples[0]?.screenshot?.hash ?? null, JSON.stringify(own)],
      ...[timed ? this.saveOnce(timed) : null, needsTiming ? takenAt : null],
    );
    return id;
  }
}

function parseJudged(json: string | null): Judged | null {
  const judged = JSON.parse(json ?? 'null') as Judged | null;
  return judged && { ...judged, comparison: upgradeComparison(judged.comparison) };
}
