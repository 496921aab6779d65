import type { CiJob } from '../../ci/job.js';
import type { Site } from '../../config/site.js';
import type { Report } from '../../model/report.js';
import type { GitHostApi, Status } from '../../publish/git-hosts/api.js';
import { stateOf, stateWithoutVerdict } from '../../publish/git-hosts/git-host.js';

/** The commit status of a CI job, which is never left pending: that would block a merge and give no reason. */
export class JobStatus {
  /** The run that the status is pending for. */
  #pending: Report | null = null;
  /** Settles when the last request has. Requests wait for each other, so that the host gets them in order. */
  #idle: Promise<void> = Promise.resolve();
  readonly #onCancel = (): void => void this.close();

  /** The requests of `api` must outlive `cancelled`. */
  constructor(
    private readonly api: GitHostApi,
    private readonly site: Site,
    private readonly job: CiJob | null,
    private readonly cancelled: AbortSignal,
  ) {}

  /** A fault is reported with the verdict, if it lasts. */
  async start(report: Report): Promise<void> {
    this.cancelled.throwIfAborted();
    this.#pending = report;
    // A runner kills the job within seconds, so the status does not wait for builds and the browser to stop.
    this.cancelled.addEventListener('abort', this.#onCancel);
    await this.#inTurn(() => this.#post(report, stateOf(null))).catch(() => undefined);
  }

  finish(report: Report): Promise<void> {
    return this.#inTurn(async () => {
      await this.#post(report, stateOf(report));
      this.#pending = null;
    });
  }

  /** Ends the status, unless it has its verdict. */
  close(): Promise<void> {
    this.cancelled.removeEventListener('abort', this.#onCancel);
    return this.#inTurn(async () => {
      const report = this.#pending;
      this.#pending = null;
      if (report) await this.#post(report, stateWithoutVerdict(this.cancelled.aborted));
    }).catch(() => undefined);
  }

  #inTurn(request: () => Promise<void>): Promise<void> {
    const done = this.#idle.then(request);
    this.#idle = done.catch(() => undefined);
    return done;
  }

  async #post(report: Report, state: Pick<Status, 'state' | 'description'>): Promise<void> {
    const { site, commit, branch } = report;
    if (commit === null || isOwnPipeline(this.site, this.job, report)) return;
    await this.api.sendStatus({ site, commit, link: this.job?.link ?? null, ref: branch, ...state });
  }
}

/**
 * Whether a status would join the GitLab pipeline that the job runs in: it does unless --ref names another commit, or
 * `gitHost` another project. The job is the status there. A second one could not be allowed to fail.
 */
export function isOwnPipeline(
  { gitHost }: Site,
  job: CiJob | null,
  { commit, pullRequest }: Report,
): boolean {
  const pipeline = job?.pipeline;
  if (!pipeline || (!pullRequest && pipeline.commit !== commit)) return false;
  return !gitHost || pipeline.paths.some((path) => path.toLowerCase() === gitHost.repository.toLowerCase());
}
