import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { COPY_BUILD } from '../../support/builds.js';
import { enqueue, jobOf, openPullRequest } from '../../support/ci-jobs.js';
import { gitHost } from '../../support/git-hosts.js';
import { warning } from '../../support/reports.js';
import { repository } from '../../support/repository.js';
import { linking, simulatedProject, weighing } from '../../support/simulated.js';

const TRAILER = 'Add a theme\n\nVitalsd-Accept: the new look';
const css = (ms, name = 'site') => ({ [`src/${name}.css`]: `a\n${weighing(ms)}\n` });
const ACCEPTED = { verdict: 'pass', accepted: true };
const failsSince = (accepted, culprit) => ({
  verdict: 'fail',
  accepted: false,
  baseline: { commit: accepted },
  findings: [{ culprit: { commit: culprit }, pages: [{ delta: 1500 }] }],
});

/** A branch whose first commit adds 400 ms. */
async function start(type, message = TRAILER) {
  const page = linking(['/site.css', '/main.css']);
  const repo = repository({ 'src/index.html': page, ...css(0), ...css(0, 'main') });
  repo.git('checkout', '-b', 'feature');
  const slow = repo.commit(css(400), message);
  const host = await gitHost(type);
  const { ci } = simulatedProject({ source: { path: '.' }, build: COPY_BUILD });
  const run = (event, layout = {}, options = {}) => ci(jobOf(type, repo, host, event, layout), options);
  return { repo, slow, host, ci, run };
}

describe('a trailer', () => {
  it.each(['github', 'gitlab'])('covers its own build in a pull request on %s', async (type) => {
    const { repo, slow, run } = await start(type);
    const judge = () => run(openPullRequest(repo), { token: '' });
    repo.commit(css(401));
    expect(await judge()).toMatchObject({ ...ACCEPTED, baseline: { commit: repo.first } });
    repo.git('reset', '--hard', slow);
    const slower = repo.commit(css(1900));
    const report = await judge();
    expect(report).toMatchObject(failsSince(slow, slower));
    expect(warning(report, 'how-to-accept')).toContain(`compared with ${slow.slice(0, 7)}`);
    repo.commit({}, TRAILER);
    expect(await judge()).toMatchObject(ACCEPTED);
  });

  it('is not undone by what the main branch has gained since', async () => {
    const { repo, run } = await start('github');
    repo.commit(css(401));
    repo.git('checkout', 'main');
    repo.commit(css(700, 'main'));
    expect(await run(openPullRequest(repo), { token: '' })).toMatchObject(ACCEPTED);
  });

  it('covers its own build in a push, and a kept data folder goes on failing', async () => {
    const { repo, slow, run } = await start('github');
    const push = (before) => run({ push: 'main', before }, { token: '' }, { keepsData: true });
    const slower = repo.commit(css(1900));
    repo.git('checkout', 'main');
    expect((await push(undefined)).verdict).toBe('pass');
    repo.git('merge', 'feature');
    expect(await push(repo.first)).toMatchObject(failsSince(slow, slower));
    const harmless = repo.commit({ 'README.md': 'Harmless' });
    expect(await push(slower)).toMatchObject(failsSince(slow, slower));
    repo.commit(css(400));
    expect(await push(harmless)).toMatchObject({ verdict: 'pass', accepted: false });
  });

  it.each([
    ['github', 1900, 'fail'],
    ['gitlab', 1900, 'fail'],
    ['github', 401, 'pass'],
  ])('covers its own build in a squash on %s, with a later commit of %i ms', async (type, ms, verdict) => {
    const { repo, slow, host, run } = await start(type);
    const head = repo.commit(css(ms));
    const pull = openPullRequest(repo);
    host.pulls.push({ ...pull, messages: [TRAILER, 'Change'], commits: [slow, head] });
    expect((await run(enqueue(repo, pull), { mergedResults: true })).verdict).toBe(verdict);
    repo.git('checkout', 'main');
    const merged = repo.commit(css(ms), `Theme (#7)\n\n* ${TRAILER}\n\n* Change`);
    host.pulls[0].merged = merged;
    expect(await run({ push: 'main', before: repo.first })).toMatchObject(
      verdict === 'fail' ? failsSince(slow, merged) : ACCEPTED,
    );
  });
});

describe('the label', () => {
  it.each(['github', 'gitlab'])('covers the commit at which a job first saw it on %s', async (type) => {
    const { repo, slow, host, run } = await start(type, 'Add a theme');
    const judge = (labels = ['vitalsd-accept']) => {
      host.pulls[0] = { ...openPullRequest(repo), labels };
      return run(host.pulls[0]);
    };
    expect(await judge()).toMatchObject(ACCEPTED);
    const slower = repo.commit(css(1900));
    expect(await judge()).toMatchObject(failsSince(slow, slower));

    repo.git('checkout', 'main');
    const merged = (host.pulls[0].merged = repo.commit(css(1900), 'Theme (#7)'));
    expect(await run({ push: 'main', before: repo.first })).toMatchObject(failsSince(slow, merged));
    repo.git('reset', '--hard', repo.first);

    await judge([]);
    expect(await judge()).toMatchObject(ACCEPTED);
  });

  it('goes by the event where the job may write no comment', async () => {
    const { repo, slow, host, ci } = await start('github', 'Add a theme');
    const slower = repo.commit(css(1900));
    const pull = { ...openPullRequest(repo), labels: ['vitalsd-accept'] };
    const judge = (fields) => {
      const job = jobOf('github', repo, host, pull, { token: 'read-token' });
      const file = job.env.GITHUB_EVENT_PATH;
      writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file, 'utf8')), ...fields }));
      return ci(job);
    };
    expect(await judge({ action: 'synchronize', before: slow })).toMatchObject(failsSince(slow, slower));
    expect(await judge({ action: 'labeled', label: { name: 'vitalsd-accept' } })).toMatchObject(ACCEPTED);
  });
});
