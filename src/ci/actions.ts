import { z } from 'zod';
import { readJson } from '../config/read-json.js';
import { hashOrNull, type CiJob, type JobPullRequest } from './job.js';

const maybeText = z.string().nullish().catch(null);
const side = z.object({ sha: maybeText, ref: maybeText }).optional();
const eventSchema = z
  .object({
    action: maybeText,
    label: z.object({ name: maybeText }).nullish().catch(null),
    before: maybeText,
    number: z.int().optional().catch(undefined),
    repository: z.object({ default_branch: maybeText }).nullish().catch(null),
    pull_request: z
      .object({
        number: z.int().optional(),
        head: side,
        base: side,
        labels: z.array(z.object({ name: z.string() })).catch([]),
      })
      .nullish()
      .catch(null),
    merge_group: z.object({ head_sha: maybeText, base_sha: maybeText }).nullish().catch(null),
  })
  .catch({});
type Event = z.output<typeof eventSchema>;

export function isActionsJob(env: NodeJS.ProcessEnv): boolean {
  return [env.GITHUB_ACTIONS, env.GITEA_ACTIONS, env.FORGEJO_ACTIONS].includes('true');
}

/** GitHub Actions. Gitea and Forgejo Actions set the same variables, and one of their own. */
export function readActionsJob(env: NodeJS.ProcessEnv): CiJob | null {
  if (!isActionsJob(env)) return null;
  const isGitea = [env.GITEA_ACTIONS, env.FORGEJO_ACTIONS].includes('true');
  const variable = (name: string): string | null =>
    env[`GITHUB_${name}`] || env[`FORGEJO_${name}`] || env[`GITEA_${name}`] || null;
  const [eventFile, server, repository] = [
    variable('EVENT_PATH'),
    variable('SERVER_URL'),
    variable('REPOSITORY') ?? '',
  ];
  const event = eventSchema.parse(eventFile === null ? {} : readJson(eventFile));
  const linkBy = (name: string): string | null =>
    server && variable(name) && `${server}/${repository}/actions/runs/${variable(name)}`;
  const isForgejo = env.FORGEJO_ACTIONS === 'true';
  const ref = variable('REF') ?? '';
  return {
    host: {
      type: isGitea ? 'gitea' : 'github',
      repository,
      apiUrl: variable('API_URL') ?? (isGitea ? `${server}/api/v1` : undefined),
      token: variable('TOKEN') ?? (env.GH_TOKEN || null),
    },
    tokenHint:
      'Set GITHUB_TOKEN, and give the job "pull-requests: write" and "statuses: write". A pull request from a fork always gets a read-only token.',
    branch:
      event.pull_request?.head?.ref ?? variable('HEAD_REF') ?? /^refs\/heads\/(.+)$/.exec(ref)?.[1] ?? null,
    defaultBranch: event.repository?.default_branch ?? null,
    pullRequest: pullRequestOf(event, variable('BASE_REF')) ?? queuedPullRequestOf(event, ref),
    before: variable('EVENT_NAME') === 'push' ? hashOrNull(event.before) : null,
    link: linkBy(isForgejo ? 'RUN_NUMBER' : 'RUN_ID'),
    ...(isGitea && !isForgejo && { oldGiteaLink: linkBy('RUN_NUMBER') }),
    pipeline: null,
    files: { summary: variable('STEP_SUMMARY'), outputs: variable('OUTPUT') },
  };
}

function pullRequestOf(
  { pull_request: pull, number: ofEvent, action, label, before }: Event,
  baseRef: string | null,
): JobPullRequest | null {
  const [number, head] = [pull?.number ?? ofEvent, hashOrNull(pull?.head?.sha)];
  if (!pull || number === undefined || head === null) return null;
  return {
    number,
    head,
    targetBranch: pull.base?.ref ?? baseRef,
    base: hashOrNull(pull.base?.sha),
    // The event's base may be older than the merge's first parent.
    merged: null,
    labels: pull.labels.map(({ name }) => name),
    addedLabel: action === 'labeled' ? (label?.name ?? null) : null,
    previousHead: hashOrNull(before),
  };
}

/** In a merge queue, only the branch's name says which pull request is being merged. */
function queuedPullRequestOf({ merge_group: group }: Event, ref: string): JobPullRequest | null {
  const [number, head] = [/\/pr-(\d+)-\w+$/.exec(ref)?.[1], hashOrNull(group?.head_sha)];
  if (number === undefined || head === null) return null;
  return {
    number: Number(number),
    head,
    targetBranch: null,
    base: hashOrNull(group?.base_sha),
    merged: head,
    labels: [],
    addedLabel: null,
    previousHead: null,
  };
}
