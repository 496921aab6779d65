import { statSync } from 'node:fs';
import Database from 'libsql';
import { codeOf, messageOf, UsageError } from '../runtime/errors.js';
import { MIGRATIONS } from './migrations.js';

type Value = string | number | null;

/** A SQLite file, brought up to the newest schema when it is opened. */
export class Db {
  readonly #db: Database.Database;
  readonly #statements = new Map<string, Database.Statement>();
  #inTransaction = false;
  /** Whether the disk refused the last write. */
  isFull = false;
  /** The inodes of the file and its write-ahead log, and the file's size when it was last found intact. */
  readonly #opened: { inodes: string; size: number };

  constructor(
    private readonly file: string,
    migrations: readonly string[] = MIGRATIONS,
  ) {
    try {
      this.#db = new Database(file);
      this.#db.exec('PRAGMA busy_timeout = 10000');
      this.#requireKnownVersion(file, migrations);
      this.#requireIntact();
      this.#db.exec('PRAGMA journal_mode = WAL; PRAGMA foreign_keys = ON');
    } catch (error) {
      if (error instanceof UsageError) throw error;
      throw new UsageError(
        `The database ${file} cannot be opened (${messageOf(error)}) and was left as it is. ` +
          'Restore it from a backup, or move the data folder away to start afresh.',
      );
    }
    if (this.#version() < migrations.length)
      this.transaction(() => {
        for (const migration of migrations.slice(this.#version())) this.#db.exec(migration);
        this.#db.exec(`PRAGMA user_version = ${migrations.length}`);
      });
    this.#opened = this.#onDisk();
  }

  /**
   * Whether the file was deleted, replaced or cut short. SQLite would go on from its cache and its open handles. The
   * file is never opened for this, since closing it would drop SQLite's locks.
   */
  isLost(): boolean {
    const { inodes, size } = this.#onDisk();
    if (inodes !== this.#opened.inodes || size === 0) return true;
    try {
      // A VACUUM shrinks it too.
      if (size < this.#opened.size) {
        this.#db.exec('PRAGMA shrink_memory');
        this.#requireIntact();
      }
    } catch {
      return true;
    }
    this.#opened.size = size;
    return false;
  }

  /** A number that changes when another process has written; null if the file cannot be read. */
  outsideWrites(): number | null {
    try {
      return this.get<{ data_version: number }>('PRAGMA data_version')?.data_version ?? null;
    } catch {
      return null;
    }
  }

  all<Row>(sql: string, ...values: Value[]): Row[] {
    return this.#prepare(sql).all(values) as Row[];
  }

  get<Row>(sql: string, ...values: Value[]): Row | undefined {
    return this.all<Row>(sql, ...values)[0];
  }

  /** Returns the id of the row that was inserted last. */
  run(sql: string, ...values: Value[]): number {
    return this.#writing(() => Number(this.#prepare(sql).run(values).lastInsertRowid));
  }

  transaction<T>(work: () => T): T {
    if (this.#inTransaction) return work();
    this.#db.exec('BEGIN IMMEDIATE');
    this.#inTransaction = true;
    try {
      const result = work();
      this.#writing(() => this.#db.exec('COMMIT'));
      return result;
    } catch (error) {
      // After some errors, such as a full disk, SQLite has rolled back by itself.
      if (this.#db.inTransaction) this.#db.exec('ROLLBACK');
      throw error;
    } finally {
      this.#inTransaction = false;
    }
  }

  close(): void {
    this.#statements.clear();
    this.#db.close();
  }

  #writing<T>(write: () => T): T {
    try {
      const result = write();
      if (!this.#db.inTransaction) this.isFull = false;
      return result;
    } catch (error) {
      this.isFull ||= /^SQLITE_(FULL|IOERR)/.test(codeOf(error) ?? '');
      throw error;
    }
  }

  #onDisk(): { inodes: string; size: number } {
    const files = [this.file, `${this.file}-wal`].map((path) => statSync(path, { throwIfNoEntry: false }));
    return { inodes: files.map((stats) => stats?.ino).join(), size: files[0]?.size ?? 0 };
  }

  #prepare(sql: string): Database.Statement {
    const statement = this.#statements.get(sql) ?? this.#db.prepare(sql);
    this.#statements.set(sql, statement);
    return statement;
  }

  #version(): number {
    return this.get<{ user_version: number }>('PRAGMA user_version')?.user_version ?? 0;
  }

  /** Writing to a damaged file would spread the damage. */
  #requireIntact(): void {
    const result = this.get<{ quick_check: string }>('PRAGMA quick_check(1)')?.quick_check;
    if (result !== 'ok') throw new Error(`it is damaged: ${result?.replace(/\s+/g, ' ')}`);
  }

  #requireKnownVersion(file: string, migrations: readonly string[]): void {
    if (this.#version() <= migrations.length) return;
    throw new UsageError(
      `The database ${file} has format ${this.#version()}, and this vitalsd knows formats up to ` +
        `${migrations.length}. It was left as it is. Upgrade vitalsd, or choose another --data-dir.`,
    );
  }
}
