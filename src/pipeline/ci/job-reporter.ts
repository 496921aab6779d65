import { setTimeout as sleep } from 'node:timers/promises';
import type { CiJob } from '../../ci/job.js';
import type { Site } from '../../config/site.js';
import { UNSET_TOKEN } from '../../config/unused-settings.js';
import { messageOf, type Notice } from '../../runtime/errors.js';
import type { Report } from '../../model/report.js';
import { renderMarkdown } from '../../publish/formats/markdown.js';
import type { GitHostApi } from '../../publish/git-hosts/api.js';
import { apiOf, updateComment } from '../../publish/git-hosts/git-host.js';
import { Undelivered } from '../../publish/outbound/http.js';
import { isOwnPipeline, JobStatus } from './job-status.js';

/** A job has no outbox, so it tries again only after these waits. */
const RETRY_MS = [500, 2000];
const LONGEST_WAIT_MS = 20_000;

const TOKEN_NEEDS = {
  github: 'a token that may write commit statuses and pull requests',
  gitlab:
    'an access token with the "api" scope, and the Developer role or, for a protected branch, one that may merge to it',
  gitea: 'a token with the scopes "write:repository" and "write:issue"',
};

/** Tells the git host about a CI job's run. Nothing that goes wrong here changes the verdict. */
export class JobReporter {
  /** null without a token. */
  readonly api: GitHostApi | null;
  /** The commit that the pull request's label covers, for the comment to record. See `updateComment`. */
  labelled: string | null | undefined;
  readonly #tokenHint: string;
  readonly #status: JobStatus | null;

  constructor(
    private readonly site: Site,
    private readonly job: CiJob | null,
    private readonly signal: AbortSignal,
  ) {
    const token = job?.host.token;
    const configured = site.gitHost?.token === UNSET_TOKEN ? undefined : site.gitHost;
    const host = configured ?? (job && token ? { ...job.host, token, comment: true } : null);
    this.#tokenHint =
      configured || !job
        ? `Set "gitHost.token" to ${TOKEN_NEEDS[site.gitHost?.type ?? 'github']}.`
        : job.tokenHint;
    this.api = host && apiOf(host, signal);
    this.#status = host && new JobStatus(apiOf(host, new AbortController().signal), site, job, signal);
  }

  async start(report: Report): Promise<void> {
    await this.#status?.start(report);
  }

  /** Returns a warning for what could not be written. */
  async finish(report: Report): Promise<Notice[]> {
    const { api, job, site } = this;
    const hint = this.#tokenHint;
    if (!api) {
      const unwritten = isOwnPipeline(site, job, report) ? 'comment' : 'status or comment';
      const message = `There is no token, so no ${unwritten} was written. ${hint}`;
      return job || site.gitHost ? [{ code: 'no-token', message }] : [];
    }
    const writes = {
      status: async () => this.#status?.finish(report),
      comment: async () => {
        const text = renderMarkdown(report, job?.link);
        for (const number of site.gitHost?.comment === false ? [] : await pullRequestsFor(api, report))
          await updateComment(api, number, site.name, text, this.labelled);
      },
    };
    const [denied, warnings]: [string[], Notice[]] = [[], []];
    for (const [what, write] of Object.entries(writes)) {
      await this.#retrying(write).catch((error: unknown) => {
        if (error instanceof Undelivered && [401, 403].includes(error.status ?? 0) && error.isRefusal)
          denied.push(what);
        else
          warnings.push({
            code: 'git-host-failed',
            message: `The ${what} could not be written (${messageOf(error)}).${remedyFor(error)}`,
          });
      });
    }
    const message = `The token is not valid or lacks the right, so no ${denied.join(' or ')} was written. ${hint}`;
    return denied.length > 0 ? [{ code: 'read-only-token', message }, ...warnings] : warnings;
  }

  /** Ends a status that `finish` has not ended. */
  async close(): Promise<void> {
    await this.#status?.close();
  }

  async #retrying(write: () => Promise<void>, waits: readonly number[] = RETRY_MS): Promise<void> {
    try {
      await write();
    } catch (error) {
      const [wait, ...later] = waits;
      if (
        !(error instanceof Undelivered) ||
        error.isRefusal ||
        wait === undefined ||
        (error.retryAfterMs ?? 0) > LONGEST_WAIT_MS
      )
        throw error;
      await sleep(error.retryAfterMs ?? wait, undefined, { signal: this.signal });
      await this.#retrying(write, later);
    }
  }
}

function remedyFor(error: unknown): string {
  // Hosts answer the same for what does not exist and for what the token may not see.
  return error instanceof Undelivered && error.status === 404
    ? ' The host does not find the repository, the commit or the pull request. Check the names in "gitHost", if it is set, and that the token belongs to this repository.'
    : '';
}

/** The job of a push to a side branch comments on that branch's pull requests. */
async function pullRequestsFor(api: GitHostApi, { pullRequest, commit, scope }: Report): Promise<number[]> {
  if (pullRequest) return [pullRequest.number];
  const pulls = scope === 'preview' && commit !== null ? await api.pullRequestsOf(commit) : [];
  return pulls.filter(({ state, head }) => state === 'open' && head === commit).map(({ number }) => number);
}
