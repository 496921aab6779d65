import { Cancelled, type Handler, type Job, type RunQueue } from './queue.js';

/**
 * Runs wait here, and in the store, which outlasts a restart. A single process takes one at a time, so that it
 * never builds while it measures. A dispatcher takes more, but never two of one site.
 */
export class LocalQueue implements RunQueue {
  readonly #waiting = new Map<string, Job>();
  readonly #active = new Map<string, { job: Job; controller: AbortController; done: Promise<void> }>();
  #handler: Handler | null = null;

  constructor(
    private readonly onError: (error: unknown, job: Job) => void,
    private readonly width = 1,
  ) {}

  enqueue(key: string, create: () => Job): Promise<Job> {
    const job = this.#waiting.get(key) ?? create();
    this.#waiting.set(key, job);
    this.#next();
    return Promise.resolve(job);
  }

  start(handler: Handler): void {
    this.#handler = handler;
    this.#next();
  }

  waiting(): Promise<Job[]> {
    return Promise.resolve([...this.#waiting.values()]);
  }

  cancel(runId: number): Promise<'removed' | 'aborted' | 'unknown'> {
    const active = [...this.#active.values()].find(({ job }) => job.runId === runId);
    if (active) {
      active.controller.abort(new Cancelled('The run was cancelled.'));
      return Promise.resolve('aborted');
    }
    const [key] = [...this.#waiting].find(([, job]) => job.runId === runId) ?? [];
    return Promise.resolve(key !== undefined && this.#waiting.delete(key) ? 'removed' : 'unknown');
  }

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
