import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { MIGRATIONS } from '../../src/store/migrations.js';
import { configOf, ROOT, startDaemon, valueOf } from '../support/cli.js';
import { folder } from '../support/files.js';
import { needs } from '../support/needs.js';
import { padding } from '../support/pages.js';
import { codes } from '../support/reports.js';
import { NARROW, styled } from '../support/sites.js';

needs('browser')('a data folder', () => {
  it.each(MIGRATIONS.map((_, index) => index + 1))(
    'of format %i opens whole, and its baseline still catches a regression',
    async (format) => {
      const path = folder({ 'index.html': styled(), 'site.css': padding(100_000) });
      const site = { source: { path }, profiles: ['narrow'], compare: { minMs: 200, falseAlarmRate: 0.05 } };
      // The fixture's runs are as old as their format.
      const dir = folder({ 'config.json': configOf(site, { ...NARROW, retention: { age: '10000w' } }) });
      cpSync(join(ROOT, `test/store/fixtures/format-${format}`), join(dir, '.vitalsd'), { recursive: true });
      const daemon = await startDaemon(dir);

      expect(await daemon.report(4)).toMatchObject({
        baseline: { runId: 1 },
        findings: [{ cause: { url: '/site.css' } }],
      });
      expect((await daemon.runs()).map(({ verdict }) => verdict)).toEqual(['fail', 'error', 'fail', 'pass']);
      expect((await daemon.json('/api/runs/2')).findings[0].cause.text).toBe(
        'render-blocking stylesheet grew by 15 KB',
      );
      const [[old], [today]] = [(await daemon.json('/api/runs/1')).pages, (await daemon.report(4)).pages];
      expect([old.throttling, codes(old), today.throttling]).toEqual([
        'request',
        ['request-throttling'],
        'connection',
      ]);
      expect(await (await daemon.request('/api/runs/3/log')).text()).toContain('\nbuilding\n');
      const { base, candidate } = await daemon.json('/api/runs/2/page?path=/&profile=narrow');
      expect([base.samples.lcp.length, candidate.samples.lcp.length]).toEqual([3, 3]);
      expect(
        (await daemon.request(`/api/evidence/${base.screenshot.hash}`)).headers.get('content-type'),
      ).toBe('image/jpeg');
      const { runs } = await daemon.json('/api/sites/site/history?path=/&profile=narrow');
      expect(runs[1].page.transferBytes).toEqual((await daemon.json('/api/runs/2')).pages[0].transferBytes);
      expect(valueOf(await daemon.metrics(), 'vitalsd_builds_total', { status: 'success' })).toBe(2);
    },
  );
});
