import type { Db } from './database.js';

/** A message names its run and its receiver. The text and the credentials are looked up when it is sent. */
export interface Envelope {
  /** The receiver. */
  channel: string;
  /** A channel's messages with the same key are delivered in order. Stored in the `lane` column. */
  orderingKey: string;
  runId: number;
  kind: 'broke' | 'recovered' | 'pending' | 'verdict' | 'comment';
  commit: string | null;
}

export interface Message extends Envelope {
  id: number;
  createdAt: number;
  dueAt: number;
  attempts: number;
}

export function isNotification(kind: Envelope['kind']): kind is 'broke' | 'recovered' {
  return kind === 'broke' || kind === 'recovered';
}

/** The undelivered messages, and the problems that have already been announced. */
export class Outbox {
  constructor(private readonly db: Db) {}

  add({ channel, orderingKey, runId, kind, commit }: Envelope, holdMs = 0): void {
    const sql =
      'INSERT INTO outbox (channel, lane, run_id, kind, commit_sha, created_at, due_at) VALUES (?, ?, ?, ?, ?, ?, ?)';
    this.db.run(sql, channel, orderingKey, runId, kind, commit, Date.now(), Date.now() + holdMs);
  }

  /** For a receiver that only shows the newest message of an ordering key. */
  replace(envelope: Envelope): void {
    this.db.run('DELETE FROM outbox WHERE channel = ? AND lane = ?', envelope.channel, envelope.orderingKey);
    this.add(envelope);
  }

  /** Ends the hold on a run's messages. */
  release(runId: number): void {
    this.db.run(
      `UPDATE outbox SET due_at = ? WHERE run_id = ? AND kind = 'broke' AND attempts = 0`,
      Date.now(),
      runId,
    );
  }

  /** The first message of each ordering key, the soonest first. */
  heads(): Message[] {
    return this.db
      .all(`SELECT id, channel, lane AS orderingKey, run_id AS runId, kind, commit_sha AS "commit", created_at AS createdAt,
      due_at AS dueAt, attempts FROM outbox WHERE id IN (SELECT min(id) FROM outbox GROUP BY channel, lane) ORDER BY due_at, id`);
  }

  /** Whether this process may send the message. No other will before `until`. */
  claim({ id, attempts }: Message, until: number): boolean {
    const sql =
      'UPDATE outbox SET due_at = ?, attempts = attempts + 1 WHERE id = ? AND attempts = ? RETURNING id';
    return this.db.all(sql, until, id, attempts).length > 0;
  }

  postpone(id: number, until: number): void {
    this.db.run('UPDATE outbox SET due_at = ? WHERE id = ?', until, id);
  }

  remove(id: number): void {
    this.db.run('DELETE FROM outbox WHERE id = ?', id);
  }

  /** Whether a later message with the same ordering key is waiting. */
  hasSuccessor({ id, channel, orderingKey }: Message): boolean {
    return (
      this.db.all('SELECT id FROM outbox WHERE channel = ? AND lane = ? AND id > ?', channel, orderingKey, id)
        .length > 0
    );
  }

  /** Without comments, which wait for as long as their branch has no pull request. */
  size(): number {
    return (
      this.db.get<{ size: number }>(`SELECT count(*) AS size FROM outbox WHERE kind != 'comment'`)?.size ?? 0
    );
  }

  announced(site: string): string[] {
    const sql = 'SELECT problem FROM announced WHERE site = ?';
    return this.db.all<{ problem: string }>(sql, site).map(({ problem }) => problem);
  }

  /** Records a site's problems. Returns `broke` if one is new, and `recovered` if the last is gone. */
  recordProblems(site: string, problems: readonly string[]): 'broke' | 'recovered' | null {
    if (problems.length === 0) {
      return this.db.all('DELETE FROM announced WHERE site = ? RETURNING site', site).length > 0
        ? 'recovered'
        : null;
    }
    const sql = 'INSERT OR IGNORE INTO announced SELECT ?, value FROM json_each(?) RETURNING site';
    return this.db.all(sql, site, JSON.stringify(problems)).length > 0 ? 'broke' : null;
  }
}
