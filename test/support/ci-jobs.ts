import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { folder } from './files.js';

export const gitIn = (cwd, ...args) =>
  execFileSync('git', args, { cwd, encoding: 'utf8', stdio: 'pipe' }).trim();

/** Opens or updates pull request 7, with the refs that git hosts make for it. */
export function openPullRequest(repo, branch = 'feature') {
  const [head, base] = [repo.git('rev-parse', branch), repo.git('rev-parse', 'main')];
  const tree = repo.git('merge-tree', '--write-tree', base, head);
  const merge = repo.git('commit-tree', tree, '-p', base, '-p', head, '-m', `Merge ${head} into ${base}`);
  repo.git('update-ref', 'refs/pull/7/head', head);
  repo.git('update-ref', 'refs/pull/7/merge', merge);
  return { number: 7, branch, head, base, merge, fork: repo.git('merge-base', base, head), labels: [] };
}

/** Puts a pull request into a merge queue, as a squash with a message of its own on top of the commit `ahead`. */
export function enqueue(repo, pull, ahead = pull.base) {
  const tree = repo.git('merge-tree', '--write-tree', ahead, pull.head);
  const merge = repo.git('commit-tree', tree, '-p', ahead, '-m', 'Squashed (#7)');
  const queue = `refs/heads/gh-readonly-queue/main/pr-${pull.number}-${ahead}`;
  repo.git('update-ref', queue, merge);
  return { ...pull, base: ahead, merge, queue };
}

/** A checkout as the services make it: one commit deep unless `full`, and on no branch unless one is given. */
export function checkOutAsInCi(repo, commit, { full = false, branch = null } = {}) {
  const dir = folder();
  gitIn(dir, 'init', '--quiet', '--initial-branch=unborn');
  gitIn(dir, 'remote', 'add', 'origin', `file://${repo.dir}`);
  const refs = [`+${commit}:refs/remotes/${branch ? `origin/${branch}` : 'pull/7/merge'}`];
  gitIn(
    dir,
    'fetch',
    '--no-tags',
    ...(full ? [] : ['--depth=1']),
    'origin',
    ...refs,
    ...(full ? ['+refs/heads/*:refs/remotes/origin/*'] : []),
  );
  gitIn(dir, 'checkout', '--force', ...(branch ? ['-B', branch] : ['--detach']), commit);
  return dir;
}

/** The checkout and the variables of a job, for a pull request or for `{ push: branch, before }`. */
export function jobOf(
  type,
  repo,
  host,
  event,
  { full = false, token = 'host-token', mergedResults = false, inFork = false } = {},
) {
  const { push, before = '0'.repeat(40), number, branch, head, base, labels } = event;
  const isMerge = type === 'github' || mergedResults;
  const commit = push ? repo.git('rev-parse', push) : isMerge ? event.merge : head;
  const dir = checkOutAsInCi(repo, commit, { full, branch: type === 'gitlab' ? null : push });
  if (type === 'gitlab') {
    const ofRequest = {
      CI_MERGE_REQUEST_IID: String(number),
      CI_MERGE_REQUEST_PROJECT_ID: '42',
      CI_MERGE_REQUEST_PROJECT_PATH: 'team/docs',
      CI_MERGE_REQUEST_SOURCE_BRANCH_NAME: branch,
      CI_MERGE_REQUEST_TARGET_BRANCH_NAME: 'main',
      CI_MERGE_REQUEST_DIFF_BASE_SHA: event.fork,
      CI_MERGE_REQUEST_SOURCE_BRANCH_SHA: mergedResults ? head : '',
      CI_MERGE_REQUEST_TARGET_BRANCH_SHA: mergedResults ? base : '',
      CI_MERGE_REQUEST_LABELS: labels?.join(),
    };
    const project = inFork ? '43' : '42';
    const env = {
      GITLAB_CI: 'true',
      GITLAB_TOKEN: token,
      CI_API_V4_URL: host.url,
      CI_PROJECT_ID: project,
      CI_PROJECT_PATH: inFork ? 'guest/docs' : 'team/docs',
      CI_PROJECT_DIR: dir,
      CI_JOB_URL: 'https://git.example/team/docs/-/jobs/5',
      CI_DEFAULT_BRANCH: 'main',
      CI_COMMIT_SHA: commit,
      CI_COMMIT_BEFORE_SHA: before,
      ...(push ? { CI_COMMIT_BRANCH: push } : ofRequest),
    };
    return { dir, env };
  }
  const pull = {
    number,
    title: '$(touch injected)',
    head: { sha: head, ref: branch },
    base: { sha: base, ref: 'main' },
    labels: labels?.map((name) => ({ name })),
  };
  const files = folder({
    'event.json': {
      repository: { default_branch: 'main' },
      ...(push
        ? { before, after: commit }
        : event.queue
          ? { merge_group: { head_sha: commit, head_ref: event.queue, base_sha: base } }
          : { pull_request: pull }),
    },
    summary: '',
    output: '',
  });
  const env = {
    GITHUB_ACTIONS: 'true',
    ...(type === 'gitea' && { GITEA_ACTIONS: 'true' }),
    GITHUB_TOKEN: token,
    GITHUB_API_URL: host.url,
    GITHUB_SERVER_URL: 'https://git.example',
    GITHUB_REPOSITORY: 'team/docs',
    GITHUB_RUN_ID: '5',
    GITHUB_RUN_NUMBER: '5',
    GITHUB_SHA: commit,
    GITHUB_EVENT_NAME: push ? 'push' : event.queue ? 'merge_group' : 'pull_request',
    GITHUB_REF: push ? `refs/heads/${push}` : (event.queue ?? `refs/pull/7/${isMerge ? 'merge' : 'head'}`),
    GITHUB_EVENT_PATH: join(files, 'event.json'),
    GITHUB_STEP_SUMMARY: join(files, 'summary'),
    GITHUB_OUTPUT: join(files, 'output'),
  };
  return { dir, env };
}
