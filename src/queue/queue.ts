/** A run that waits. It names no revision: the newest one is looked up when the run starts. */
export interface Job {
  runId: number;
  site: string;
  /** A preview branch; absent for the main one. */
  preview?: string | undefined;
}

export type Handler = (job: Job, signal: AbortSignal) => Promise<void>;

/** The reason that a job's signal carries when a person called the job off. */
export class Cancelled extends Error {}

export interface RunQueue {
  /**
   * Has a job wait under `key`. If one already does, that one is returned and `create` is not called.
   * A job that is under way does not count, so a trigger during a run always gets a next run.
   */
  enqueue(key: string, create: () => Job): Promise<Job>;
  /** Hands jobs to `handler`, a site's one at a time: main branches before previews, then the oldest first. */
  start(handler: Handler): void;
  waiting(): Promise<Job[]>;
  /** Removes a job that waits, or aborts one that is under way. */
  cancel(runId: number): Promise<'removed' | 'aborted' | 'unknown'>;
  /** Aborts the jobs that are under way and waits for them to end. */
  close(): Promise<void>;
}
