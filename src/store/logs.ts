import type { Db } from './database.js';

export interface LogLine {
  /** Counts from 1, dropped lines included. */
  number: number;
  stream: 'stdout' | 'stderr' | 'vitalsd';
  text: string;
}

/** A run keeps this many of its first lines, and of its last. */
export const KEPT_LINES = { head: 1000, tail: 4000 } as const;

export class Logs {
  constructor(private readonly db: Db) {}

  append(runId: number, lines: readonly LogLine[]): void {
    const last = lines.at(-1);
    if (!last) return;
    this.db.transaction(() => {
      for (const { number, stream, text } of lines) {
        this.db.run(
          'INSERT INTO log_lines (run_id, number, stream, text) VALUES (?, ?, ?, ?)',
          runId,
          number,
          stream,
          text,
        );
      }
      const sql = 'DELETE FROM log_lines WHERE run_id = ? AND number > ? AND number <= ?';
      this.db.run(sql, runId, KEPT_LINES.head, last.number - KEPT_LINES.tail);
    });
  }

  /** The number of the last line. */
  length(runId: number): number {
    return (
      this.db.get<{ last: number | null }>(
        'SELECT max(number) AS last FROM log_lines WHERE run_id = ?',
        runId,
      )?.last ?? 0
    );
  }

  clear(runId: number): void {
    this.db.run('DELETE FROM log_lines WHERE run_id = ?', runId);
  }

  /** The log as text, with a line that says where lines were dropped. */
  read(runId: number): string {
    const lines = this.db.all<LogLine>(
      'SELECT number, text FROM log_lines WHERE run_id = ? ORDER BY number',
      runId,
    );
    return lines
      .map(({ number, text }, index) => {
        const dropped = number - (lines[index - 1]?.number ?? 0) - 1;
        return `${dropped > 0 ? `[${dropped} lines dropped]\n` : ''}${text}\n`;
      })
      .join('');
  }
}
