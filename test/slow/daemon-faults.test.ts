import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { COPY_BUILD, gated } from '../support/builds.js';
import { configOf, startDaemon, vitalsd } from '../support/cli.js';
import { folder, read } from '../support/files.js';
import { tracked } from '../support/leftovers.js';
import { needs } from '../support/needs.js';
import { html } from '../support/pages.js';
import { repository } from '../support/repository.js';
import { listen } from '../support/servers.js';

const HOME = { 'src/index.html': html() };

/** A shell line that, the first time only, leaves a stray process behind and hangs. */
function trap() {
  const dir = folder();
  return {
    line: `if mkdir ${dir}/sprung 2>/dev/null; then setsid sleep 300 & sleep 0.1; touch ${dir}/ready; sleep 300; fi`,
    sprung: () => existsSync(join(dir, 'ready')),
  };
}

/** Each gives a site whose first run stops in one stage, and tells when it has got there. */
const STAGES = {
  source() {
    const { line, sprung } = trap();
    const hooks = folder({ gitconfig: `[uploadpack]\npackObjectsHook = "${line}; "` });
    return { env: { GIT_CONFIG_GLOBAL: join(hooks, 'gitconfig') }, reached: sprung };
  },
  install() {
    const { line, sprung } = trap();
    return { site: { build: { ...COPY_BUILD, install: line } }, reached: sprung };
  },
  build() {
    const { line, sprung } = trap();
    return { site: { build: { ...COPY_BUILD, command: `${line}; ${COPY_BUILD.command}` } }, reached: sprung };
  },
  snapshot() {
    const once = join(folder(), 'once');
    const command = `${COPY_BUILD.command}; if mkdir ${once}; then truncate -s 1G out/large; fi`;
    const reached = (dir) =>
      existsSync(join(dir, '.vitalsd/blobs/partial')) &&
      readdirSync(join(dir, '.vitalsd/blobs/partial')).length > 0;
    return { site: { build: { ...COPY_BUILD, command } }, reached };
  },
  async audit() {
    const other = await listen((_request, response) => other.seen.length > 1 && response.end());
    const files = { 'src/index.html': html(undefined, `<script src="${other.url}/a.js"></script>`) };
    const site = { url: 'http://site.test/', thirdParties: { [other.host]: 'live' } };
    return { files, site, reached: () => other.seen.length > 0 };
  },
};

needs(
  'browser',
  'git',
  'prlimit',
)('a daemon', () => {
  it.each(Object.keys(STAGES))(
    'killed in the %s stage leaves nothing behind, and does that run after the restart',
    async (stage) => {
      const { files = HOME, site, env, reached } = await STAGES[stage]();
      const repo = repository(files);
      const dir = folder({
        'config.json': configOf({ source: { git: repo.dir }, build: COPY_BUILD, ...site }),
      });
      const own = tracked();
      const first = await startDaemon(dir, { env: { ...env, ...own.env } });
      await expect.poll(() => reached(dir), { interval: 10 }).toBe(true);
      expect(own.processes()).toContain(String(first.pid));
      await first.stop('SIGKILL');
      await own.gone();

      const second = await startDaemon(dir, { env: own.env });
      expect(await second.report(1)).toMatchObject({ id: 1, verdict: 'pass', commit: repo.first });
      await expect.poll(() => readdirSync(join(dir, '.vitalsd/blobs/partial'))).toEqual([]);
      expect([(await second.runs()).length, await second.active()]).toEqual([1, []]);
      await second.stop();
      await own.gone();
    },
  );

  it('takes along a browser that is frozen', async () => {
    const own = tracked();
    const dir = folder({ 'config.json': configOf({ source: { path: folder({ 'index.html': html() }) } }) });
    const daemon = await startDaemon(dir, { env: own.env });
    await daemon.report(1);
    const browsers = own
      .processes()
      .filter((pid) => read(`/proc/${pid}/cmdline`).includes('--user-data-dir'));
    expect(browsers).not.toEqual([]);
    for (const pid of browsers) process.kill(Number(pid), 'SIGSTOP');
    await daemon.stop('SIGKILL');
    await own.gone();
  });

  it('loses no run while nothing can be written', async () => {
    const gate = gated();
    const repo = repository(HOME);
    const site = {
      source: { git: repo.dir },
      triggers: { poll: '100ms' },
      build: gate.build,
    };
    const daemon = await startDaemon(folder({ 'config.json': configOf(site) }));
    const limitFiles = (size) => execa('prlimit', ['--pid', String(daemon.pid), `--fsize=${size}:unlimited`]);

    await gate.reached();
    await limitFiles(0);
    gate.open();
    await expect.poll(daemon.log).toMatch(/The disk is full[^]*Run 1 could not be recorded/);
    expect(await daemon.metrics()).toContain('\nvitalsd_disk_full 1');
    expect(await daemon.json('/readyz')).toEqual({ status: 'disk-full' });
    await limitFiles('unlimited');
    expect(await daemon.report(1)).toMatchObject({ id: 1, verdict: 'pass' });
    expect(await daemon.json('/readyz')).toEqual({ status: 'ready' });

    await limitFiles(0);
    const commit = repo.commit();
    await expect.poll(daemon.log).toContain('A run could not be queued');
    await limitFiles('unlimited');
    expect(await daemon.report(2)).toMatchObject({ id: 2, verdict: 'pass', commit });
    expect([(await daemon.runs()).length, await daemon.active()]).toEqual([2, []]);
  });

  it('ends a build that hangs and ignores SIGTERM, and the next run is normal', async () => {
    const own = tracked();
    const { line } = trap();
    const command = `trap "" TERM; ${line}; ${COPY_BUILD.command}`;
    // The daemon has its browser meanwhile, so the build's processes get a temp folder of their own.
    const build = { ...COPY_BUILD, command, timeout: '2s', env: own.env };
    const daemon = await startDaemon(
      folder({ 'config.json': configOf({ source: { git: repository(HOME).dir }, build }) }),
    );
    await expect.poll(own.processes).not.toEqual([]);
    expect((await daemon.report(1)).error.code).toBe('build-timeout');
    await expect.poll(own.processes).toEqual([]);
    await daemon.post('/api/sites/site/runs');
    expect(await daemon.report(2)).toMatchObject({ id: 2, verdict: 'pass' });
  });

  it('follows an `accept` that is made beside it', async () => {
    const site = {
      source: { path: folder({ 'index.html': html() }) },
      budgets: [{ requests: { total: 0 } }],
    };
    const dir = folder({ 'config.json': configOf(site) });
    const daemon = await startDaemon(dir);
    expect(await daemon.report(1)).toMatchObject({ verdict: 'fail', baseline: null });
    expect((await vitalsd(['accept', '1'], dir)).exitCode).toBe(0);
    await daemon.post('/api/sites/site/runs');
    expect((await daemon.report(2)).baseline.runId).toBe(1);
  });
});

it.each([
  ['300 MB of lines', `yes ${'x'.repeat(2000)} | head -c 300000000`],
  ['one line of 300 MB', 'head -c 300000000 /dev/zero | tr "\\0" x'],
])('gets through a build that prints %s, in 150 MB of heap', async (_name, flood) => {
  const build = { command: `${flood}; printf '\\nlast \\377\\n'; false`, output: 'out' };
  const dir = folder({ 'config.json': configOf({ source: { path: folder() }, build }) });
  const { stdout } = await vitalsd(['run', '--json', '--log-level', 'silent'], dir, {
    NODE_OPTIONS: '--max-old-space-size=150',
  });
  const report = JSON.parse(stdout);
  expect([report.error.code, report.build.logTail.at(-1)]).toEqual(['build-failed', 'last \uFFFD']);
});
