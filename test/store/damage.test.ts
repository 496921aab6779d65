import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { sha256 } from '../../src/util/hash.js';
import { openStore } from '../../src/store/store.js';
import { configOf, vitalsd } from '../support/cli.js';
import { folder, write } from '../support/files.js';
import { needs } from '../support/needs.js';
import { noise, padding } from '../support/pages.js';
import { useServices } from '../support/services.js';
import { styled } from '../support/sites.js';

const CSS = padding(5000);

needs('browser')('a damaged stored file', () => {
  const { project } = useServices();
  const start = async () => {
    const path = folder({ 'index.html': styled(), 'site.css': CSS });
    const site = project({ source: { path }, compare: { reuseFor: '0s', minMs: 2000 } });
    const [first] = (await site.run()).pages;
    return { ...site, path, first, stored: site.storeServicesFor().blobs.pathOf(sha256(CSS)) };
  };

  it('is repaired by the next build that has it', async () => {
    const { run, stored } = await start();
    writeFileSync(stored, 'damaged');
    expect((await run()).verdict).toBe('pass');
    expect(readFileSync(stored, 'utf8')).toBe(CSS);
  });

  it('in its compressed form is made again, and so is the load that got it', async () => {
    const { run, stored, first } = await start();
    writeFileSync(`${stored}.br`, noise(100));
    const { verdict, pages, loads, probes } = await run();
    expect([verdict, loads, probes, pages[0].warnings]).toEqual(['pass', 2, 0, []]);
    expect(pages[0].transferBytes.stylesheet).toBeCloseTo(first.transferBytes.stylesheet, -2);
  });

  it('of the baseline gives an error with the remedy, and no numbers', async () => {
    const { run, stored, path } = await start();
    writeFileSync(stored, 'damaged');
    write(path, { 'site.css': padding(5000, 1) });
    const { verdict, pages } = await run();
    expect([verdict, pages[0].comparison]).toEqual(['error', null]);
    expect(pages[0].error.message).toMatch(/damaged or gone.*accept this run/);
  });
});

it.each(['serve', 'run'])(
  '%s refuses a database with a damaged page, and leaves it as it is',
  async (command) => {
    const dir = folder({ 'config.json': configOf({ source: { path: folder() } }) });
    const file = join(dir, '.vitalsd/vitalsd.db');
    const { db } = openStore(join(dir, '.vitalsd'));
    db.all('PRAGMA wal_checkpoint(TRUNCATE)');
    db.close();
    const damaged = readFileSync(file).fill(7, 5 * 4096, 6 * 4096);
    writeFileSync(file, damaged);
    expect(await vitalsd([command], dir)).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('was left as it is'),
    });
    expect(readFileSync(file).equals(damaged)).toBe(true);
  },
);
