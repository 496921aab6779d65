import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { COPY_BUILD, gated } from '../support/builds.js';
import { configOf, startDaemon, valueOf, vitalsd } from '../support/cli.js';
import { folder, write } from '../support/files.js';
import { needs } from '../support/needs.js';
import { html } from '../support/pages.js';
import { isRunning } from '../support/programs.js';
import { repository } from '../support/repository.js';

const HOME = { 'src/index.html': html() };

needs('browser', 'git')('the daemon', () => {
  it('runs once at the start and once for an edit, though its data and output lie in the watched folder', async () => {
    const dir = folder({
      ...HOME,
      'config.json': configOf({ source: { path: '.' }, build: COPY_BUILD }, { dataDir: 'state' }),
    });
    const daemon = await startDaemon(dir);
    await daemon.report(1);
    write(dir, { 'src/new.html': html() });
    expect(await daemon.report(2)).toMatchObject({
      trigger: 'watch',
      pages: [{ path: '/' }, { path: '/new.html' }],
    });
    await sleep(1000);
    expect([(await daemon.runs()).length, await daemon.active()]).toEqual([2, []]);
  });

  it('collapses the commits that arrive during a run into one run of the newest', async () => {
    const repo = repository(HOME);
    const gate = gated();
    const daemon = await startDaemon(
      folder({
        'config.json': configOf({
          source: { git: repo.dir },
          triggers: { poll: '100ms' },
          build: gate.build,
        }),
      }),
    );
    await gate.reached();
    await expect
      .poll(async () => (await daemon.request('/api/runs/1/log')).text())
      .toContain('\nwaiting-2\n');
    repo.commit();
    await expect.poll(async () => valueOf(await daemon.metrics(), 'vitalsd_queue_depth')).toBe(1);
    repo.commit();
    const newest = repo.commit();
    expect(await daemon.post('/api/sites/site/runs')).toEqual({ id: 2 });
    await sleep(500);
    gate.open();
    await daemon.report(2);
    await sleep(500);
    expect((await daemon.runs()).map(({ commit }) => commit)).toEqual([newest, repo.first]);
    expect(await daemon.active()).toEqual([]);
  });

  it('serves several sites, and carries on past a failed build and an unreachable remote', async () => {
    const repo = repository(HOME);
    renameSync(join(repo.dir, '.git'), join(repo.dir, 'away'));
    const sites = [
      { name: 'remote', source: { git: repo.dir }, triggers: { poll: '100ms' }, build: COPY_BUILD },
      {
        name: 'broken',
        source: { path: folder() },
        triggers: { every: '500ms' },
        build: { command: 'false', output: 'out' },
      },
    ];
    const daemon = await startDaemon(folder({ 'config.json': configOf(sites) }));
    expect(await daemon.report(2, 'broken')).toMatchObject({ trigger: 'timer', verdict: 'error' });
    await expect
      .poll(async () => valueOf(await daemon.metrics(), 'vitalsd_source_up', { site: 'remote' }))
      .toBe(0);
    renameSync(join(repo.dir, 'away'), join(repo.dir, '.git'));
    expect(await daemon.report(1, 'remote')).toMatchObject({ verdict: 'pass', commit: repo.first });
    expect(daemon.log().match(/cannot be reached/g)).toHaveLength(1);
  });

  it.each(['SIGTERM', 'SIGKILL'])(
    'takes its build along on %s, and does that run after the restart',
    async (signal) => {
      const gate = gated();
      const dir = folder({
        'config.json': configOf({ source: { git: repository(HOME).dir }, build: gate.build }),
      });
      const first = await startDaemon(dir);
      const pid = await gate.reached();
      expect((await first.stop(signal)).exitCode).toBe(signal === 'SIGTERM' ? 0 : undefined);
      await expect.poll(() => isRunning(pid)).toBe(false);

      gate.open();
      const second = await startDaemon(dir);
      expect(await second.report(1)).toMatchObject({ id: 1, verdict: 'pass' });
      await sleep(500);
      expect([(await second.runs()).length, await second.active()]).toEqual([1, []]);
    },
  );

  it('cancels a run, which counts as no build', async () => {
    const gate = gated();
    const daemon = await startDaemon(
      folder({ 'config.json': configOf({ source: { path: folder(HOME) }, build: gate.build }) }),
    );
    const pid = await gate.reached();
    const { id } = await daemon.post('/api/sites/site/runs');
    await daemon.post(`/api/runs/${id}/cancel`);
    await daemon.post('/api/runs/1/cancel');
    await daemon.report(2);
    expect((await daemon.runs()).map(({ error }) => error.code)).toEqual(['cancelled', 'cancelled']);
    expect(isRunning(pid)).toBe(false);
    expect(valueOf(await daemon.metrics(), 'vitalsd_builds_total', { status: 'failure' })).toBe(0);
    expect((await daemon.request('/api/runs/1/cancel', { method: 'POST' })).status).toBe(409);
  });

  it('reloads its config on SIGHUP, and keeps the old one if the new one is bad', async () => {
    const site = (name) => ({ name, source: { path: folder({ 'index.html': html() }) } });
    const kept = site('kept');
    const dir = folder({ 'config.json': configOf([kept, site('old')]) });
    const daemon = await startDaemon(dir);
    await daemon.report(1, 'old');

    write(dir, { 'config.json': '{ "sites": ' });
    process.kill(daemon.pid, 'SIGHUP');
    await expect.poll(daemon.log).toContain('Keeping the old config');
    expect(await daemon.metrics()).toContain('site="old"');

    write(dir, { 'config.json': configOf([kept, site('new')]) });
    process.kill(daemon.pid, 'SIGHUP');
    await expect.poll(daemon.log).toContain('Reloaded');
    await daemon.report(1, 'new');
    expect(await daemon.metrics()).not.toContain('site="old"');
    expect(await daemon.runs('kept')).toHaveLength(1);
  });

  it('refuses a data folder or a port that another daemon has, and lets `run` work beside it', async () => {
    const dir = folder({ 'config.json': configOf({ source: { path: folder({ 'index.html': html() }) } }) });
    const daemon = await startDaemon(dir);
    expect(await vitalsd(['serve'], dir)).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('Another vitalsd'),
    });
    const samePort = ['serve', '--data-dir', folder(), '--port', new URL(daemon.url).port];
    expect(await vitalsd(samePort, dir)).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('the port is taken'),
    });
    expect((await vitalsd(['run'], dir)).exitCode).toBe(0);
    expect((await daemon.runs()).map(({ trigger }) => trigger)).toEqual(['cli', 'start']);
  });
});
