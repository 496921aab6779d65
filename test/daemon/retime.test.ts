import { expect, it } from 'vitest';
import { configOf, dueForTiming, startDaemon, valueOf } from '../support/cli.js';
import { folder } from '../support/files.js';
import { needs } from '../support/needs.js';
import { busy } from '../support/pages.js';
import { NARROW, styled, styledRepository } from '../support/sites.js';

// It stands for any work that a probe cannot see.
const page = (ms, title = 'Hello') => ({
  'src/index.html': styled(`<script>if (!window.__vitalsdClock) { ${busy(ms)} }</script>${title}`),
});

needs('browser')('an idle daemon', () => {
  it('times equivalent pages again, and reports what a probe missed with its commit', async () => {
    const repo = styledRepository(page(0));
    const site = { ...repo.site, triggers: { poll: false }, compare: { ...repo.site.compare, retime: true } };
    const dir = folder({ 'config.json': configOf(site, NARROW) });
    const daemon = await startDaemon(dir);
    const runAfter = async (count, ...commits) => {
      const [commit] = commits.map((files) => repo.commit(files));
      await daemon.post('/api/sites/site/runs');
      expect((await daemon.report(count)).pages[0].reusedBecause).toBe('equivalent');
      return commit;
    };
    await daemon.report(1);

    await runAfter(2, page(0, 'Howdy'));
    expect(dueForTiming(dir)).toBe(1);
    await expect.poll(() => dueForTiming(dir), { interval: 300 }).toBe(0);
    expect(await daemon.runs()).toHaveLength(2);

    const culprit = await runAfter(3, page(600, 'Howdy'), page(600, 'Hello'));
    const { id, verdict, trigger } = await daemon.report(4);
    expect([verdict, trigger]).toEqual(['fail', 'retime']);
    await expect
      .poll(async () => (await daemon.json(`/api/runs/${id}`)).findings[0].culprit?.commit)
      .toBe(culprit);
    expect(valueOf(await daemon.metrics(), 'vitalsd_probe_misses_total')).toBe(1);
  });
});
