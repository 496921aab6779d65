import Database from 'libsql';
import { messageOf, UsageError } from '../runtime/errors.js';
import { MIGRATIONS } from './migrations.js';

type Value = string | number | null;

/** A SQLite file, brought up to the newest schema when it is opened. */
export class Db {
  readonly #db: Database.Database;
  readonly #statements = new Map<string, Database.Statement>();
  #inTransaction = false;

  constructor(file: string, migrations: readonly string[] = MIGRATIONS) {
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
    if (this.#version() === migrations.length) return;
    this.transaction(() => {
      for (const migration of migrations.slice(this.#version())) this.#db.exec(migration);
      this.#db.exec(`PRAGMA user_version = ${migrations.length}`);
    });
  }

  all<Row>(sql: string, ...values: Value[]): Row[] {
    return this.#prepare(sql).all(values) as Row[];
  }

  get<Row>(sql: string, ...values: Value[]): Row | undefined {
    return this.all<Row>(sql, ...values)[0];
  }

  /** Returns the id of the row that was inserted last. */
  run(sql: string, ...values: Value[]): number {
    return Number(this.#prepare(sql).run(values).lastInsertRowid);
  }

  transaction<T>(work: () => T): T {
    if (this.#inTransaction) return work();
    this.#db.exec('BEGIN IMMEDIATE');
    this.#inTransaction = true;
    try {
      const result = work();
      this.#db.exec('COMMIT');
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
