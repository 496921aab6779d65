import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Blobs } from '../../src/build/blobs.js';
import { UsageError } from '../../src/runtime/errors.js';
import { Db } from '../../src/store/database.js';
import { openStore } from '../../src/store/store.js';
import { folder } from '../support/files.js';
import { filesIn } from '../support/output.js';

const storeBlob = (dir) => new Blobs(join(dir, 'blobs')).put(Buffer.from('a page'));

it.each([
  ['is gone', () => undefined],
  ['has no bytes', (file) => ['', '-wal'].forEach((end) => writeFileSync(file + end, end))],
  ['has no tables', (file) => new Db(file, []).close()],
])('refuses blobs whose database %s, and changes nothing', async (_, lose) => {
  const dir = folder();
  await storeBlob(dir);
  lose(join(dir, 'vitalsd.db'));
  const before = filesIn(dir);
  expect(() => openStore(dir)).toThrow(UsageError);
  expect(() => openStore(dir)).toThrow(/from a backup.*To start afresh.*blobs away/);
  expect(filesIn(dir)).toEqual(before);
  rmSync(join(dir, 'blobs'), { recursive: true });
  openStore(dir).db.close();
});

it("opens a folder that only a worker has used, and one whose first run didn't end", async () => {
  const dir = folder({ 'vitalsd.db': '', 'blobs/partial/a': 'half' });
  await storeBlob(join(dir, 'workers/0'));
  openStore(dir).db.close();
  await storeBlob(dir);
  const { db, runs } = openStore(dir);
  expect(runs.latest('site')).toBeUndefined();
  db.close();
});
