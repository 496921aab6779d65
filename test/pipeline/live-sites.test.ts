import { expect, it } from 'vitest';
import { acceptRun } from '../../src/pipeline/accept.js';
import { compareAddresses } from '../../src/pipeline/compare.js';
import { jobOf, openPullRequest } from '../support/ci-jobs.js';
import { configOf, vitalsd } from '../support/cli.js';
import { folder } from '../support/files.js';
import { gitHost } from '../support/git-hosts.js';
import { needs } from '../support/needs.js';
import { html, padding } from '../support/pages.js';
import { warning } from '../support/reports.js';
import { repository } from '../support/repository.js';
import { listen } from '../support/servers.js';
import { never, useServices } from '../support/services.js';

const TYPES = { css: 'text/css', js: 'text/javascript' };
const HIT = `<script>navigator.sendBeacon('/hit'); fetch('/event', { method: 'POST' }).catch(() => {})</script>`;
const siteWith = (head = '') => ({
  '/': html(
    `<h1>Hello there</h1><a href="/about">About</a><a href="/broken">Broken</a>${HIT}`,
    `<link rel="stylesheet" href="/a.css">${head}`,
  ),
  '/about': html('<h1>About us</h1>'),
  '/a.css': 'h1 { color: navy }',
  '/slow.js': padding(60_000),
});
const BLOCKING = '<script src="/slow.js"></script>';

const serve = (files, delayMs = () => 0) =>
  listen(({ url }, response) => {
    const type = TYPES[url.split('.').at(-1)] ?? 'text/html';
    setTimeout(
      () => response.writeHead(url in files ? 200 : 404, { 'content-type': type }).end(files[url]),
      delayMs(),
    );
  });

it('an address is compared only with another', async () => {
  const { exitCode, stderr } = await vitalsd(['compare', 'http://127.0.0.1:1/', 'main'], folder());
  expect([exitCode, stderr]).toEqual([2, expect.stringContaining('another address')]);
});

needs('browser')('live sites', () => {
  const { project, servicesFor } = useServices();
  const compare = async (base, head) => {
    const services = servicesFor({ profiles: ['mobile'] }, folder());
    const site = { ...services.config.sites[0], verdictOnly: true };
    return (await compareAddresses(services, site, { base: base.url, head: head.url }, never)).report;
  };

  it('with the same files pass whatever their servers take, and are asked for each file once', async () => {
    const slow = await serve(siteWith(), () => 400);
    const report = await compare(await serve(siteWith()), slow);
    expect(report.pages.map(({ path, comparison }) => `${path} ${comparison.result}`)).toEqual([
      '/ unchanged',
      '/about unchanged',
    ]);
    expect(warning(report, 'server-time')).toMatch(/the candidate's [4-9]\d\d ms/);
    const asked = slow.seen.map(({ method, url }) => `${method} ${url}`);
    expect(asked).toEqual([...new Set(asked)].filter((line) => line.startsWith('GET ')));
  });

  it('fail for a blocking script that the faster server added, and name it', async () => {
    const report = await compare(await serve(siteWith(), () => 400), await serve(siteWith(BLOCKING)));
    expect(report.findings).toMatchObject([
      { cause: { kind: 'added', url: '/slow.js' }, pages: [{ path: '/' }] },
    ]);
  });

  it('are compared by `ci`, which builds nothing and comments on the pull request', async () => {
    const production = await serve(siteWith());
    const preview = await serve(siteWith(BLOCKING));
    const site = {
      source: { path: '.' },
      build: { command: 'false', output: 'out' },
      url: production.url,
      profiles: ['mobile'],
      pages: ['/'],
    };
    const repo = repository({ 'vitalsd.config.json': configOf(site) });
    const host = await gitHost('github');
    repo.git('checkout', '-b', 'feature');
    repo.commit();
    const { dir, env } = jobOf('github', repo, host, openPullRequest(repo));
    const { exitCode } = await vitalsd(['ci', '--preview', preview.url], dir, env);
    expect([exitCode, host.statuses.at(-1).state]).toEqual([1, 'failure']);
    expect(host.comments.at(-1).body).toContain('slow.js');
  });

  it('fail against their own history until they recover or are accepted, but not for one slow load', async () => {
    let delays = [];
    const { url } = await serve({ '/': html('<h1>Hello there</h1>') }, () =>
      delays.length > 1 ? delays.shift() : (delays[0] ?? 0),
    );
    const { run, storeServicesFor } = project({
      source: { url },
      pages: ['/'],
      samples: 'auto',
      compare: { minMs: 150 },
    });
    const resultAfter = async (...these) => {
      delays = these;
      const report = await run();
      return { id: report.id, result: report.pages[0].comparison?.result, verdict: report.verdict };
    };
    expect((await resultAfter(0)).result).toBeUndefined();
    expect((await resultAfter(700)).verdict).toBe('fail');
    const still = await resultAfter(700);
    expect([still.result, (await resultAfter(0)).result]).toEqual(['regressed', 'unchanged']);
    expect((await resultAfter(700, 0)).result).toBe('unchanged');
    acceptRun(storeServicesFor(), still.id);
    expect((await resultAfter(700)).verdict).toBe('pass');
  });
});
