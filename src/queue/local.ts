import { Cancelled, type Handler, type Job, type RunQueue } from './queue.js';

/** The queue of a single process. One job at a time means that it never builds while it measures. */
export class LocalQueue implements RunQueue {
  readonly #waiting = new Map<string, Job>();
  #handler: Handler | null = null;
  #active: { job: Job; controller: AbortController; done: Promise<void> } | null = null;

  constructor(private readonly onError: (error: unknown, job: Job) => void) {}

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
    if (this.#active?.job.runId === runId) {
      this.#active.controller.abort(new Cancelled('The run was cancelled.'));
      return Promise.resolve('aborted');
    }
    const [key] = [...this.#waiting].find(([, job]) => job.runId === runId) ?? [];
    return Promise.resolve(key !== undefined && this.#waiting.delete(key) ? 'removed' : 'unknown');
  }

  async close(): Promise<void> {
    this.#handler = null;
    this.#active?.controller.abort(new Error('vitalsd is shutting down.'));
    await this.#active?.done;
  }

  #next(): void {
    const handler = this.#handler;
    const waiting = [...this.#waiting];
    const first = waiting.find(([, job]) => job.preview === undefined) ?? waiting[0];
    if (this.#active || !handler || !first) return;
    const [key, job] = first;
    this.#waiting.delete(key);
    const controller = new AbortController();
    const done = Promise.resolve()
      .then(() => handler(job, controller.signal))
      .catch((error: unknown) => this.onError(error, job))
      .finally(() => {
        this.#active = null;
        this.#next();
      });
    this.#active = { job, controller, done };
  }
}
