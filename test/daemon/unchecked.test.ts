import { expect, it } from 'vitest';
import { COPY_BUILD } from '../support/builds.js';
import { configOf, startDaemon, valueOf } from '../support/cli.js';
import { folder, write } from '../support/files.js';
import { needs } from '../support/needs.js';
import { html } from '../support/pages.js';

needs('browser')('the idle daemon', () => {
  it('goes on with the unchecked pages of the same build', async () => {
    const built = (text) =>
      Object.fromEntries(Array.from({ length: 26 }, (_, page) => [`src/p${page}.html`, html(text)]));
    const site = {
      source: { path: '.' },
      build: COPY_BUILD,
      triggers: { watch: false },
      discovery: { maxPages: 1, timeLimit: '1ms' },
    };
    const dir = folder({ ...built('Hello'), 'config.json': configOf(site) });
    const daemon = await startDaemon(dir);
    await daemon.report(1);

    write(dir, built('Hallo'));
    await daemon.post('/api/sites/site/runs');
    const next = await daemon.report(3);
    expect((await daemon.json('/api/runs/2')).coverage).toMatchObject({ probed: 24, unchecked: 2 });
    expect(next).toMatchObject({
      trigger: 'unchecked',
      build: null,
      verdict: 'pass',
      coverage: { identical: 24, probed: 2, unchecked: 0 },
    });
    expect([
      valueOf(await daemon.metrics(), 'vitalsd_coverage_pages', { evidence: 'unchecked' }),
      await daemon.active(),
    ]).toEqual([0, []]);
  });
});
