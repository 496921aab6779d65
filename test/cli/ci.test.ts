import { describe, expect, it } from 'vitest';
import { gated } from '../support/builds.js';
import { jobOf, openPullRequest } from '../support/ci-jobs.js';
import { configOf, vitalsd } from '../support/cli.js';
import { folder, write } from '../support/files.js';
import { gitHost } from '../support/git-hosts.js';
import { codes, warning } from '../support/reports.js';
import { repository } from '../support/repository.js';

/** The job of a pull request to a site whose build fails, so that it needs no browser. */
async function pullRequestJob(type, site = {}, top = {}) {
  const config = configOf(
    { source: { path: '.' }, build: { command: 'false', output: 'out' }, ...site },
    top,
  );
  const [repo, host] = [repository({ 'vitalsd.config.json': config }), await gitHost(type)];
  repo.git('checkout', '-b', 'feature');
  repo.commit();
  return { host, config, ...jobOf(type, repo, host, openPullRequest(repo)) };
}

const states = (host) => host.statuses.map(({ state }) => state);

it.each([
  ['github', 'SIGINT', 130, ['pending', 'error']],
  ['gitea', 'SIGTERM', 143, ['pending', 'error']],
])('on %s, a job that %s cancels ends its status', async (type, signal, exitCode, expected) => {
  const gate = gated();
  const { host, dir, env } = await pullRequestJob(type, { build: gate.build });
  const child = vitalsd(['ci'], dir, env);
  await gate.reached();
  process.kill(child.pid, signal);
  expect([(await child).exitCode, states(host)]).toEqual([exitCode, expected]);
  expect(host.statuses[1].description).toBe('The job was cancelled');
});

it('`run` ends its status too when it is cancelled', async () => {
  const [gate, host] = [gated(), await gitHost('github')];
  const site = {
    source: { path: '.' },
    build: gate.build,
    gitHost: { type: 'github', apiUrl: host.url, repository: 'team/docs', token: 'host-token' },
  };
  const child = vitalsd(['run'], repository({ 'config.json': configOf(site) }).dir);
  await gate.reached();
  await expect.poll(() => states(host)).toEqual(['pending']);
  process.kill(child.pid, 'SIGTERM');
  expect([(await child).exitCode, states(host)]).toEqual([143, ['pending', 'error']]);
});

describe('a config that is shared with a daemon, whose variables are not set', () => {
  const triggers = { webhookSecret: '${HOOK_SECRET}' };
  const top = {
    server: { host: '0.0.0.0', port: '${NO_PORT}', token: '${API_TOKEN}' },
    queue: { redis: '${NO_REDIS}' },
  };
  const notify = [{ type: 'slack', url: '${SLACK_URL}' }];
  const gitHostOf = (comment) => ({
    type: 'github',
    repository: 'team/docs',
    token: '${BOT_TOKEN}',
    comment,
  });

  it.each([
    [true, {}],
    [false, { BOT_TOKEN: '', SLACK_URL: '' }],
  ])(
    "serves `ci`, which writes with the job's token (comment: %s, variables: %o)",
    async (comment, empty) => {
      const site = {
        source: { git: 'https://${GIT_TOKEN}@git.example/docs.git' },
        triggers,
        gitHost: gitHostOf(comment),
      };
      const { host, config, dir, env } = await pullRequestJob('github', site, { ...top, notify });
      write(dir, {
        'vitalsd.config.json': {
          ...config,
          sites: [...config.sites, { name: 'other', source: { url: '${OTHER_URL}' } }],
        },
      });
      const { exitCode, stdout } = await vitalsd(['ci', '--site', 'site', '--json'], dir, {
        ...env,
        ...empty,
      });
      expect([exitCode, JSON.parse(stdout).error.code, states(host), host.ours().length]).toEqual([
        3,
        'build-failed',
        ['pending', 'error'],
        Number(comment),
      ]);
      expect(codes(JSON.parse(stdout))).not.toContain('receiver-skipped');
    },
  );

  it('makes `ci` name what it could not send', async () => {
    const repo = repository({
      'config.json': configOf(
        { source: { path: '.' }, build: { command: 'false', output: 'out' }, gitHost: gitHostOf(true) },
        { notify },
      ),
    });
    repo.commit();
    const report = JSON.parse(
      (await vitalsd(['ci', '--base', repo.first, '--data-dir', folder(), '--json'], repo.dir)).stdout,
    );
    expect([warning(report, 'receiver-skipped'), warning(report, 'no-token')]).toEqual([
      expect.stringContaining('SLACK_URL'),
      expect.stringContaining('gitHost.token'),
    ]);
  });

  it('serves `run`, and not `serve`', async () => {
    const { dir } = await pullRequestJob('github', { triggers }, top);
    expect((await vitalsd(['run'], dir)).exitCode).toBe(3);
    expect(await vitalsd(['serve'], dir)).toMatchObject({
      exitCode: 2,
      stderr: expect.stringMatching(/API_TOKEN is not set[^]*HOOK_SECRET is not set/),
    });
  });

  it('is refused for a variable that the job does use', async () => {
    const { dir, env } = await pullRequestJob('github', { triggers, url: '${SITE_URL}' });
    const { exitCode, stderr } = await vitalsd(['ci', '--site', 'site'], dir, env);
    expect([exitCode, stderr.match(/\w+(?= is not set)/g)]).toEqual([2, ['SITE_URL']]);
  });
});
