/** A run that waits. It names no revision: the newest one is looked up when the run starts. */
export interface Job {
  runId: number;
  site: string;
  /** A preview branch; absent for the main one. */
  preview?: string | undefined;
}

type Handler = (job: Job, signal: AbortSignal) => Promise<void>;

/** The reason that a job's signal carries when a user cancelled the job. */
export class Cancelled extends Error {}

/**
 * Runs wait here, and in the store, which survives a restart. A single process takes one at a time, so that it
 * never builds while it measures. A dispatcher takes more, but never two of one site.
 */
export class RunQueue {
  readonly #waiting = new Map<string, Job>();
  readonly #active = new Map<string, { job: Job; controller: AbortController; done: Promise<void> }>();
  #handler: Handler | null = null;

  constructor(
    private readonly onError: (error: unknown, job: Job) => void,
    private readonly width = 1,
  ) {}

  /**
   * Queues a job under `key`. If one is already queued, that one is returned and `create` is not called.
   * A running job does not count, so a trigger during a run always gets a next run.
   */
  enqueue(key: string, create: () => Job): Job {
    const job = this.#waiting.get(key) ?? create();
    this.#waiting.set(key, job);
    this.#next();
    return job;
  }

  /** Hands jobs to `handler`, a site's one at a time: main branches before previews, then the oldest first. */
  start(handler: Handler): void {
    this.#handler = handler;
    this.#next();
  }

  waiting(): Job[] {
    return [...this.#waiting.values()];
  }

  /** Removes a queued job, or aborts a running one. */
  cancel(runId: number): 'removed' | 'aborted' | 'unknown' {
    const active = [...this.#active.values()].find(({ job }) => job.runId === runId);
    if (active) {
      active.controller.abort(new Cancelled('The run was cancelled.'));
      return 'aborted';
    }
    const [key] = [...this.#waiting].find(([, job]) => job.runId === runId) ?? [];
    return key !== undefined && this.#waiting.delete(key) ? 'removed' : 'unknown';
  }

  /** Aborts the running jobs and waits for them to end. */
  async close(): Promise<void> {
    this.#handler = null;
    for (const { controller } of this.#active.values())
      controller.abort(new Error('vitalsd is shutting down.'));
    await Promise.all([...this.#active.values()].map(({ done }) => done));
  }

  #next(): void {
    const handler = this.#handler;
    const waiting = [...this.#waiting].filter(([, { site }]) => !this.#active.has(site));
    const first = waiting.find(([, job]) => job.preview === undefined) ?? waiting[0];
    if (this.#active.size >= this.width || !handler || !first) return;
    const [key, job] = first;
    this.#waiting.delete(key);
    const controller = new AbortController();
    const done = Promise.resolve()
      .then(() => handler(job, controller.signal))
      .catch((error: unknown) => this.onError(error, job))
      .finally(() => {
        this.#active.delete(job.site);
        this.#next();
      });
    this.#active.set(job.site, { job, controller, done });
    this.#next();
  }
}
