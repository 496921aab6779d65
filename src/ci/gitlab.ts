import { hashOrNull, type CiJob } from './job.js';

/** GitLab CI. A merge request's pipeline has either its head checked out, or the result of merging it. */
export function readGitLabJob(env: NodeJS.ProcessEnv): CiJob | null {
  if (env.GITLAB_CI !== 'true') return null;
  const variable = (...names: string[]): string | null =>
    names.map((name) => env[`CI_${name}`]).find(Boolean) ?? null;
  const commit = hashOrNull(variable('COMMIT_SHA'));
  const [number, head] = [
    variable('MERGE_REQUEST_IID'),
    hashOrNull(variable('MERGE_REQUEST_SOURCE_BRANCH_SHA')) ?? commit,
  ];
  const project = variable('PROJECT_ID', 'PROJECT_PATH') ?? '';
  const targetProject = variable('MERGE_REQUEST_PROJECT_ID') ?? project;
  return {
    host: {
      type: 'gitlab',
      repository: targetProject,
      apiUrl: variable('API_V4_URL') ?? undefined,
      token: env.GITLAB_TOKEN || null,
    },
    tokenHint:
      'Set GITLAB_TOKEN to an access token with the "api" scope and at least the Reporter role. Clear "Protect variable", or only jobs of protected branches get it. The job\'s own token cannot write comments.',
    branch: variable('MERGE_REQUEST_SOURCE_BRANCH_NAME', 'COMMIT_BRANCH'),
    defaultBranch: variable('DEFAULT_BRANCH'),
    pullRequest:
      number !== null && head !== null
        ? {
            number: Number(number),
            head,
            // A fork's branch of that name may be behind the target, or ahead of it.
            targetBranch: project === targetProject ? variable('MERGE_REQUEST_TARGET_BRANCH_NAME') : null,
            base: hashOrNull(variable('MERGE_REQUEST_TARGET_BRANCH_SHA', 'MERGE_REQUEST_DIFF_BASE_SHA')),
            merged: variable('MERGE_REQUEST_TARGET_BRANCH_SHA') === null ? null : commit,
            labels: variable('MERGE_REQUEST_LABELS')?.split(',') ?? [],
            addedLabel: null,
            previousHead: null,
          }
        : null,
    before: hashOrNull(variable('COMMIT_BEFORE_SHA')),
    link: variable('JOB_URL', 'PIPELINE_URL'),
    pipeline:
      commit === null
        ? null
        : {
            commit,
            paths: ['PROJECT_PATH', 'MERGE_REQUEST_PROJECT_PATH'].flatMap((name) => variable(name) ?? []),
          },
    files: null,
  };
}
