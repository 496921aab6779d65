import { randomUUID } from 'node:crypto';
import { abortable } from '../deadline.js';
import { UsageError } from '../errors.js';
import type { Snapshot } from '../model/snapshot.js';
import type { RunEvent } from '../pipeline/events.js';
import type { JobOffers } from '../queue/redis.js';
import { VERSION } from '../version.js';
import { HEARTBEAT_MS, SILENCE_MS, type Heartbeat, type Order, type Outcome } from './protocol.js';

export interface TaskRequest {
  site: string;
  /** Asked for when a worker takes the task. */
  order: () => Order;
  /** Those that the order names. */
  snapshots: readonly Snapshot[];
  onNews: (event: RunEvent) => void;
  say: (text: string) => void;
}

interface Task extends TaskRequest {
  id: string;
  priority: number;
  /** Its job in Redis, and since when that has not been seen waiting. */
  job: { id: string; goneAt: number | null } | null;
  holder: { name: string; heardAt: number } | null;
  losses: number;
  end: (outcome: Outcome) => void;
}

export interface WorkerState {
  name: string;
  browser: string;
  /** The site that it is working for. */
  site: string | null;
}

const MOST_LOSSES = 3;
/** How long a job may be on its way from Redis to a worker's claim. */
const HANDOVER_MS = 2000;

/** The dispatcher's record of who does what. Redis only hands out the turns, so it may lose everything. */
export class TaskBoard {
  readonly #tasks = new Map<string, Task>();
  readonly #workers = new Map<string, Heartbeat & { heardAt: number }>();
  #timer: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(private readonly offers: JobOffers) {
    this.#reviewLater();
  }

  /** The first outcome that a worker sends. Aborting the signal calls the worker off. */
  async submit(request: TaskRequest, signal: AbortSignal): Promise<Outcome> {
    signal.throwIfAborted();
    const id = randomUUID();
    // A site's tasks queue up behind its own, so a small site's go ahead of a large one's.
    const priority = 1 + [...this.#tasks.values()].filter(({ site }) => site === request.site).length;
    const outcome = new Promise<Outcome>((end) => {
      const task = { ...request, id, priority, job: null, holder: null, losses: 0, end };
      this.#tasks.set(id, task);
      void this.#offer(task);
    });
    try {
      return await abortable(outcome, signal);
    } finally {
      const { job, holder } = this.#tasks.get(id) ?? {};
      if (job && !holder) this.offers.withdraw(job.id);
      this.#tasks.delete(id);
    }
  }

  /** null if the task is over, or another worker has it. */
  claim(id: string, name: string): Order | null {
    const task = this.#tasks.get(id);
    if (!task || task.holder) return null;
    task.holder = { name, heardAt: performance.now() };
    return task.order();
  }

  finish(id: string, outcome: Outcome): void {
    this.#tasks.get(id)?.end(outcome);
  }

  /** Returns whether the worker is to go on with its task. */
  hear(beat: Heartbeat): boolean {
    const { name, version, news } = beat;
    if (version !== VERSION) {
      throw new UsageError(
        `This worker is vitalsd ${version}, and the dispatcher is ${VERSION}. Install the same version on both.`,
      );
    }
    this.#workers.set(name, { ...beat, news: [], heardAt: performance.now() });
    const task = this.#tasks.get(beat.task ?? '');
    if (task?.holder?.name !== name) return false;
    task.holder.heardAt = performance.now();
    news.forEach(task.onNews);
    return true;
  }

  task(id: string): TaskRequest | undefined {
    return this.#tasks.get(id);
  }

  /** How many tasks no worker has yet. */
  waiting(): number {
    return [...this.#tasks.values()].filter(({ holder }) => !holder).length;
  }

  workers(): WorkerState[] {
    return [...this.#workers.values()].map(({ name, browser, task }) => ({
      name,
      browser,
      site: this.#tasks.get(task ?? '')?.site ?? null,
    }));
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#timer);
    this.offers.close();
  }

  async #offer(task: Task): Promise<void> {
    const job = { id: `task-${randomUUID()}`, goneAt: null };
    task.job = job;
    // The next review finds that the job is not there.
    if (this.offers.connected) await this.offers.offer(job.id, task.id, task.priority).catch(() => undefined);
  }

  #reviewLater(): void {
    if (!this.#closed)
      this.#timer = setTimeout(
        () => void this.#review().finally(() => this.#reviewLater()),
        HEARTBEAT_MS,
      ).unref();
  }

  async #review(): Promise<void> {
    const isSilent = ({ heardAt }: { heardAt: number }): boolean => performance.now() - heardAt > SILENCE_MS;
    for (const worker of this.#workers.values()) if (isSilent(worker)) this.#workers.delete(worker.name);
    const reviews = [...this.#tasks.values()].map(async (task) => {
      const { holder, job } = task;
      if (holder) return isSilent(holder) ? this.#lose(task, holder.name) : undefined;
      if (!job || !this.offers.connected) return;
      job.goneAt = (await this.offers.isWaiting(job.id)) ? null : (job.goneAt ?? performance.now());
      if (!task.holder && job.goneAt !== null && performance.now() - job.goneAt >= HANDOVER_MS)
        await this.#offer(task);
    });
    await Promise.allSettled(reviews);
  }

  async #lose(task: Task, worker: string): Promise<void> {
    task.say(`Nothing more has been heard from the worker ${worker}`);
    task.holder = null;
    if (++task.losses < MOST_LOSSES) return this.#offer(task);
    const message = `${MOST_LOSSES} workers in a row went silent over this. It most likely takes more memory than they have.`;
    task.end({ loads: 0, failure: { code: 'worker-lost', message } });
  }
}
