import { transferBytesOf } from '../judge/summarize.js';
import type { PagePoint } from '../model/detail.js';
import { standingVerdict, type Report, type Verdict } from '../model/report.js';
import { runResultOf, type RunResult } from '../model/run-result.js';
import type { Sample } from '../model/sample.js';
import { headline } from '../model/text/headline.js';
import type { Db } from './database.js';
import { upgradeRun, upgradeReport } from './upgrade.js';

export type RunState = 'queued' | 'running' | 'finished' | 'cancelled';

export interface RunRow {
  id: number;
  site: string;
  trigger: string;
  state: RunState;
  scope: Report['scope'];
  branch: string | null;
  queuedAt: number;
  commit: string | null;
  configHash: string | null;
  snapshotId: string | null;
}

/** A report without its pages, for lists. */
export interface RunSummary extends Omit<Report, 'pages' | 'journeys'> {
  headline: string;
  pageCount: number;
  /** The verdict, or `inconclusive`. */
  result: RunResult;
  /** The verdict ignoring accepted regressions. */
  standing: Verdict;
  slowestLcp: number | null;
}

/** One run of the main branch, for a chart. */
export interface HistoryPoint {
  id: number;
  /** null also where the folder held more than its commit. */
  commit: string | null;
  subject: string | null;
  finishedAt: string;
  verdict: Verdict;
  buildMs: number | null;
  buildCpuMs: number | null;
  buildMemoryBytes: number | null;
  outputBytes: number | null;
  slowestLcp: number | null;
  page: PagePoint | null;
}

export interface RunEnd {
  state: 'finished' | 'cancelled';
  report: Report;
  configHash: string;
}

export interface RunFilter {
  scope?: Report['scope'];
  branch?: string | null;
  commit?: string;
  /** It got as far as its pages. */
  audited?: boolean;
}

const COLUMNS =
  'id, site, trigger, state, scope, branch, queued_at AS queuedAt, commit_sha AS "commit", config_hash AS configHash, snapshot_id AS snapshotId';

/** An older summary has no `result`. Its report is then read too, if that may hold an inconclusive page. */
const SUMMARY_COLUMNS = `summary,
  CASE WHEN summary -> '$.result' IS NULL AND instr(report, '"inconclusive"') THEN report END AS report`;

interface SummaryRow {
  summary: string;
  report: string | null;
}

function summaryOf(row: SummaryRow): RunSummary {
  const run = upgradeRun(JSON.parse(row.summary) as Omit<RunSummary, 'result'> & { result?: RunResult });
  const result = row.report === null ? run.verdict : runResultOf(JSON.parse(row.report) as Report);
  return { ...run, result: run.result ?? result };
}

export class Runs {
  constructor(private readonly db: Db) {}

  /** `preview` names a preview branch. */
  create(site: string, trigger: string, preview: string | null = null): number {
    const sql = `INSERT INTO runs (site, trigger, state, scope, branch, queued_at) VALUES (?, ?, 'queued', ?, ?, ?)`;
    return this.db.run(sql, site, trigger, preview === null ? 'main' : 'preview', preview, Date.now());
  }

  setBranch(id: number, branch: string | null): void {
    this.db.run('UPDATE runs SET branch = ? WHERE id = ?', branch, id);
  }

  setState(id: number, state: 'queued' | 'running'): void {
    this.db.run('UPDATE runs SET state = ? WHERE id = ?', state, id);
  }

  end(id: number, { state, report, configHash }: RunEnd): void {
    const { scope, branch, finishedAt, commit, snapshot } = report;
    this.db.run(
      `UPDATE runs SET state = ?, scope = ?, branch = ?, finished_at = ?, commit_sha = ?, config_hash = ?,
         snapshot_id = ? WHERE id = ?`,
      ...[state, scope, branch, Date.parse(finishedAt), commit, configHash, snapshot?.id ?? null, id],
    );
    this.#write(id, report);
  }

  /** Changes a stored report, as another process may be doing too. */
  amend(id: number, change: (report: Report) => Report): void {
    this.db.transaction(() => {
      const report = this.report(id);
      if (report) this.#write(id, change(report));
    });
  }

  #write(id: number, report: Report): void {
    const { pages, ...rest } = { ...report, journeys: undefined };
    const lcps = pages.flatMap(({ metrics, extra }) => (extra ? [] : (metrics.lcp?.median ?? [])));
    const summary: RunSummary = {
      ...rest,
      headline: headline(report),
      pageCount: pages.length,
      result: runResultOf(report),
      standing: standingVerdict(report),
      slowestLcp: lcps.length > 0 ? lcps.reduce((a, b) => Math.max(a, b)) : null,
    };
    this.db.run(
      'UPDATE runs SET summary = ?, report = ? WHERE id = ?',
      JSON.stringify(summary),
      JSON.stringify(report),
      id,
    );
  }

  /** Keeps files in the evidence folder for as long as the run. */
  attach(id: number, hashes: readonly (string | null | undefined)[]): void {
    for (const hash of hashes)
      if (hash) this.db.run('INSERT OR IGNORE INTO attachments VALUES (?, ?)', id, hash);
  }

  remove(id: number): void {
    this.db.run('DELETE FROM runs WHERE id = ?', id);
  }

  get(id: number): RunRow | undefined {
    return this.db.get(`SELECT ${COLUMNS} FROM runs WHERE id = ?`, id);
  }

  report(id: number): Report | undefined {
    const json = this.db.get<{ report: string | null }>('SELECT report FROM runs WHERE id = ?', id)?.report;
    return json ? upgradeReport(JSON.parse(json) as Report) : undefined;
  }

  summary(id: number | undefined): RunSummary | undefined {
    const sql = `SELECT ${SUMMARY_COLUMNS} FROM runs WHERE id = ? AND summary IS NOT NULL`;
    const row = this.db.get<SummaryRow>(sql, id ?? null);
    return row && summaryOf(row);
  }

  /** The runs that are queued or running, the oldest first. */
  unfinished(): RunRow[] {
    return this.db.all(`SELECT ${COLUMNS} FROM runs WHERE finished_at IS NULL ORDER BY id`);
  }

  /** The run that finished last, of the main branch unless the filter says otherwise. */
  latest(
    site: string,
    { scope = 'main', branch, commit, audited = false }: RunFilter = {},
  ): RunRow | undefined {
    return this.db.get(
      `SELECT ${COLUMNS} FROM runs WHERE site = ?1 AND scope = ?2 AND state = 'finished'
         AND (?3 IS NULL OR branch = ?3) AND (?4 IS NULL OR commit_sha = ?4)
         AND (?5 = 0 OR EXISTS (SELECT 1 FROM run_pages WHERE run_id = runs.id))
       ORDER BY finished_at DESC, id DESC LIMIT 1`,
      ...[site, scope, branch ?? null, commit ?? null, Number(audited)],
    );
  }

  /** The last run that judged all pages of just this commit, which may be named by its first digits. */
  ofCommit(site: string, digits: string): number | undefined {
    const sql = `SELECT id FROM runs WHERE site = ? AND commit_sha LIKE ? AND state = 'finished' AND scope != 'partial'
      AND NOT json_extract(summary, '$.dirty') ORDER BY id DESC LIMIT 1`;
    return this.db.get<{ id: number }>(sql, site, `${digits}%`)?.id;
  }

  /** When the page that has been unchecked the longest was first left so. If that run is gone, the next one stands in. */
  uncheckedSince(site: string): number | undefined {
    const sql = `SELECT finished_at AS at FROM runs WHERE site = ?1 AND finished_at IS NOT NULL
      AND id >= (SELECT min(waiting_since) FROM baseline_pages WHERE site = ?1) ORDER BY id LIMIT 1`;
    return this.db.get<{ at: number }>(sql, site)?.at;
  }

  /** The last runs of the main branch, the oldest first, with what they found on one page. */
  history(
    site: string,
    page: string,
    limit: number,
    { since = 0, until = Number.MAX_SAFE_INTEGER } = {},
  ): HistoryPoint[] {
    // A point of format 1 or 2 has no sizes, so they are read from its samples.
    const sql = `SELECT summary, point, CASE WHEN point -> '$.transferBytes' IS NULL
        THEN (SELECT data -> '$.samples' FROM measurements WHERE measurements.id = measurement_id) END AS samples
      FROM runs LEFT JOIN run_pages ON run_id = id AND page = ?
      WHERE site = ? AND scope = 'main' AND state = 'finished' AND finished_at BETWEEN ? AND ?
      ORDER BY finished_at DESC, id DESC LIMIT ?`;
    return this.db
      .all<{ summary: string; point: string | null; samples: string | null }>(
        sql,
        page,
        site,
        since,
        until,
        limit,
      )
      .reverse()
      .map((row) => {
        const { id, commit, subject, dirty, finishedAt, verdict, build, snapshot, slowestLcp } = JSON.parse(
          row.summary,
        ) as RunSummary;
        const point = JSON.parse(row.point ?? 'null') as PagePoint | null;
        const built = build?.status === 'success' ? build : null;
        return {
          id: id ?? 0,
          commit: dirty ? null : commit,
          subject: dirty ? null : subject,
          finishedAt,
          verdict,
          buildMs: built?.durationMs ?? null,
          buildCpuMs: built?.cpuMs ?? null,
          buildMemoryBytes: built?.peakMemoryBytes ?? null,
          outputBytes: snapshot?.bytes ?? null,
          slowestLcp,
          page: point && {
            ...point,
            transferBytes:
              point.transferBytes ?? transferBytesOf(JSON.parse(row.samples ?? '[]') as Sample[]),
          },
        };
      });
  }

  /** The finished runs before and after a run, on its preview branch or else off all previews. With `page`, those that have it. */
  neighbours(
    { id, site, scope, branch }: RunRow,
    page: string | null,
  ): Record<'previous' | 'next', number | null> {
    const sql = `SELECT max(iif(id < ?1, id, NULL)) AS previous, min(iif(id > ?1, id, NULL)) AS next FROM runs
      WHERE site = ?2 AND state = 'finished' AND iif(scope = 'preview', coalesce(branch, ''), NULL) IS ?3
        AND (?4 IS NULL OR EXISTS (SELECT 1 FROM run_pages WHERE run_id = runs.id AND page = ?4))`;
    const preview = scope === 'preview' ? (branch ?? '') : null;
    const row = this.db.get<Record<'previous' | 'next', number | null>>(sql, id, site, preview, page);
    return { previous: row?.previous ?? null, next: row?.next ?? null };
  }

  /** The ids of the last runs of the main branch, the oldest first. */
  idsOnMain(site: string, limit: number, { since = 0, until = Number.MAX_SAFE_INTEGER } = {}): number[] {
    const sql = `SELECT id FROM runs WHERE site = ? AND scope = 'main' AND state = 'finished'
      AND finished_at BETWEEN ? AND ? ORDER BY finished_at DESC, id DESC LIMIT ?`;
    return this.db
      .all<{ id: number }>(sql, site, since, until, limit)
      .map(({ id }) => id)
      .reverse();
  }

  /** The runs that have ended, the newest first. */
  list(
    site: string,
    { limit, before = Number.MAX_SAFE_INTEGER }: { limit: number; before?: number },
  ): RunSummary[] {
    const sql = `SELECT ${SUMMARY_COLUMNS} FROM runs
      WHERE site = ? AND id < ? AND summary IS NOT NULL ORDER BY id DESC LIMIT ?`;
    return this.db.all<SummaryRow>(sql, site, before, limit).map(summaryOf);
  }
}
