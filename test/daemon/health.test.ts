import { chmodSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { configOf, startDaemon } from '../support/cli.js';
import { folder } from '../support/files.js';
import { needs } from '../support/needs.js';

const site = {
  source: { path: '.' },
  triggers: { watch: false },
  build: { command: 'false', output: 'out' },
};
const readiness = async (daemon) => {
  const reply = await daemon.request('/readyz');
  return [reply.status, (await reply.json()).status];
};

it('a browser that does not start shows, although no run has needed it', async () => {
  const dir = folder({
    chromium: '#!/bin/sh\nexit 1',
    'config.json': configOf(site, { browser: { path: './chromium' } }),
  });
  chmodSync(join(dir, 'chromium'), 0o755);
  const daemon = await startDaemon(dir);
  expect(await readiness(daemon)).toEqual([503, 'browser-down']);
  expect(await daemon.metrics()).toContain('\nvitalsd_browser_up 0');
});

needs('browser')('a database', () => {
  it.each([
    ['deleted', (file) => rmSync(file)],
    ['emptied', (file) => truncateSync(file)],
    ['cut short', (file) => truncateSync(file, 8192)],
  ])('that is %s under the daemon shows', async (_, damage) => {
    const dir = folder({ 'config.json': configOf(site) });
    const first = await startDaemon(dir);
    await first.report(1);
    // Stopping moves the write-ahead log into the file.
    await first.stop();
    const daemon = await startDaemon(dir);
    await daemon.report(2);
    expect(await readiness(daemon)).toEqual([200, 'ready']);
    expect(await daemon.metrics()).toMatch(/^vitalsd_browser_up 1$[^]*^vitalsd_database_up 1$/m);
    damage(join(dir, '.vitalsd/vitalsd.db'));
    expect(await readiness(daemon)).toEqual([503, 'database-lost']);
    expect(await daemon.metrics()).toContain('\nvitalsd_database_up 0');
  });
});

it('a run that is queued behind a running one keeps its id across a restart', async () => {
  const build = { command: 'while [ -e hold ]; do sleep 0.05; done; false', output: 'out' };
  const dir = folder({ hold: '', 'config.json': configOf({ ...site, build }) });
  const first = await startDaemon(dir);
  await expect.poll(async () => (await first.active())[0]?.state).toBe('running');
  const { id } = await first.post('/api/sites/site/runs');
  await first.stop();
  rmSync(join(dir, 'hold'));
  const second = await startDaemon(dir);
  await second.report(2);
  expect((await second.runs()).map((run) => run.id)).toEqual([id, 1]);
});
