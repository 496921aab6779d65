import { createHmac } from 'node:crypto';
import { expect, it } from 'vitest';
import { gated } from '../../support/builds.js';
import { configOf, startDaemon } from '../../support/cli.js';
import { folder } from '../../support/files.js';
import { gitHost as startHost } from '../../support/git-hosts.js';
import { needs } from '../../support/needs.js';
import { html } from '../../support/pages.js';
import { repository } from '../../support/repository.js';
import { NARROW, styledRepository } from '../../support/sites.js';

const triggers = { poll: false, webhookSecret: 'hook-secret' };
const gitHost = (type, { url }) => ({ type, apiUrl: url, repository: 'team/docs', token: 'host-token' });
const sign = (body) => createHmac('sha256', 'hook-secret').update(body).digest('hex');
const push = (branch, more = {}) =>
  JSON.stringify({ ref: `refs/heads/${branch}`, repository: { default_branch: 'main' }, ...more }, null, 1);
const fromGitHub = (body, id, event = 'push') => ({
  method: 'POST',
  body,
  headers: {
    'x-hub-signature-256': `sha256=${sign(body)}`,
    'x-github-event': event,
    'x-github-delivery': id,
  },
});

it('a webhook starts a run only if it is signed, new, and about an audited branch', async () => {
  const site = {
    source: { git: repository({ a: '' }).dir },
    build: { command: 'false', output: 'out' },
    triggers,
  };
  const daemon = await startDaemon(
    folder({ 'config.json': configOf(site, { server: { port: 0, token: 'api-token' } }) }),
    { token: 'api-token' },
  );
  const status = async (init) => (await fetch(`${daemon.url}/hooks/site`, init)).status;
  const plain = (headers, body = push('main')) => ({ method: 'POST', body, headers });
  const cases = [
    [fromGitHub(push('main'), '1'), 202],
    [fromGitHub(push('main'), '1'), 200],
    [fromGitHub(`payload=${encodeURIComponent(push('main'))}`, '2'), 202],
    [fromGitHub(push('other'), '3'), 200],
    [fromGitHub(push('main', { after: '0'.repeat(40) }), '4'), 200],
    [fromGitHub('{}', '5', 'ping'), 200],
    [{ ...fromGitHub(push('main'), '6'), body: `${push('main')} ` }, 401],
    [plain({}), 401],
    [plain({ 'x-gitlab-token': 'wrong' }), 401],
    [plain({ 'x-gitlab-token': 'hook-secret', 'x-gitlab-event': 'Push Hook' }), 202],
    [plain({ 'x-gitea-signature': sign(push('main')), 'x-gitea-event': 'push' }), 202],
  ];
  const statuses = [];
  for (const [init] of cases) statuses.push(await status(init));
  expect(statuses).toEqual(cases.map(([, expected]) => expected));
  // The server may hang up before the whole body has been sent.
  expect([413, 'reset']).toContain(
    await status(fromGitHub(' '.repeat(11 * 1024 * 1024), '7')).catch(() => 'reset'),
  );
});

it.each([
  ['github', ['pending', 'error'], [[403, { 'retry-after': '1' }], [500]]],
  ['gitea', ['pending', 'error'], ['hang']],
  ['gitlab', ['running', 'failed'], [[409], [429]]],
])(
  '%s is told that a run has begun, and then its verdict, past any trouble',
  async (type, states, faults) => {
    const [host, repo, gate] = [await startHost(type), repository({ a: '' }), gated('false')];
    const command = `: 🐢; ${gate.build.command} # ${'long '.repeat(99)}`;
    const site = {
      source: { git: repo.dir },
      build: { command, output: 'out' },
      triggers,
      gitHost: gitHost(type, host),
    };
    const daemon = await startDaemon(folder({ 'config.json': configOf(site) }));
    await expect.poll(() => host.taken.length).toBe(1);
    host.faults.push(...faults);
    gate.open();
    await expect.poll(() => host.taken.map(({ body }) => body.state)).toEqual(states);
    expect([host.refused, host.taken[1].url.endsWith(repo.first), host.taken[1].body.target_url]).toEqual([
      [],
      true,
      `${daemon.url}/runs/1`,
    ]);
    expect(host.statuses.map(({ ref }) => ref)).toEqual(
      states.map(() => (type === 'gitlab' ? 'main' : undefined)),
    );
  },
);

it.each([
  [
    'github',
    { 'x-github-event': 'pull_request' },
    { action: 'opened', pull_request: { head: { ref: 'feature' } } },
  ],
  [
    'gitlab',
    { 'x-gitlab-event': 'Merge Request Hook' },
    { object_attributes: { action: 'open', source_branch: 'feature' } },
  ],
  ['gitea', null, null],
])(
  '%s: a pull request that is opened after its branch was run gets its comment',
  async (type, event, payload) => {
    const [host, repo] = [await startHost(type), repository({ a: '' })];
    repo.git('checkout', '-b', 'feature');
    const head = repo.commit();
    repo.git('checkout', 'main');
    const site = {
      source: { git: repo.dir },
      build: { command: 'false', output: 'out' },
      triggers: { webhookSecret: 'hook-secret' },
      previews: ['feature'],
      gitHost: gitHost(type, host),
    };
    const daemon = await startDaemon(folder({ 'config.json': configOf(site) }));
    await expect
      .poll(() => host.seen.filter(({ method }) => method === 'GET').length)
      .toBeGreaterThan(type === 'gitea' ? 1 : 0);
    host.pulls.push({ number: 7, head });
    if (event) {
      const init = {
        method: 'POST',
        body: JSON.stringify(payload),
        headers: { ...event, 'x-gitlab-token': 'hook-secret' },
      };
      expect((await daemon.json('/hooks/site', init)).ignored).toContain("the last run's comment");
    }
    await expect.poll(host.ours).toEqual([expect.stringContaining('exited with code 1')]);
  },
);

needs('browser')('a pull request', () => {
  it('has one comment that is updated in place, and a verdict that gates its deploy', async () => {
    const [host, repo] = [await startHost('github'), styledRepository()];
    const site = { ...repo.site, triggers, previews: ['feature/*'], gitHost: gitHost('github', host) };
    const daemon = await startDaemon(folder({ 'config.json': configOf(site, NARROW) }));
    const gate = async (commit, wait = 60) =>
      (await daemon.request(`/api/sites/site/commits/${commit}?wait=${wait}`)).status;
    expect(await gate(repo.first.slice(0, 7))).toBe(200);

    repo.git('checkout', '-b', 'feature/a');
    const steps = [
      [{ 'src/site.css': null }, 412, 'stylesheet now fails to load'],
      [{ 'src/site.css': 'h1 {}', 'src/b.html': html() }, 200, '2 pages passed'],
    ];
    for (const [change, status, text] of steps) {
      const commit = repo.commit(change);
      repo.git('symbolic-ref', 'HEAD', 'refs/heads/main');
      host.pulls[0] = { number: 7, head: commit };
      expect(await gate(commit, 0)).toBe(404);
      await daemon.request('/hooks/site', fromGitHub(push('feature/a'), commit));
      expect(await gate(commit)).toBe(status);
      await expect.poll(host.ours).toEqual([expect.stringContaining(text)]);
      repo.git('symbolic-ref', 'HEAD', 'refs/heads/feature/a');
    }
  });
});
