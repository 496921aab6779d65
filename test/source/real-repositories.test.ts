import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { prepareRevision } from '../../src/pipeline/revision/revision.js';
import { COPY_BUILD } from '../support/builds.js';
import { gitIn } from '../support/ci-jobs.js';
import { folder } from '../support/files.js';
import { repository } from '../support/repository.js';
import { listen } from '../support/servers.js';
import { never } from '../support/services.js';
import { linking, simulatedProject, weighing } from '../support/simulated.js';

const SITE = { 'src/index.html': linking(['/site.css']), 'src/site.css': 'a\n', 'other/notes.txt': 'Notes' };
const SLOWER = { 'src/site.css': `a\n${weighing(400)}\n` };
const BLAMED = { verdict: 'fail', findings: [{ source: { file: 'src/site.css' } }] };
const project = (source, build = COPY_BUILD) => simulatedProject({ source, build });

function slowBranch() {
  const repo = repository(SITE);
  repo.git('checkout', '-b', 'feature');
  repo.commit(SLOWER);
  repo.git('config', 'uploadpack.allowFilter', 'true');
  repo.git('config', 'uploadpack.allowAnySHA1InWant', 'true');
  return repo;
}

function cloneOf({ dir }, ...flags) {
  const clone = folder();
  gitIn(clone, 'clone', ...flags, `file://${dir}`, '.');
  return clone;
}

it.each([
  ['--filter=blob:none'],
  ['--filter=tree:0'],
  ['--filter=blob:limit=1 --sparse'],
  ['--filter=blob:none --depth=1 --no-single-branch'],
])('`ci` and --ref work in a clone made with %s', async (flags) => {
  const repo = slowBranch();
  const dir = cloneOf(repo, ...flags.split(' '));
  const { ci, run } = project({ path: dir });
  expect(await ci({ dir, env: {} }, { baseRef: 'origin/main' })).toMatchObject(BLAMED);
  expect(await run({ ref: 'origin/main' })).toMatchObject({ verdict: 'pass', commit: repo.first });
  expect(gitIn(dir, 'status', '--porcelain')).toBe('');
});

it('a build may read the history of a partial clone', async () => {
  const dir = cloneOf(slowBranch(), '--filter=blob:none');
  const build = { ...COPY_BUILD, command: `git log --patch >/dev/null && ${COPY_BUILD.command}` };
  expect(await project({ path: dir }, build).run({ ref: 'HEAD' })).toMatchObject({ verdict: 'pass' });
});

it('a SHA-256 repository works as a clone and as a remote', async () => {
  vi.stubEnv('GIT_DEFAULT_HASH', 'sha256');
  const repo = slowBranch();
  vi.unstubAllEnvs();
  expect(repo.first).toHaveLength(64);
  const job = { dir: repo.dir, env: {} };
  expect(await project({ path: repo.dir }).ci(job, { baseRef: 'main' })).toMatchObject(BLAMED);
  const site = { name: 'site', source: { kind: 'git', remote: repo.dir, branch: 'main', dir: '' } };
  expect((await prepareRevision({ dataDir: folder() }, site, undefined, never)).commit.sha).toBe(repo.first);
});

it("a submodule's relative address starts from its parent's origin, not from the user's clone", async () => {
  const hosted = folder();
  const publish = (repo, path) => gitIn(hosted, 'clone', '--bare', repo.dir, path);
  const nest = (repo, published, address, path) => {
    repo.git('remote', 'add', 'origin', join(hosted, published));
    repo.git('submodule', 'add', address, path);
    repo.commit();
    publish(repo, published);
  };
  publish(repository({ 'index.html': linking([]) }), 'design/pages.git');
  nest(repository({ 'README.md': '' }), 'design/theme.git', '../pages.git', 'pages');
  nest(repository({ 'README.md': '' }), 'team/site.git', '../../design/theme.git', 'theme');
  const path = join(folder(), 'deep/down');
  gitIn(hosted, 'clone', join(hosted, 'team/site.git'), path);
  const build = { command: 'mkdir out && cp theme/pages/index.html out', output: 'out' };
  expect(await project({ path }, build).run({ ref: 'HEAD' })).toMatchObject({ verdict: 'pass' });
});

it("a submodule that cannot be fetched does not give the origin's token away", async () => {
  const { host } = await listen((_, response) => response.writeHead(404).end());
  const repo = repository({ '.gitmodules': '[submodule "theme"]\npath = theme\nurl = ../theme.git\n' });
  repo.git('update-index', '--add', '--cacheinfo', `160000,${repo.first},theme`);
  repo.git('commit', '--message', 'Add the theme');
  repo.git('remote', 'add', 'origin', `http://job:job-token@${host}/team/site.git`);
  const { error } = await project({ path: repo.dir }).run({ ref: 'HEAD' });
  expect(error.message).toContain(`http://${host}/team/theme.git`);
  expect(error.message).not.toContain('job-token');
});
