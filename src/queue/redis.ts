import { Queue, Worker } from 'bullmq';
import { Redis, type RedisOptions } from 'ioredis';
import { withDeadline } from '../runtime/deadline.js';
import { codeOf, messageOf } from '../runtime/errors.js';
import type { Logger } from '../log/logger.js';

// A job holds a task's id and nothing else. All content goes over HTTP.
interface JobData {
  task: string;
}

export interface RedisAddress {
  redis: string;
  name: string;
}

const TIMEOUT_MS = 3000;

/** The dispatcher's end. Redis may lose or repeat a job; the dispatcher recovers from both. */
export class JobOffers {
  readonly #redis: Redis;
  readonly #queue: Queue<JobData>;
  #problem: string | null = 'it has not answered yet';

  constructor({ redis, name }: RedisAddress, log: Logger) {
    this.#redis = connect(redis, log, { enableOfflineQueue: false });
    this.#queue = new Queue<JobData>(name, { connection: this.#redis }).on('error', () => undefined);
    this.#redis.on('ready', () => void this.check());
    this.#redis.on('error', (error) => (this.#problem = reasonOfRedis(error)));
  }

  /** Why no job can be offered just now; null while Redis works. */
  get problem(): string | null {
    return this.#problem ?? (this.#redis.status === 'ready' ? null : 'the connection is closed');
  }

  /** Tries a write, since a Redis that is frozen, full or read-only keeps its connections open. */
  async check(): Promise<void> {
    if (this.#redis.status !== 'ready') return;
    const write = this.#redis.set(this.#queue.toKey('check'), 1, 'PX', TIMEOUT_MS);
    this.#problem = await withRedisTimeout(write).then(() => null, reasonOfRedis);
  }

  /** A lower `priority` is taken sooner. */
  async offer(jobId: string, task: string, priority: number): Promise<void> {
    await withRedisTimeout(
      this.#queue.add('task', { task }, { jobId, priority, removeOnComplete: true, removeOnFail: true }),
    );
  }

  async isWaiting(jobId: string): Promise<boolean> {
    return ['waiting', 'prioritized'].includes(await withRedisTimeout(this.#queue.getJobState(jobId)));
  }

  withdraw(jobId: string): void {
    // One that stays is refused when a worker claims it.
    this.#queue.remove(jobId).catch(() => undefined);
  }

  close(): void {
    this.#redis.disconnect();
  }
}

/** A worker's end: takes jobs one at a time. Returns the function that stops taking them and waits for the last. */
export function takeJobs(
  { redis, name }: RedisAddress,
  log: Logger,
  perform: (task: string) => Promise<void>,
  onConnection: (isUp: boolean) => void = () => undefined,
): () => Promise<void> {
  const connection = connect(redis, log, { maxRetriesPerRequest: null });
  connection.on('ready', () => onConnection(true)).on('close', () => onConnection(false));
  let current = Promise.resolve();
  const worker = new Worker<JobData>(name, ({ data }) => (current = perform(data.task)), {
    connection,
    runRetryDelay: 1000,
  });
  worker.on('error', (error) => log.debug(`Redis: ${messageOf(error)}`));
  return async () => {
    // Closing waits for Redis as well, which may be down.
    const closing = worker.close();
    await current;
    await withRedisTimeout(closing).catch(() => void worker.disconnect().catch(() => undefined));
    connection.disconnect();
  };
}

export async function checkRedis(url: string): Promise<{ status: 'ok' | 'warn'; detail: string }> {
  const redis = new Redis(url, { lazyConnect: true, retryStrategy: () => null });
  let cause: unknown;
  redis.on('error', (error) => (cause = error));
  try {
    const info = await withRedisTimeout(redis.connect().then(() => redis.info()));
    const version = `Redis ${/redis_version:(\S+)/.exec(info)?.[1]}`;
    if (info.includes('maxmemory_policy:noeviction')) return { status: 'ok', detail: version };
    return { status: 'warn', detail: `${version} may evict jobs. Set its maxmemory-policy to noeviction.` };
  } catch (error) {
    throw new Error(`Redis does not answer (${reasonOfRedis(cause ?? error)}). Check "queue.redis".`, {
      cause: error,
    });
  } finally {
    redis.disconnect();
  }
}

function connect(
  url: string,
  log: Logger,
  options: Pick<RedisOptions, 'enableOfflineQueue' | 'maxRetriesPerRequest'>,
): Redis {
  // The first retry comes at once, since only its error tells why the connection closed.
  const redis = new Redis(url, { ...options, retryStrategy: (attempt) => (attempt > 1 ? 500 : 0) });
  let isDown = false;
  redis.on('error', (error) => {
    if (!isDown) log.error(`Redis cannot be reached (${reasonOfRedis(error)}). Work waits until it is back`);
    isDown = true;
  });
  redis.on('ready', () => {
    if (isDown) log.info('Redis answers again');
    isDown = false;
  });
  return redis;
}

/** Where a name has several addresses, as `localhost` has, the error has only a code. */
function reasonOfRedis(error: unknown): string {
  return messageOf(error).replace(/\.$/, '') || String(codeOf(error));
}

function withRedisTimeout<T>(work: Promise<T>): Promise<T> {
  return withDeadline(work, TIMEOUT_MS, () => new Error('no answer'));
}
