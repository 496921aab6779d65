import { describe, expect, it } from 'vitest';
import { detectCiJob } from '../../src/ci/detect.js';
import { COPY_BUILD } from '../support/builds.js';
import { enqueue, gitIn, jobOf, openPullRequest } from '../support/ci-jobs.js';
import { gitHost } from '../support/git-hosts.js';
import { codes, warning } from '../support/reports.js';
import { repository } from '../support/repository.js';
import { linking, simulatedProject, weighing } from '../support/simulated.js';

const SITE = { 'src/index.html': linking(['/site.css']), 'src/site.css': 'a\n' };
const css = (ms) => ({ 'src/site.css': `a\n${weighing(ms)}\n` });
const project = (site = {}) => simulatedProject({ source: { path: '.' }, build: COPY_BUILD, ...site });

/** A branch that slows the page in its first commit, while main moves on. */
function slowBranch(message = 'Add a theme') {
  const repo = repository(SITE);
  repo.git('checkout', '-b', 'feature');
  const slow = repo.commit(css(400), message);
  repo.git('checkout', 'main');
  repo.commit({ 'README.md': 'Later' });
  return { ...repo, slow };
}

describe.each([
  ['github', {}, 'base'],
  ['github', { full: true }, 'base'],
  ['gitea', {}, 'fork'],
  ['gitlab', {}, 'fork'],
  ['gitlab', { full: true, mergedResults: true }, 'base'],
])('a pull request on %s %o', (type, layout, base) => {
  it('fails with one comment, until a label accepts it', async () => {
    const [repo, host] = [slowBranch(), await gitHost(type)];
    const pull = openPullRequest(repo);
    host.pulls.push(pull);
    const job = jobOf(type, repo, host, pull, layout);
    const stateOf = () =>
      ['for-each-ref', 'status --porcelain --ignored', 'rev-parse HEAD'].map((args) =>
        gitIn(job.dir, ...args.split(' ')),
      );
    const [before, { ci }] = [stateOf(), project()];

    expect(await ci(job)).toMatchObject({
      verdict: 'fail',
      id: null,
      scope: 'preview',
      branch: 'feature',
      commit: pull.head,
      baseline: { commit: pull[base] },
      findings: [{ culprit: { commit: repo.slow }, source: { file: 'src/site.css', line: 2 } }],
    });
    expect(host.ours()).toEqual([
      expect.stringMatching(/❌ Failed[^]*In src\/site.css:2[^]*Notes[^]*add the label/),
    ]);

    // The job is run again, so only the API knows of the label.
    pull.labels.push('vitalsd-accept');
    expect(await ci(job)).toMatchObject({ verdict: 'pass', accepted: true });
    expect(host.ours()).toEqual([expect.stringContaining('☑️ Accepted')]);
    // On GitLab the job itself is the status, so that it can be allowed to fail.
    expect(host.statuses.map(({ commit, state }) => [commit, state])).toEqual(
      type === 'gitlab'
        ? []
        : ['pending', 'failure', 'pending', 'success'].map((state) => [pull.head, state]),
    );
    expect(stateOf()).toEqual(before);
  });
});

it.each([
  ['read-token', 'read-only-token'],
  ['', 'no-token'],
])('with the token "%s" it says what it could not write, and gives the verdict', async (token, code) => {
  const [repo, host] = [slowBranch(), await gitHost('github')];
  const report = await project().ci(jobOf('github', repo, host, openPullRequest(repo), { token }));
  expect([report.verdict, warning(report, code), host.taken]).toEqual([
    'fail',
    expect.stringContaining('no status or comment was written'),
    [],
  ]);
});

it.each([
  ['github', 'a label', { labels: ['vitalsd-accept'] }],
  ['gitea', 'a label', { labels: ['vitalsd-accept'] }],
  [
    'gitlab',
    'a trailer that the squash dropped',
    { messages: ['Add a theme\n\nVitalsd-Accept: it is worth it'] },
  ],
])('on %s, what %s accepted does not fail when it is merged', async (type, _, marks) => {
  const [repo, host] = [slowBranch(), await gitHost(type)];
  const before = repo.git('rev-parse', 'main');
  const merged = repo.commit(css(400), 'Add a theme (#7)');
  const [job, { ci }] = [jobOf(type, repo, host, { push: 'main', before }), project()];
  expect(await ci(job)).toMatchObject({ verdict: 'fail', scope: 'main', baseline: { commit: before } });
  host.pulls.push({ number: 7, head: repo.slow, merged, ...marks });
  expect([(await ci(job)).verdict, host.ours()]).toEqual(['pass', []]);
});

it('a trailer accepts a pull request and its merge, with no token, and never a broken budget', async () => {
  const [repo, host] = [slowBranch('Add a theme\n\nVitalsd-Accept: the new look'), await gitHost('github')];
  const { ci } = project();
  const job = jobOf('github', repo, host, openPullRequest(repo), { token: '' });
  expect(warning(await ci(job), 'accepted')).toBe("Accepted by a commit's trailer: the new look");
  expect(await ci(job, { budgets: [{ lcp: 1200 }] })).toMatchObject({ verdict: 'fail', accepted: true });
  const before = repo.git('rev-parse', 'main');
  repo.git('merge', '--no-ff', 'feature');
  expect(await ci(jobOf('github', repo, host, { push: 'main', before }, { token: '' }))).toMatchObject({
    verdict: 'pass',
    accepted: true,
  });
});

it.each(['github', 'gitlab'])(
  'a push on %s is compared with what came before its own commits',
  async (type) => {
    const [repo, host] = [slowBranch(), await gitHost(type)];
    const { ci } = project();
    const baseOf = async (event) => (await ci(jobOf(type, repo, host, event, { token: '' }))).baseline.commit;
    expect(await baseOf({ push: 'feature' })).toBe(repo.first);
    repo.git('checkout', 'feature');
    repo.commit();
    expect(await baseOf({ push: 'feature', before: repo.slow })).toBe(repo.first);

    repo.git('checkout', 'main');
    const dropped = repo.git('rev-parse', 'main');
    repo.git('reset', '--hard', repo.first);
    const rewritten = repo.commit(css(1));
    repo.commit();
    expect(await baseOf({ push: 'main', before: dropped })).toBe(repo.first);
    expect(await baseOf({ push: 'main', before: 'f'.repeat(40) })).toBe(rewritten);
  },
);

it.each([
  ['has no site yet', { 'README.md': '' }, 'no-base', { command: 'mkdir -p out; cp -R src/. out; true' }],
  ['does not build', { 'README.md': '' }, 'base-build-failed', {}],
])('a base that %s is said plainly, and budgets still apply', async (words, files, code, build) => {
  const [repo, host] = [repository(files), await gitHost('github')];
  repo.git('checkout', '-b', 'feature');
  repo.commit({ ...SITE, ...css(400) });
  const report = await project({ build: { ...COPY_BUILD, ...build }, budgets: [{ lcp: 1200 }] }).ci(
    jobOf('github', repo, host, openPullRequest(repo)),
  );
  expect([report.verdict, report.baseline, warning(report, code)]).toEqual([
    'fail',
    null,
    expect.stringContaining(words),
  ]);
});

it('a kept data folder adds small changes up, until they are accepted', async () => {
  const [repo, host] = [repository(SITE), await gitHost('github')];
  const { ci } = project();
  const push = (changes, message) => {
    const before = repo.git('rev-parse', 'main');
    repo.commit(changes, message);
    return ci(jobOf('github', repo, host, { push: 'main', before }, { token: '' }), { keepsData: true });
  };
  const verdicts = [];
  for (const ms of [40, 80, 120]) verdicts.push((await push(css(ms))).verdict);
  expect(verdicts).toEqual(['pass', 'pass', 'fail']);
  expect(await push({})).toMatchObject({ verdict: 'fail', findings: [{ creep: true }] });
  expect(await push({}, 'Go on\n\nVitalsd-Accept: yes')).toMatchObject({ verdict: 'pass', accepted: true });
  expect(await push({})).toMatchObject({ verdict: 'pass', accepted: false, loads: 0 });
});

it('refuses a checkout that does not hold the pull request', async () => {
  const [repo, host] = [slowBranch(), await gitHost('github')];
  const job = jobOf('github', repo, host, openPullRequest(repo), { full: true });
  gitIn(job.dir, 'checkout', 'origin/main');
  await expect(project().ci(job)).rejects.toThrow("neither the pull request's head");
});

it("`run` in a pull request's job is a preview, and its status and comment go to the head", async () => {
  const [repo, host] = [slowBranch(), await gitHost('github')];
  const pull = openPullRequest(repo);
  const { dir, env } = jobOf('github', repo, host, pull);
  const { run, store } = project({
    source: { path: dir },
    gitHost: { type: 'github', apiUrl: host.url, repository: 'team/docs', token: 'host-token' },
  });
  const report = await run({ job: detectCiJob(env) });
  expect([report.scope, report.branch, codes(report)]).toEqual(['preview', 'feature', ['not-main-branch']]);
  expect(
    store()
      .outbox.heads()
      .map(({ kind, commit }) => [kind, commit]),
  ).toEqual([
    ['verdict', pull.head],
    ['comment', pull.head],
  ]);
});

describe('a job on GitLab', () => {
  const configured = ({ url }) => ({
    gitHost: { type: 'gitlab', apiUrl: url, repository: 'team/docs', token: 'host-token' },
  });

  it.each([
    ['in a fork adds no status to its pipeline', { inFork: true }, {}, []],
    [
      'in a mirror sends its status to the branch of the configured project',
      {},
      { CI_PROJECT_PATH: 'mirror/docs', CI_MERGE_REQUEST_PROJECT_PATH: 'mirror/docs' },
      ['feature', 'feature'],
    ],
  ])('%s', async (_, layout, variables, refs) => {
    const [repo, host] = [slowBranch(), await gitHost('gitlab')];
    const { dir, env } = jobOf('gitlab', repo, host, openPullRequest(repo), layout);
    await project(configured(host)).ci({ dir, env: { ...env, ...variables } });
    expect([host.statuses.map(({ ref }) => ref), host.refused, host.ours().length]).toEqual([refs, [], 1]);
  });

  it("of a branch's pipeline comments on the branch's merge request, and takes its label", async () => {
    const [repo, host] = [slowBranch(), await gitHost('gitlab')];
    host.pulls.push(openPullRequest(repo));
    const [job, { ci }] = [jobOf('gitlab', repo, host, { push: 'feature' }), project()];
    expect([(await ci(job)).verdict, host.ours(), host.statuses]).toEqual([
      'fail',
      [expect.stringContaining('❌ Failed')],
      [],
    ]);
    host.pulls[0].labels.push('vitalsd-accept');
    expect(await ci(job)).toMatchObject({ verdict: 'pass', accepted: true });
  });

  it('without its token says that a protected variable does not reach it', async () => {
    const [repo, host] = [slowBranch(), await gitHost('gitlab')];
    const report = await project().ci(jobOf('gitlab', repo, host, { push: 'feature' }, { token: '' }));
    expect(warning(report, 'no-token')).toMatch(/no comment was written.*Protect variable/);
  });
});

it.each([
  ['1.25.4', {}, 5],
  ['1.26.0', {}, 5005],
  ['9.0.0+gitea-1.22.0', {}, 5],
  ['15.0.0', { FORGEJO_ACTIONS: 'true' }, 5],
])(
  'a status on Gitea or Forgejo %s links to the run as that server addresses it',
  async (version, own, run) => {
    const [repo, host] = [slowBranch(), await gitHost('gitea', { version })];
    const { dir, env } = jobOf('gitea', repo, host, openPullRequest(repo));
    await project().ci({ dir, env: { ...env, GITHUB_RUN_ID: '5005', ...own } });
    expect(host.statuses.at(-1).target_url).toBe(`https://git.example/team/docs/actions/runs/${run}`);
  },
);

describe("a branch that holds the main branch's regression", () => {
  function harmlessBranch() {
    const repo = repository(SITE);
    const regressed = repo.commit(css(400));
    repo.git('checkout', '-b', 'feature');
    repo.commit({ 'README.md': 'Harmless' });
    return { repo, regressed, pull: openPullRequest(repo) };
  }

  it('passes in a fork whose main branch is stale', async () => {
    const [{ repo, regressed, pull }, host] = [harmlessBranch(), await gitHost('gitlab')];
    repo.git('branch', '--force', 'main', repo.first);
    expect(await project().ci(jobOf('gitlab', repo, host, pull, { inFork: true }))).toMatchObject({
      verdict: 'pass',
      baseline: { commit: regressed },
    });
  });

  it.each(['merge request', 'push'])("passes as a %s in a runner's old clone", async (event) => {
    const [{ repo, regressed, pull }, host] = [harmlessBranch(), await gitHost('gitlab')];
    const job = jobOf('gitlab', repo, host, event === 'push' ? { push: 'feature' } : pull, { full: true });
    gitIn(job.dir, 'update-ref', 'refs/remotes/origin/main', repo.first);
    expect(await project().ci(job)).toMatchObject({ verdict: 'pass', baseline: { commit: regressed } });
  });
});

it("a fork's main branch does not hide a regression that it shares with the merge request", async () => {
  const [repo, host] = [slowBranch(), await gitHost('gitlab')];
  repo.git('checkout', 'feature');
  repo.commit();
  const pull = openPullRequest(repo);
  repo.git('branch', '--force', 'main', repo.slow);
  expect(await project().ci(jobOf('gitlab', repo, host, pull, { inFork: true }))).toMatchObject({
    verdict: 'fail',
    baseline: { commit: repo.first },
  });
});

it.each([
  ['github', {}],
  ['gitlab', { mergedResults: true }],
])(
  "%s's merge queue judges a squash against the entry ahead, and finds the trailer that it dropped",
  async (type, layout) => {
    const [repo, host] = [slowBranch(), await gitHost(type)];
    const pull = openPullRequest(repo);
    repo.git('checkout', '-b', 'ahead');
    const queued = enqueue(repo, pull, repo.commit({ 'README.md': 'Ahead' }));
    const [job, { ci }] = [jobOf(type, repo, host, queued, layout), project()];
    host.pulls.push({ ...pull, messages: ['Add a theme'] });
    expect(await ci(job)).toMatchObject({ verdict: 'fail', baseline: { commit: queued.base } });
    host.pulls[0].messages.push('Accept\n\nVitalsd-Accept: it is worth it');
    expect(await ci(job)).toMatchObject({ verdict: 'pass', accepted: true });
    expect(host.statuses.at(-1)?.commit).toBe(type === 'gitlab' ? undefined : queued.merge);
  },
);
