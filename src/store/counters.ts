import type { Db } from './database.js';

/** Reads a counter of the site, or of one of its pages. */
export type CounterReader = (name: string, page?: string) => number | undefined;

/** Counts and last values that outlive both the process and the runs that made them. */
export class Counters {
  constructor(private readonly db: Db) {}

  add(site: string, name: string, amount: number, page = ''): void {
    const sql =
      'INSERT INTO tallies VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET value = value + excluded.value';
    this.db.run(sql, site, name, page, amount);
  }

  set(site: string, name: string, value: number): void {
    this.db.run(`INSERT OR REPLACE INTO tallies VALUES (?, ?, '', ?)`, site, name, value);
  }

  /** Forgets the pages that are no longer audited. */
  keepPages(site: string, pages: readonly string[]): void {
    const sql = `DELETE FROM tallies WHERE site = ? AND page != '' AND page NOT IN (SELECT value FROM json_each(?))`;
    this.db.run(sql, site, JSON.stringify(pages));
  }

  of(site: string): CounterReader {
    const rows = this.db.all<{ name: string; page: string; value: number }>(
      'SELECT * FROM tallies WHERE site = ?',
      site,
    );
    const values = new Map(rows.map(({ name, page, value }) => [`${name} ${page}`, value]));
    return (name, page = '') => values.get(`${name} ${page}`);
  }
}
