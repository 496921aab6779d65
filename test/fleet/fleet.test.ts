import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { checkRedis } from '../../src/queue/redis.js';
import { gated } from '../support/builds.js';
import { ROOT, vitalsd } from '../support/cli.js';
import { folder, read, write } from '../support/files.js';
import { startFleet } from '../support/fleet.js';
import { needs } from '../support/needs.js';
import { oauthProvider } from '../support/oauth-provider.js';
import { busy, html } from '../support/pages.js';
import { background, isRunning } from '../support/programs.js';
import { listen } from '../support/servers.js';
import { useServices } from '../support/services.js';
import { NARROW, SLOW_CSS, styled, styledRepository } from '../support/sites.js';

needs('browser', 'redis-server')('a fleet', () => {
  const { project } = useServices();

  it('gives the verdict and the causes of a single process, and passes no secret through Redis', async () => {
    const repo = styledRepository({ 'src/a.html': html(), 'src/b.html': styled('B') });
    const [api, { tokenUrl }] = [await listen((_, response) => response.end()), await oauthProvider()];
    write(repo.dir, { 'src/a.html': html(`Hello<script src="${api.url}/me"></script>`) });
    repo.commit();
    const site = {
      ...repo.site,
      triggers: { poll: false },
      pages: [
        '/',
        {
          path: '/a.html',
          thirdParties: 'live',
          auth: { origins: api.url, oauth: { tokenUrl, clientId: 'client', clientSecret: 'clientsecret' } },
        },
        '/b.html',
      ],
      build: {
        ...repo.site.build,
        command: `echo $KEY; ${repo.site.build.command}`,
        env: { KEY: 'clientsecret' },
      },
    };
    const { daemon, startWorker, redisPort } = await startFleet(site, NARROW);
    const traffic = background('redis-cli', ['-p', String(redisPort), 'monitor']);
    await expect.poll(daemon.log).toContain('No worker is connected');
    const workers = await Promise.all([startWorker(), startWorker()]);
    const first = await daemon.report(1);
    expect([first.verdict, api.seen[0].headers.authorization]).toEqual(['pass', 'Bearer access-1']);
    const single = project(site, NARROW);
    await single.run();

    repo.commit({ ...SLOW_CSS, 'src/b.html': null });
    await daemon.post('/api/sites/site/runs');
    const gist = ({ verdict, pages, findings, snapshot }) => [
      verdict,
      snapshot,
      pages.map(({ path, comparison, error }) => [path, comparison?.result, error?.code]),
      findings.map(({ key, culprit }) => [key, culprit]),
    ];
    const report = await daemon.report(2);
    expect(gist(report)).toEqual(gist(await single.run()));
    expect([report.verdict, report.findings[0].cause.url, report.pages[0].takenOn.browser]).toEqual([
      'fail',
      '/site.css',
      report.browser,
    ]);
    expect(
      (await daemon.request(`/api/evidence/${report.pages[2].evidence.screenshot}`)).headers.get(
        'content-type',
      ),
    ).toBe('image/jpeg');

    const log = await (await daemon.request('/api/runs/2/log')).text();
    expect(log).toMatch(/Building on .*\n.*\n\[secret\]\n/);
    expect(traffic.output()).toContain('task-');
    expect(
      [traffic.output(), log, ...workers.map((worker) => worker.log())].filter((text) =>
        /clientsecret|color: navy/.test(text),
      ),
    ).toEqual([]);
    for (const { url } of workers)
      expect(await (await fetch(`${url}/metrics`)).text()).toMatch(/vitalsd_worker_tasks_total [1-9]/);
    expect((await daemon.json('/api/workers')).workers.map(({ name }) => name)).toContain(
      report.pages[0].takenOn.machine,
    );
    expect((await daemon.request('/fleet/tasks/1/claim', { method: 'POST' })).status).toBe(401);
  }, 240_000);

  it('has a worker find routes by their links, and pair them side by side', async () => {
    const appWith = (ms) => ({
      'index.html': html(
        `<h1>Hello there</h1><a href="/orders">Orders</a>
        <script>if (location.pathname === '/orders') setTimeout(() => { ${busy(ms)} }, 100)</script>`,
      ),
    });
    const path = folder(appWith(0));
    const { daemon, startWorker } = await startFleet({
      source: { path },
      spa: true,
      triggers: { watch: false },
    });
    await startWorker();
    await daemon.post('/api/sites/site/runs');
    await expect
      .poll(async () => [(await daemon.runs()).length > 0, await daemon.active()])
      .toEqual([true, []]);
    const { length } = await daemon.runs();
    write(path, appWith(400));
    await daemon.post('/api/sites/site/runs');
    const { pages } = await daemon.report(length + 1);
    expect(pages.find((page) => page.path === '/orders').comparison.metrics.tbt).toMatchObject({
      result: 'regressed',
      sideBySide: true,
    });
  });

  it('does not let a large site starve a small one', async () => {
    const pages = Object.fromEntries(Array.from({ length: 20 }, (_, n) => [`p${n}.html`, html(`Page ${n}`)]));
    const small = folder();
    const { daemon, startWorker } = await startFleet([
      { name: 'large', source: { path: folder({ 'index.html': html(), ...pages }) } },
      { name: 'small', source: { path: small } },
    ]);
    const worker = await startWorker();
    await expect.poll(worker.log).toContain('Loading');
    write(small, { 'index.html': html() });
    await daemon.report(2, 'small');
    expect(await daemon.runs('large')).toEqual([]);
  });

  it('cancels a build on its worker, and a worker that is told to stop finishes its task first', async () => {
    const [repo, gate] = [styledRepository(), gated('false')];
    const { daemon, startWorker } = await startFleet({
      source: repo.site.source,
      triggers: { poll: false },
      build: gate.build,
    });
    const worker = await startWorker();
    const logOf = (id) => async () => (await daemon.request(`/api/runs/${id}/log`)).text();
    await expect.poll(logOf(1)).toContain('waiting-2');
    const pid = await gate.reached();
    await daemon.post('/api/runs/1/cancel');
    await expect.poll(() => isRunning(pid)).toBe(false);

    await daemon.post('/api/sites/site/runs');
    await expect.poll(logOf(2)).toContain('waiting-2');
    const stopped = worker.stop('SIGTERM');
    gate.open();
    expect([(await stopped).exitCode, (await daemon.report(2)).build.logTail]).toEqual([0, ['waiting-2']]);
  });

  it('refuses a worker of another version or with another token, and doctor checks its Redis', async () => {
    const { workerFolder, redis } = await startFleet({ source: { path: folder() } });
    const other = folder({ 'package.json': { type: 'module', version: '0.0.1' } });
    cpSync(join(ROOT, 'dist'), join(other, 'dist'), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(other, 'node_modules'));
    const refusals = [
      await execa(process.execPath, [join(other, 'dist/cli/main.js'), 'worker', '--port', '0'], {
        cwd: workerFolder(),
        reject: false,
      }),
      await vitalsd(['worker', '--port', '0'], workerFolder({ token: 'another-token' })),
    ];
    expect(refusals.map(({ exitCode, stderr }) => [exitCode, stderr.split('refuses: ')[1]])).toEqual([
      [2, expect.stringContaining('This worker is vitalsd 0.0.1')],
      [2, expect.stringContaining('The token is wrong')],
    ]);
    const url = JSON.parse(read(workerFolder(), 'config.json')).queue.redis;
    expect((await checkRedis(url)).status).toBe('ok');
    await redis.stop();
    await expect(checkRedis(url)).rejects.toThrow('Redis does not answer');
  });
});
