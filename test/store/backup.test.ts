import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { tryRemovalLock } from '../../src/store/backup.js';
import { configOf, startDaemon, vitalsd } from '../support/cli.js';
import { folder, write } from '../support/files.js';
import { needs } from '../support/needs.js';
import { linking, simulatedProject } from '../support/simulated.js';
import { NARROW, SLOW_CSS, styledRepository } from '../support/sites.js';

needs('browser')('a backup that was taken in the middle of a run', () => {
  it('opens with its history, and finishes that run against the same baseline', async () => {
    const [repo, gate] = [styledRepository(), folder()];
    const build = {
      ...repo.site.build,
      command: `while [ -e ${gate}/hold ]; do sleep 0.05; done; ${repo.site.build.command}`,
    };
    const site = { ...repo.site, build, triggers: { poll: false }, compare: { bisect: false } };
    const dir = folder({ 'config.json': configOf(site, NARROW) });
    const daemon = await startDaemon(dir);
    const first = await daemon.report(1);
    write(gate, { hold: '' });
    repo.commit({ 'src/site.css': SLOW_CSS });
    await daemon.post('/api/sites/site/runs');
    await expect.poll(async () => (await daemon.active())[0]?.progress?.stage).toBe('build');

    const copy = join(folder(), 'copy');
    expect(await vitalsd(['backup', copy], dir)).toMatchObject({ exitCode: 0 });
    await daemon.stop();
    for (const path of [join(dir, '.vitalsd'), join(gate, 'hold')]) rmSync(path, { recursive: true });

    const restored = await startDaemon(
      folder({ 'config.json': configOf(site, { ...NARROW, dataDir: copy }) }),
    );
    expect(await restored.report(2)).toMatchObject({
      id: 2,
      verdict: 'fail',
      baseline: { commit: repo.first },
    });
    expect(await restored.json('/api/runs/1')).toEqual(first);
    const { candidate } = await restored.json(`/api/runs/1/page?path=/&profile=${first.pages[0].profile}`);
    expect((await restored.request(`/api/evidence/${candidate.screenshot.hash}`)).status).toBe(200);
  });
});

it('no stored file is removed during a backup', async () => {
  const path = folder({ 'index.html': linking([]) });
  const { run, dataDir, store } = simulatedProject({ source: { path } }, { retention: { runs: 1 } });
  const runAgain = (n) => (write(path, { 'index.html': linking([]) + n }), run());
  const release = tryRemovalLock(dataDir);
  for (const n of [1, 2, 3]) await runAgain(n);
  expect(store().runs.get(2)).toBeDefined();
  release();
  await runAgain(4);
  expect(store().runs.get(2)).toBeUndefined();
});

it('a backup overwrites nothing, and needs a database', async () => {
  const { dataDir } = simulatedProject({ source: { path: '.' } });
  const [taken, empty] = [folder({ 'notes.txt': 'Mine' }), folder()];
  for (const [from, to, message] of [
    [dataDir, taken, 'is not empty'],
    [dataDir, join(dataDir, 'copy'), 'inside the data folder'],
    [empty, join(taken, 'copy'), 'There is no vitalsd.db'],
  ])
    expect(await vitalsd(['backup', to, '--data-dir', from], empty)).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining(message),
    });
  expect([readdirSync(taken), existsSync(join(dataDir, 'copy'))]).toEqual([['notes.txt'], false]);
});
