import { join } from 'node:path';
import { expect, it } from 'vitest';
import { openStore } from '../../src/store/store.js';
import { configOf, startDaemon, valueOf } from '../support/cli.js';
import { folder } from '../support/files.js';
import { partialReport } from '../support/judged-reports.js';
import { needs } from '../support/needs.js';
import { html } from '../support/pages.js';
import { visitor } from '../support/visitor.js';

needs('browser')('a run with unchecked pages and kept timings', () => {
  it('shows both in the UI, the API and the gauges', async () => {
    const site = { source: { path: folder({ 'index.html': html() }) }, triggers: { watch: false } };
    const dir = folder({ 'config.json': configOf(site) });
    const daemon = await startDaemon(dir);
    const first = await daemon.report(1);
    const { runs, measurements, db } = openStore(join(dir, '.vitalsd'));
    const id = runs.create('site', 'api');
    const report = partialReport({
      id,
      snapshot: { ...first.snapshot, id: 'newer' },
      commit: 'a'.repeat(40),
      finishedAt: new Date().toISOString(),
    });
    report.pages[0] = first.pages[0];
    db.transaction(() => {
      db.run(`INSERT INTO snapshots SELECT 'newer', manifest FROM snapshots`);
      runs.end(id, { state: 'finished', report, configHash: '' });
      measurements.save(id, measurements.ofRun(1), report.pages);
      db.run('UPDATE baseline_pages SET waiting_since = ?', id);
    });
    db.close();

    const metrics = await daemon.metrics();
    for (const [evidence, pages] of Object.entries(report.coverage))
      expect(valueOf(metrics, 'vitalsd_coverage_pages', { evidence })).toBe(pages);
    expect(valueOf(metrics, 'vitalsd_unchecked_since_timestamp_seconds')).toBe(
      Date.parse(report.finishedAt) / 1000,
    );
    const gate = await daemon.request('/api/sites/site/commits/aaaaaaa');
    expect((await gate.json()).coverage).toEqual(report.coverage);
    const textOf = async (path) => (await daemon.request(path)).text();
    expect(await textOf('/api/sites/site/badge.svg')).toContain('passing on 375 of 400 pages');
    expect(await textOf(`/api/runs/${id}/report.html`)).toContain('Picture from run 1');

    const { page, sees, text, press, problems } = await visitor();
    const views = {
      '/': ['Passed on 375 of 400 pages', '300 probed', 'Picture from run 1'],
      '/sites/site': ['judged on 375 of 400 pages'],
      [`/runs/${id}/page?path=/&profile=unthrottled`]: [
        'This run: the timings, the screenshot and the file names are from run 1.',
      ],
      [`/runs/${id}`]: ['Passed on 375 of 400 pages', '300 pages passed as unchanged'],
    };
    for (const [path, texts] of Object.entries(views)) {
      await page.goto(daemon.url + path);
      for (const expected of texts) await sees(expected);
      expect(await text()).not.toContain('/post-');
    }
    await press('List them');
    await sees('/post-0/');
    expect(problems).toEqual([]);
  });
});
