import type { Measurement } from '../judge/sample.js';
import type { Db } from './database.js';

/** What a run keeps of one page under one profile. */
export interface PageRecord {
  /** null if the page could not be measured. */
  measurement: Measurement | null;
}

export class Measurements {
  constructor(private readonly db: Db) {}

  /** `pages` is keyed by profile and path. */
  save(runId: number, pages: ReadonlyMap<string, PageRecord>): void {
    for (const [page, { measurement }] of pages) {
      const sql = 'INSERT INTO run_pages (run_id, page, measurement_id) VALUES (?, ?, ?)';
      this.db.run(sql, runId, page, this.#saveOnce(measurement));
    }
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
