import { shorten } from '../../util/words.js';
import { Undelivered } from '../outbound/http.js';
import { statusName, type GitHostApi, type PullRequest, type RepositoryClient, type Status } from './api.js';

interface MergeRequest {
  iid: number;
  state: string;
  sha: string;
  labels?: string[];
}

interface User {
  username: string;
}

interface Note {
  id: number;
  body: string;
  author: User | null;
}

const STATES = {
  pending: 'running',
  pass: 'success',
  fail: 'failed',
  error: 'failed',
  cancelled: 'canceled',
} as const;

export function gitLab(client: RepositoryClient): GitHostApi {
  return {
    sendStatus: (status) => sendStatus(client, status),
    pullRequestsOf: async (commit) =>
      (await client.list<MergeRequest>(`repository/commits/${commit}/merge_requests`)).map(toPullRequest),
    pullRequest: async (number) => toPullRequest(await client.get(`merge_requests/${number}`)),
    commits: async (number) =>
      (await client.list<{ id: string; message: string }>(`merge_requests/${number}/commits`)).map(
        ({ id, message }) => ({ sha: id, message }),
      ),
    comments: async (number) =>
      (await client.list<Note>(`merge_requests/${number}/notes`)).map(({ id, body, author }) => ({
        id,
        body,
        author: author?.username ?? null,
      })),
    ownLogin: async () => (await client.user<User>())?.username ?? null,
    writeComment: (number, body, id) =>
      id === undefined
        ? client.send('POST', `merge_requests/${number}/notes`, { body })
        : client.send('PUT', `merge_requests/${number}/notes/${id}`, { body }),
  };
}

async function sendStatus(
  client: RepositoryClient,
  { site, commit, state, description, link, ref }: Status,
): Promise<void> {
  try {
    await client.send('POST', `statuses/${commit}`, {
      state: STATES[state],
      name: statusName(site),
      description: shorten(description, 255),
      target_url: link ?? undefined,
      ref: ref ?? undefined,
    });
  } catch (error) {
    const hasStateAlready =
      error instanceof Undelivered && error.status === 400 && /cannot transition/i.test(error.message);
    if (!hasStateAlready) throw error;
  }
}

function toPullRequest({ iid, state, sha, labels = [] }: MergeRequest): PullRequest {
  return {
    number: iid,
    state: state === 'opened' ? 'open' : state === 'merged' ? 'merged' : 'closed',
    head: sha,
    labels,
  };
}
