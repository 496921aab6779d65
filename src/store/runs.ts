import type { Report } from '../judge/report.js';
import type { Db } from './database.js';

export type RunState = 'queued' | 'running' | 'finished' | 'cancelled';

export interface RunRow {
  id: number;
  site: string;
  trigger: string;
  state: RunState;
  queuedAt: number;
  commit: string | null;
  configHash: string | null;
  snapshotId: string | null;
}

/** A report without its pages, for lists. */
export interface RunSummary extends Omit<Report, 'pages'> {
  headline: string;
  pageCount: number;
}

export interface RunEnd {
  state: 'finished' | 'cancelled';
  report: Report;
  headline: string;
  configHash: string;
}

const COLUMNS =
  'id, site, trigger, state, queued_at AS queuedAt, commit_sha AS "commit", config_hash AS configHash, snapshot_id AS snapshotId';

export class Runs {
  constructor(private readonly db: Db) {}

  create(site: string, trigger: string): number {
    const sql = `INSERT INTO runs (site, trigger, state, queued_at) VALUES (?, ?, 'queued', ?)`;
    return this.db.run(sql, site, trigger, Date.now());
  }

  setState(id: number, state: 'queued' | 'running'): void {
    this.db.run('UPDATE runs SET state = ? WHERE id = ?', state, id);
  }

  end(id: number, { state, report, headline, configHash }: RunEnd): void {
    const { pages, ...rest } = report;
    const summary: RunSummary = { ...rest, headline, pageCount: pages.length };
    this.db.run(
      `UPDATE runs SET state = ?, finished_at = ?, commit_sha = ?, config_hash = ?, snapshot_id = ?, summary = ?,
         report = ? WHERE id = ?`,
      state,
      Date.parse(report.finishedAt),
      report.commit,
      configHash,
      report.snapshot?.id ?? null,
      JSON.stringify(summary),
      JSON.stringify(report),
      id,
    );
  }

  remove(id: number): void {
    this.db.run('DELETE FROM runs WHERE id = ?', id);
  }

  get(id: number): RunRow | undefined {
    return this.db.get(`SELECT ${COLUMNS} FROM runs WHERE id = ?`, id);
  }

  report(id: number): Report | undefined {
    const json = this.db.get<{ report: string | null }>('SELECT report FROM runs WHERE id = ?', id)?.report;
    return json ? (JSON.parse(json) as Report) : undefined;
  }

  summary(id: number | undefined): RunSummary | undefined {
    const json = this.db.get<{ summary: string | null }>(
      'SELECT summary FROM runs WHERE id = ?',
      id ?? null,
    )?.summary;
    return json ? (JSON.parse(json) as RunSummary) : undefined;
  }

  /** The runs that wait or are under way, the oldest first. */
  unfinished(): RunRow[] {
    return this.db.all(`SELECT ${COLUMNS} FROM runs WHERE finished_at IS NULL ORDER BY id`);
  }

  /** The run that finished last; with `audited`, the last that got as far as its pages. */
  latest(site: string, { audited = false } = {}): RunRow | undefined {
    return this.db.get(
      `SELECT ${COLUMNS} FROM runs WHERE site = ? AND state = 'finished'
         AND (? = 0 OR EXISTS (SELECT 1 FROM run_pages WHERE run_id = runs.id))
       ORDER BY finished_at DESC, id DESC LIMIT 1`,
      site,
      Number(audited),
    );
  }

  /** The runs that have ended, the newest first. */
  list(
    site: string,
    { limit, before = Number.MAX_SAFE_INTEGER }: { limit: number; before?: number },
  ): RunSummary[] {
    const sql =
      'SELECT summary FROM runs WHERE site = ? AND id < ? AND summary IS NOT NULL ORDER BY id DESC LIMIT ?';
    return this.db
      .all<{ summary: string }>(sql, site, before, limit)
      .map((row) => JSON.parse(row.summary) as RunSummary);
  }
}
