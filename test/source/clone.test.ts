import { expect, it } from 'vitest';
import { COPY_BUILD } from '../support/builds.js';
import { checkOutAsInCi, gitIn, openPullRequest } from '../support/ci-jobs.js';
import { folder, write } from '../support/files.js';
import { repository } from '../support/repository.js';
import { linking, simulatedProject, weighing } from '../support/simulated.js';

const SITE = { 'src/index.html': linking(['/site.css']), 'src/site.css': '' };
const SLOW = { 'src/site.css': weighing(400) };
const compareIn = (path) => simulatedProject({ source: { path }, build: COPY_BUILD }).compare;

it('origin/main is what was pushed, and not the local main', async () => {
  const [repo, dir] = [repository(SITE), folder()];
  gitIn(dir, 'clone', repo.dir, '.');
  gitIn(write(dir, SLOW), 'commit', '--all', '--message', 'Not pushed');
  const compare = compareIn(dir);
  for (const base of ['origin/main', '@{upstream}', 'main~1'])
    expect(await compare(base, 'HEAD')).toMatchObject({ verdict: 'fail', baseline: { commit: repo.first } });
});

it("a CI job's checkout gets what it lacks, or the error names its depth", async () => {
  const repo = repository(SITE);
  const tip = repo.commit();
  repo.git('checkout', '-b', 'feature');
  repo.commit(SLOW);
  const { merge } = openPullRequest(repo);
  for (const [base, full, commit] of [
    ['origin/main', false, tip],
    ['main', true, tip],
    ['HEAD~2', false, repo.first],
  ])
    expect(await compareIn(checkOutAsInCi(repo, merge, { full }))(base, 'HEAD')).toMatchObject({
      verdict: 'fail',
      baseline: { commit },
    });

  const dir = checkOutAsInCi(repo, merge);
  await expect(compareIn(dir)('origin/other', 'HEAD')).rejects.toThrow('its depth may be the cause');
  gitIn(dir, 'remote', 'set-url', 'origin', folder());
  expect((await compareIn(dir)('origin/main', 'HEAD')).error).toMatchObject({
    code: 'shallow-clone',
    message: expect.stringContaining('fetch-depth: 0'),
  });
});
