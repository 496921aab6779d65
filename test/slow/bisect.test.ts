import { expect, it } from 'vitest';
import { configOf, startDaemon, valueOf, vitalsd } from '../support/cli.js';
import { folder } from '../support/files.js';
import { needs } from '../support/needs.js';
import { NARROW, SLOW_CSS, styled, styledRepository } from '../support/sites.js';

const build = { command: 'test ! -e broken && mkdir -p out && cp -R src/. out', output: 'out' };

needs('browser')('the commit that did it', () => {
  it('is found by bisect among 16, one of which does not build', async () => {
    const repo = styledRepository();
    const changes = {
      7: { broken: '' },
      8: { broken: null },
      10: SLOW_CSS,
      13: { 'src/index.html': styled('Reworded') },
    };
    const commits = Array.from({ length: 16 }, (_, index) =>
      repo.commit({ [`src/note${index}.txt`]: 'x', ...changes[index] }),
    );
    const dir = folder({ 'config.json': configOf({ ...repo.site, build }, NARROW) });
    const { stdout, exitCode } = await vitalsd(['bisect', repo.first, 'main', '--json'], dir);
    const found = JSON.parse(stdout);
    expect([exitCode, found.version, found.culprit, found.finding.cause.url]).toEqual([
      1,
      1,
      commits[10],
      '/site.css',
    ]);
    expect(found.steps[0]).toEqual({ commit: commits[7], result: 'skip', reason: 'it does not build' });

    const swapped = await vitalsd(['bisect', 'main', repo.first], dir);
    expect([swapped.exitCode, swapped.stderr]).toEqual([2, expect.stringContaining('older commit first')]);
    const refs = await vitalsd(['compare', commits[0], commits[5], '--json'], dir);
    expect([refs.exitCode, JSON.parse(refs.stdout).pages[0].comparison.result]).toEqual([0, 'unchanged']);
  });

  it('is narrowed to a range by the daemon, where the run can then be accepted', async () => {
    const repo = styledRepository();
    const daemon = await startDaemon(
      folder({ 'config.json': configOf({ ...repo.site, build, triggers: { poll: false } }, NARROW) }),
    );
    await daemon.report(1);
    const commits = [{}, { broken: '' }, { broken: null, ...SLOW_CSS }, {}, {}].map((change) =>
      repo.commit(change),
    );
    const { id } = await daemon.post('/api/sites/site/runs');
    await expect
      .poll(async () => (await daemon.json(`/api/runs/${id}`)).findings?.[0].range)
      .toEqual({ good: commits[0], bad: commits[2], commits: 2 });

    const regressed = async () =>
      valueOf(await daemon.metrics(), 'vitalsd_page_regressed', { metric: 'lcp' });
    expect(await regressed()).toBe(1);
    await daemon.post(`/api/runs/${id}/accept`);
    expect([await regressed(), (await daemon.json('/api/sites')).sites[0].baselineRun]).toEqual([0, id]);
  });

  it('is not needed to compare two folders', async () => {
    const dir = folder({
      'config.json': configOf({ ...styledRepository().site }, NARROW),
      'old/index.html': styled(),
      'old/site.css': '',
      'new/index.html': styled(),
      'new/site.css': SLOW_CSS['src/site.css'],
    });
    const { stdout, exitCode } = await vitalsd(['compare', 'old', 'new', '--config', 'config.json'], dir);
    expect([exitCode, stdout]).toEqual([
      1,
      expect.stringMatching(
        /FAIL {2}1 page regressed: render-blocking stylesheet grew by 9\d KB \(\/site.css\)/,
      ),
    ]);
  });
});
