import { shorten } from '../../words.js';
import { Undelivered } from '../outbound/http.js';
import type { GitHostApi, PullRequest, RepositoryClient } from './api.js';

interface MergeRequest {
  iid: number;
  state: string;
  sha: string;
  labels?: string[];
}

const STATES = { pending: 'running', pass: 'success', fail: 'failed', error: 'failed' } as const;

export function gitLab(client: RepositoryClient): GitHostApi {
  return {
    sendStatus: ({ site, commit, state, description, link, ref, pipelineId }) =>
      client
        .send('POST', `statuses/${commit}`, {
          state: STATES[state],
          name: `vitalsd/${site}`,
          description: shorten(description, 255),
          target_url: link ?? undefined,
          ref: ref ?? undefined,
          pipeline_id: pipelineId,
        })
        .catch((error: unknown) => {
          // GitLab's answer to a state that the commit has already.
          if (!(
            error instanceof Undelivered &&
            error.status === 400 &&
            /cannot transition/i.test(error.message)
          ))
            throw error;
        }),
    pullRequestsOf: async (commit) =>
      (await client.list<MergeRequest>(`repository/commits/${commit}/merge_requests`)).map(toPullRequest),
    pullRequest: async (number) => toPullRequest(await client.get(`merge_requests/${number}`)),
    commitMessages: async (number) =>
      (await client.list<{ message: string }>(`merge_requests/${number}/commits`)).map(
        ({ message }) => message,
      ),
    comments: (number) => client.list(`merge_requests/${number}/notes`),
    writeComment: (number, body, id) =>
      id === undefined
        ? client.send('POST', `merge_requests/${number}/notes`, { body })
        : client.send('PUT', `merge_requests/${number}/notes/${id}`, { body }),
  };
}

function toPullRequest({ iid, state, sha, labels = [] }: MergeRequest): PullRequest {
  return {
    number: iid,
    state: state === 'opened' ? 'open' : state === 'merged' ? 'merged' : 'closed',
    head: sha,
    labels,
  };
}
