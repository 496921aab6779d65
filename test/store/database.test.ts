import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Db } from '../../src/store/database.js';
import { tryLock } from '../../src/store/lock.js';
import { folder } from '../support/files.js';
import { noise } from '../support/pages.js';

const ONE = "CREATE TABLE t (a); INSERT INTO t VALUES ('kept')";
const TWO = 'ALTER TABLE t ADD b DEFAULT 2';

it('applies each migration once, in order, and keeps the data', () => {
  const file = join(folder(), 'a.db');
  new Db(file, [ONE]).close();
  new Db(file, [ONE, TWO]).close();
  expect(new Db(file, [ONE, TWO]).all('SELECT * FROM t')).toEqual([{ a: 'kept', b: 2 }]);
});

it('leaves the old format whole when a migration fails', () => {
  const file = join(folder(), 'a.db');
  new Db(file, [ONE]).close();
  expect(() => new Db(file, [ONE, `${TWO}; NOT SQL`])).toThrow('syntax error');
  expect(new Db(file, [ONE]).all('SELECT * FROM t')).toEqual([{ a: 'kept' }]);
});

it('refuses a newer format', () => {
  const file = join(folder(), 'a.db');
  new Db(file, [ONE, TWO]).close();
  expect(() => new Db(file, [ONE])).toThrow('has format 2, and this vitalsd knows formats up to 1');
});

it('refuses a damaged file, and does not touch it', () => {
  const file = join(folder({ 'a.db': noise(8192) }), 'a.db');
  expect(() => new Db(file)).toThrow('was left as it is');
  expect(readFileSync(file)).toEqual(noise(8192));
});

it('gives a lock to one holder at a time', () => {
  const file = join(folder(), 'a.lock');
  const release = tryLock(file);
  expect(tryLock(file)).toBeNull();
  release();
  const again = tryLock(file);
  expect(again).toBeTypeOf('function');
  again();
});
