import type { Comparison } from '../judge/comparison.js';
import type { Measurement } from '../judge/sample.js';
import type { Db } from './database.js';

/** What a run keeps of one page under one profile. */
export interface PageRecord {
  /** null if the page could not be measured. */
  measurement: Measurement | null;
  /** What small changes are added up from: the page as it was when it was new, accepted or last improved. */
  anchor: Measurement | null;
  /** The comparison, and the hash of all that it rests on besides the measurement. */
  judged: { basis: string; comparison: Comparison } | null;
}

/** By profile and path. */
export type PageRecords = ReadonlyMap<string, PageRecord>;

export class Measurements {
  constructor(private readonly db: Db) {}

  save(runId: number, pages: PageRecords): void {
    for (const [page, { measurement, anchor, judged }] of pages) {
      const sql =
        'INSERT INTO run_pages (run_id, page, measurement_id, anchor_id, judged) VALUES (?, ?, ?, ?, ?)';
      this.db.run(
        sql,
        runId,
        page,
        this.#saveOnce(measurement),
        this.#saveOnce(anchor),
        judged && JSON.stringify(judged),
      );
    }
  }

  ofRun(runId: number): PageRecords {
    return this.#load('SELECT * FROM run_pages WHERE run_id = ?', runId);
  }

  ofBaseline(site: string): PageRecords {
    return this.#load(`SELECT *, NULL AS judged FROM baseline_pages WHERE site = ?`, site);
  }

  #load(sql: string, owner: string | number): PageRecords {
    type Row = { page: string } & Record<'measurement_id' | 'anchor_id' | 'judged', string | null>;
    const read = (id: string | null): Measurement | null => {
      const row = this.db.get<{ data: string }>('SELECT data FROM measurements WHERE id = ?', id);
      return row ? (JSON.parse(row.data) as Measurement) : null;
    };
    return new Map(
      this.db.all<Row>(sql, owner).map((row) => {
        const measurement = read(row.measurement_id);
        const anchor = row.anchor_id === row.measurement_id ? measurement : read(row.anchor_id);
        return [
          row.page,
          { measurement, anchor, judged: JSON.parse(row.judged ?? 'null') as PageRecord['judged'] },
        ];
      }),
    );
  }

  #saveOnce(measurement: Measurement | null): string | null {
    if (!measurement) return null;
    const { id, snapshotId } = measurement;
    if (!this.db.get('SELECT 1 FROM measurements WHERE id = ?', id)) {
      const sql = 'INSERT INTO measurements (id, snapshot_id, data) VALUES (?, ?, ?)';
      this.db.run(sql, id, snapshotId, JSON.stringify(measurement));
    }
    return id;
  }
}
