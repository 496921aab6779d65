import { shorten } from '../../util/words.js';
import {
  nullIfRefused,
  statusName,
  type Comment,
  type GitHostApi,
  type PullRequest,
  type RepositoryClient,
} from './api.js';

export interface GitHubPull {
  number: number;
  state: string;
  merged_at?: string | null;
  head: { sha: string };
  labels?: { name: string }[] | null;
}

export interface GitHubUser {
  login: string;
}

export interface GitHubComment {
  id: number;
  body: string;
  user: GitHubUser | null;
}

const STATES = {
  pending: 'pending',
  pass: 'success',
  fail: 'failure',
  error: 'error',
  cancelled: 'error',
} as const;

export function gitHub(client: RepositoryClient): GitHostApi {
  return {
    sendStatus: ({ site, commit, state, description, link }) =>
      client.send('POST', `statuses/${commit}`, {
        state: STATES[state],
        context: statusName(site),
        // GitHub refuses characters of four bytes here.
        description: shorten(description.replace(/[\u{10000}-\u{10FFFF}]/gu, '?'), 140),
        target_url: link ?? undefined,
      }),
    pullRequestsOf: async (commit) =>
      (await client.list<GitHubPull>(`commits/${commit}/pulls`)).map(toPullRequest),
    pullRequest: async (number) => toPullRequest(await client.get(`pulls/${number}`)),
    commits: async (number) =>
      (await client.list<{ sha: string; commit: { message: string } }>(`pulls/${number}/commits`)).map(
        ({ sha, commit }) => ({ sha, message: commit.message }),
      ),
    comments: async (number) =>
      (await client.list<GitHubComment>(`issues/${number}/comments`)).map(toComment),
    async ownLogin() {
      const user = await client.user<GitHubUser>();
      if (user) return user.login;
      // An app's token, as that of a job is, may not read /user.
      const data = await client.graphql<{ viewer: GitHubUser }>('{ viewer { login } }').catch(nullIfRefused);
      return data?.viewer.login ?? null;
    },
    writeComment: (number, body, id) =>
      id === undefined
        ? client.send('POST', `issues/${number}/comments`, { body })
        : client.send('PATCH', `issues/comments/${id}`, { body }),
  };
}

export function toPullRequest({ number, state, merged_at: mergedAt, head, labels }: GitHubPull): PullRequest {
  return {
    number,
    state: state === 'open' ? 'open' : mergedAt ? 'merged' : 'closed',
    head: head.sha,
    labels: (labels ?? []).map(({ name }) => name),
  };
}

export function toComment({ id, body, user }: GitHubComment): Comment {
  return { id, body, author: user?.login ?? null };
}
