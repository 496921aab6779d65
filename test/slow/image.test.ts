import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, it, onTestFinished } from 'vitest';
import { makeBaseImage } from '../support/base-image.js';
import { COPY_BUILD } from '../support/builds.js';
import { ROOT } from '../support/cli.js';
import { folder, read } from '../support/files.js';
import { needs } from '../support/needs.js';
import { html } from '../support/pages.js';
import { repository } from '../support/repository.js';
import { freePort } from '../support/servers.js';

const childrenOf = (pid) =>
  execa('ps', ['-o', 'pid=,uid=,comm=', '--ppid', String(pid)], { lines: true }).then(({ stdout }) =>
    stdout.map((line) => line.trim().split(/\s+/)),
  );

needs(
  'buildah',
  'mmdebstrap',
  'micromamba',
)('the image', () => {
  it('audits a git repository as its own user, serves /metrics, and stops cleanly', async () => {
    const dir = folder();
    const store = ['--root', join(dir, 'images'), '--runroot', join(dir, 'run'), '--storage-driver', 'vfs'];
    const run = execa({ cwd: ROOT, env: { BUILDAH_ISOLATION: 'chroot' } });
    const buildah = (...args) => run('buildah', [...store, ...args]);
    await makeBaseImage(buildah, dir, 'base');
    await buildah(
      'build',
      '--pull-never',
      '--format=docker',
      '--build-arg=BASE=localhost/base',
      '--tag=vitalsd',
      '.',
    );
    const container = (await buildah('from', '--pull-never', 'vitalsd')).stdout;
    const { Entrypoint, Cmd } = JSON.parse((await buildah('inspect', container)).stdout).Docker.config;

    const [repo, port, shared] = [repository({ 'src/index.html': html() }), await freePort(), folder()];
    await execa('chown', ['-R', '1000:1000', repo.dir, shared]);
    const own = JSON.parse(read(ROOT, 'deploy/docker/config.json'));
    const sites = [{ name: 'site', source: { git: '/repository' }, build: COPY_BUILD }];
    const etc = folder({
      'config.json': { ...own, server: { ...own.server, host: '127.0.0.1', port }, sites },
    });
    chmodSync(etc, 0o755);
    const mounts = [`${repo.dir}:/repository`, `${etc}:/etc/vitalsd`, `${shared}:/read-token`];
    const inside = (...command) =>
      buildah('run', ...mounts.map((pair) => `--volume=${pair}`), container, '--', ...command);
    const daemon = inside(...Entrypoint, ...Cmd);
    onTestFinished(() => (daemon.kill(), daemon.catch(() => undefined)));

    const get = (path, token) =>
      fetch(`http://127.0.0.1:${port}${path}`, { headers: { authorization: `Bearer ${token}` } });
    await Promise.race([daemon, expect.poll(async () => (await get('/readyz')).status).toBe(200)]);
    const token = read(shared, 'token');
    await expect.poll(async () => (await get('/api/runs/1', token)).status).toBe(200);
    expect(await (await get('/api/runs/1', token)).json()).toMatchObject({
      verdict: 'pass',
      commit: repo.first,
    });
    expect((await get('/metrics', 'wrong')).status).toBe(401);
    expect(await (await get('/metrics', token)).text()).toMatch(/^vitalsd_page_lcp_seconds\{site="site"/m);

    // An engine signals the container's first process.
    let [pid, uid, name] = [daemon.pid];
    while (name !== 'tini') [[pid, uid, name]] = await childrenOf(pid);
    process.kill(Number(pid), 'SIGTERM');
    expect([uid, await daemon]).toMatchObject([
      '1000',
      { exitCode: 0, stderr: expect.stringContaining('Shutting down') },
    ]);
    const managers = 'pnpm yarn bun bundle uv poetry git-lfs';
    await inside('sh', '-ec', `for tool in ${managers}; do $tool --version; done`);
  });
});
