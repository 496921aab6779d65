import { expect, it } from 'vitest';
import { COPY_BUILD } from '../../support/builds.js';
import { jobOf, openPullRequest } from '../../support/ci-jobs.js';
import { codes, warning } from '../../support/reports.js';
import { repository } from '../../support/repository.js';
import { linking, simulatedProject, weighing } from '../../support/simulated.js';

const SITE = {
  'src/index.html': linking(['/site.css']),
  'src/site.css': 'a',
  'build.sh': COPY_BUILD.command,
};
const MENDED = { ...SITE, 'src/site.css': `a${weighing(1500)}` };
const build = { command: 'sh build.sh', output: 'out' };

/** The job of a pull request, in a clone of one commit. */
function ci(repo) {
  const job = jobOf('github', repo, { url: '' }, openPullRequest(repo), { token: '' });
  return simulatedProject({ source: { path: '.' }, build }).ci(job);
}

function mendedBranch(script) {
  const repo = repository(SITE);
  repo.commit({ 'build.sh': script });
  repo.commit();
  repo.git('checkout', '-b', 'feature');
  return { repo, head: repo.commit(MENDED) };
}

it.each([
  ['a pull request whose base fails', 'false', ci],
  ['a pull request whose base writes nothing', 'true', ci],
  [
    'a preview whose base fails',
    'false',
    ({ dir }) =>
      simulatedProject({ source: { path: dir, branch: 'main' }, build, previews: ['feature'] }).run({
        ref: 'feature',
      }),
  ],
])('%s is compared with the nearest ancestor that builds', async (_, script, judge) => {
  const { repo, head } = mendedBranch(script);
  const report = await judge(repo);
  expect(report).toMatchObject({
    verdict: 'fail',
    baseline: { commit: repo.first },
    // The commits that do not build may have brought the regression too.
    findings: [{ pages: [{ delta: 1500 }], range: { good: repo.first, bad: head, commits: 3 } }],
  });
  expect(warning(report, 'base-build-failed')).toContain(`compared with ${repo.first.slice(0, 7)}`);
});

it('is an error if none of the last commits builds, until the change is accepted', async () => {
  const repo = repository(SITE);
  for (let count = 0; count < 21; count++) repo.commit({ 'build.sh': 'false' });
  repo.git('checkout', '-b', 'feature');
  repo.commit(MENDED);
  const report = await ci(repo);
  expect(report).toMatchObject({ verdict: 'error', baseline: null, error: { code: 'base-build-failed' } });
  expect(warning(report, 'base-build-failed')).toContain('nor did the 20 commits before it');
  repo.commit({}, 'Go on\n\nVitalsd-Accept: it builds again');
  expect(await ci(repo)).toMatchObject({ verdict: 'pass', accepted: true });
}, 120_000);

it('passes the change that brings the site, though the build command fails before it', async () => {
  const repo = repository({ 'README.md': '' });
  repo.git('checkout', '-b', 'feature');
  repo.commit({ ...SITE, 'mkdocs.yml': 'site_name: Docs' });
  const report = await ci(repo);
  expect([report.verdict, codes(report)]).toEqual(['pass', ['no-base', 'no-token']]);
});
