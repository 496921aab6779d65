import { createHmac } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { COPY_BUILD } from '../support/builds.js';
import { configOf, startDaemon, vitalsd } from '../support/cli.js';
import { folder } from '../support/files.js';
import { needs } from '../support/needs.js';
import { html } from '../support/pages.js';
import { repository } from '../support/repository.js';

needs('browser', 'git')('trust', () => {
  it('builds the configured source and branch, whatever a signed webhook names', async () => {
    const [own, other] = [repository({ 'src/index.html': html() }), repository({ 'src/other.html': html() })];
    own.git('branch', 'stranger');
    const site = {
      source: { git: own.dir, branch: 'main' },
      triggers: { webhookSecret: 'hook-secret' },
      build: COPY_BUILD,
    };
    const daemon = await startDaemon(folder({ 'config.json': configOf(site) }));
    await daemon.report(1);
    const push = (ref) => {
      const body = JSON.stringify({
        ref,
        after: other.first,
        repository: { clone_url: other.dir },
        command: 'false',
      });
      const headers = {
        'x-hub-signature-256': `sha256=${createHmac('sha256', 'hook-secret').update(body).digest('hex')}`,
      };
      return daemon.json('/hooks/site', { method: 'POST', body, headers });
    };
    expect([await push('refs/heads/stranger'), await push('refs/heads/main')]).toEqual([
      { ignored: expect.any(String) },
      { id: 2 },
    ]);
    expect(await daemon.report(2)).toMatchObject({
      commit: own.first,
      verdict: 'pass',
      pages: [{ path: '/' }],
    });
  });

  it('keeps a secret out of every reply, the log and the database, though the build and the page print it', async () => {
    const env = { KEY: 'a-very-secret-key' };
    const page = html(
      `<h1>Hi</h1><img src="/x.png?k=${env.KEY}"><script>throw new Error('${env.KEY}')</script>`,
    );
    const build = { ...COPY_BUILD, command: `echo $KEY; ${COPY_BUILD.command}`, env: { KEY: '${KEY}' } };
    const dir = folder({
      'config.json': configOf({ source: { git: repository({ 'src/index.html': page }).dir }, build }),
    });
    const daemon = await startDaemon(dir, { env });
    expect(JSON.stringify((await daemon.report(1)).pages[0].warnings)).toContain('[secret]');
    const ofRun = [
      '',
      '/log',
      '/page?path=/&profile=unthrottled',
      '/report.html',
      '/report.md',
      '/report.xml',
    ];
    for (const path of ['/metrics', '/api/sites', ...ofRun.map((rest) => `/api/runs/1${rest}`)]) {
      const response = await daemon.request(path);
      expect([path, response.status, (await response.text()).includes(env.KEY)]).toEqual([path, 200, false]);
    }
    await daemon.stop();
    const databases = readdirSync(join(dir, '.vitalsd')).filter((name) => name.startsWith('vitalsd.db'));
    expect(
      databases.map((name) => readFileSync(join(dir, '.vitalsd', name), 'latin1')).join() + daemon.log(),
    ).not.toContain(env.KEY);
  });

  it('treats names and messages as plain text, in SQL, on command lines and on a terminal', async () => {
    const marker = join(folder(), 'ran');
    const [name, branch] = ["x'); DROP TABLE runs;--$(id)", `a;touch$IFS${marker};b`];
    const repo = repository({ 'src/index.html': html() });
    repo.git('checkout', '-b', branch);
    repo.commit(
      { [`src/${name}.html`]: html(`<h1>Hi</h1><script>throw new Error('\\x1b[2Jwiped')</script>`) },
      `$(touch ${marker}) \x1b[31m`,
    );
    const dir = folder({ 'config.json': configOf({ source: { git: repo.dir, branch }, build: COPY_BUILD }) });
    const { stdout, exitCode } = await vitalsd(['run'], dir);
    expect([
      exitCode,
      stdout.includes(`/${name}.html`),
      stdout.includes('wiped'),
      stdout.includes('\x1b'),
    ]).toEqual([0, true, true, false]);
    expect((await vitalsd(['run', `--ref=--output=${marker}`], dir)).exitCode).toBe(2);
    expect(JSON.parse((await vitalsd(['run', '--json'], dir)).stdout)).toMatchObject({
      branch,
      loads: 0,
      baseline: { runId: 1 },
    });
    expect(existsSync(marker)).toBe(false);
  });
});

it('does not listen beyond loopback without a token', async () => {
  const dir = folder({ 'config.json': configOf({ source: { path: '.' } }, { server: { host: '0.0.0.0' } }) });
  expect(await vitalsd(['doctor'], dir)).toMatchObject({
    exitCode: 2,
    stdout: expect.stringContaining('server.token: is required'),
  });
});
