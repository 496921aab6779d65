import { expect, it } from 'vitest';
import { configOf, startDaemon, vitalsd } from '../support/cli.js';
import { folder } from '../support/files.js';
import { html } from '../support/pages.js';

it('refuses more pages than it has series for, before any load', async () => {
  const pages = Array.from({ length: 7000 }, (_, n) => `/${n}`);
  const site = {
    source: { path: folder({ 'index.html': html() }) },
    pages,
    profiles: ['mobile', 'desktop', 'unthrottled'],
  };
  const { stdout } = await vitalsd(['run', '--json'], folder({ 'config.json': configOf(site) }));
  expect(JSON.parse(stdout)).toMatchObject({ loads: 0, error: { code: 'too-many-pages' } });
});

it('refuses a config of more than 5 MB', async () => {
  const dir = folder({ 'config.json': `{}${' '.repeat(6_000_000)}` });
  expect(await vitalsd(['run'], dir)).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('limit of 5 MB'),
  });
});

it('refuses a request body of more than 64 KB', async () => {
  const daemon = await startDaemon(folder({ 'config.json': configOf({ source: { path: folder() } }) }));
  const statusFor = async (size) =>
    (await daemon.request('/api/sites/site/runs', { method: 'POST', body: 'x'.repeat(size) })).status;
  expect([await statusFor(65_536), await statusFor(65_537)]).toEqual([202, 413]);
});
