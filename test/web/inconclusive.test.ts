import { join } from 'node:path';
import { expect, it } from 'vitest';
import { openStore } from '../../src/store/store.js';
import { configOf, startDaemon } from '../support/cli.js';
import { folder } from '../support/files.js';
import { inconclusiveReport, INTERVAL } from '../support/judged-reports.js';
import { needs } from '../support/needs.js';
import { html } from '../support/pages.js';
import { visitor } from '../support/visitor.js';

needs('browser')('an inconclusive run', () => {
  it('is never shown as passed, and can be accepted', async () => {
    const site = { source: { path: folder({ 'index.html': html() }) }, triggers: { watch: false } };
    const dir = folder({ 'config.json': configOf(site) });
    const daemon = await startDaemon(dir);
    const { snapshot } = await daemon.report(1);
    const { runs, db } = openStore(join(dir, '.vitalsd'));
    const id = runs.create('site', 'api');
    const report = inconclusiveReport({
      id,
      snapshot,
      commit: 'a'.repeat(40),
      finishedAt: new Date().toISOString(),
    });
    runs.end(id, { state: 'finished', report, configHash: '' });
    db.close();

    const gate = await daemon.request('/api/sites/site/commits/aaaaaaa');
    expect([gate.status, await gate.json()]).toMatchObject([
      200,
      { verdict: 'pass', result: 'inconclusive' },
    ]);
    expect(await (await daemon.request('/api/sites/site/badge.svg')).text()).toContain(
      'vitals: inconclusive',
    );
    const { page, sees, problems } = await visitor();
    const statuses = (within) =>
      page.$$eval(`${within} .status`, (all) => all.map(({ textContent }) => textContent));
    for (const path of ['/', '/sites/site', `/runs/${id}`]) {
      await page.goto(daemon.url + path);
      await sees(INTERVAL);
      expect(await statuses('.banner')).toEqual(['? inconclusive']);
      if (path === '/sites/site')
        await expect.poll(() => statuses('.runs')).toEqual(['? inconclusive', '✓ passed']);
    }
    await sees('Accept as baseline');
    expect(problems).toEqual([]);
  });
});
