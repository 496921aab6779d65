import { Undelivered } from '../outbound/http.js';
import type { GitHostApi, RepositoryClient } from './api.js';
import { gitHub, toPullRequest, type GitHubPull } from './github.js';

/** Gitea and Forgejo follow GitHub's API, but for these calls. */
export function gitea(client: RepositoryClient): GitHostApi {
  return {
    ...gitHub(client),
    async pullRequestsOf(commit) {
      const merged = await client.get<GitHubPull>(`commits/${commit}/pull`).catch((error: unknown) => {
        if (error instanceof Undelivered && error.status === 404) return null;
        throw error;
      });
      const pulls = merged
        ? [merged]
        : (await client.list<GitHubPull>('pulls?state=open')).filter(({ head }) => head.sha === commit);
      return pulls.map(toPullRequest);
    },
    // This list has no pages.
    comments: (number) => client.get(`issues/${number}/comments`),
  };
}
