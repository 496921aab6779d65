import { setTimeout as sleep } from 'node:timers/promises';
import type { CiJob } from '../../ci/job.js';
import type { Site } from '../../config/site.js';
import { messageOf, type Notice } from '../../errors.js';
import type { Report } from '../../model/report.js';
import { renderMarkdown } from '../../publish/formats/markdown.js';
import type { GitHostApi } from '../../publish/git-hosts/api.js';
import { apiOf, stateOf, updateComment } from '../../publish/git-hosts/git-host.js';
import { Undelivered } from '../../publish/outbound/http.js';

/** A job has no outbox, so it tries again only after these waits. */
const RETRY_MS = [500, 2000];
const LONGEST_WAIT_MS = 20_000;

/** Tells the git host about a CI job's run. Nothing that goes wrong here changes the verdict. */
export class JobReporter {
  /** null without a token. */
  readonly api: GitHostApi | null;

  constructor(
    private readonly site: Site,
    private readonly job: CiJob | null,
    private readonly signal: AbortSignal,
  ) {
    const token = job?.host.token;
    const host = site.gitHost ?? (job && token ? { ...job.host, token, comment: true } : null);
    this.api = host && apiOf(host, signal);
  }

  /** A fault is reported with the verdict, if it lasts. */
  async start(report: Report): Promise<void> {
    if (this.api) await this.#sendStatus(this.api, report, null).catch(() => undefined);
  }

  /** Returns a warning for what could not be written. */
  async finish(report: Report): Promise<Notice[]> {
    const { api, job, site } = this;
    const hint = job?.tokenHint ?? 'Check "gitHost.token".';
    if (!api)
      return job
        ? [{ code: 'no-token', message: `There is no token, so no status or comment was written. ${hint}` }]
        : [];
    const writes = {
      status: () => this.#sendStatus(api, report, report),
      comment: async () => {
        const text = renderMarkdown(report, job?.link);
        for (const number of site.gitHost?.comment === false ? [] : await pullRequestsFor(api, report))
          await updateComment(api, number, site.name, text);
      },
    };
    const [denied, warnings]: [string[], Notice[]] = [[], []];
    for (const [what, write] of Object.entries(writes)) {
      await this.#retrying(write).catch((error: unknown) => {
        if (error instanceof Undelivered && error.isRefusal && !error.isInvalid) denied.push(what);
        else
          warnings.push({
            code: 'git-host-failed',
            message: `The ${what} could not be written (${messageOf(error)}).`,
          });
      });
    }
    const message = `The token is read-only or not valid, so no ${denied.join(' or ')} was written. ${hint}`;
    return denied.length > 0 ? [{ code: 'read-only-token', message }, ...warnings] : warnings;
  }

  async #sendStatus(
    api: GitHostApi,
    { site, commit, branch }: Report,
    finished: Report | null,
  ): Promise<void> {
    const { link = null, pipeline } = this.job ?? {};
    // A pipeline of merged results belongs to the merge commit, and GitLab would not find it from the head.
    const pipelineId = pipeline?.commit === commit ? pipeline.id : undefined;
    if (commit !== null)
      await api.sendStatus({ site, commit, link, ref: branch, pipelineId, ...stateOf(finished) });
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

/** The job of a push to a side branch comments on that branch's pull requests. */
async function pullRequestsFor(api: GitHostApi, { pullRequest, commit, scope }: Report): Promise<number[]> {
  if (pullRequest) return [pullRequest.number];
  const pulls = scope === 'preview' && commit !== null ? await api.pullRequestsOf(commit) : [];
  return pulls.filter(({ state, head }) => state === 'open' && head === commit).map(({ number }) => number);
}
