import { messageOf } from '../../runtime/errors.js';
import type { Logger } from '../../log/logger.js';
import { isNotification, type Message, type Outbox } from '../../store/outbox.js';
import type { Delivery } from './deliver.js';
import { TIMEOUT_MS, Undelivered } from './http.js';
import { backoffMs } from '../../runtime/backoff.js';

const GIVE_UP_MS = 3 * 86_400_000;
/** Another process may have put something into the outbox. */
const POLL_INTERVAL_MS = 5000;
const SLACK_PAUSE_MS = 1000;

/** Empties the outbox in the background, one message at a time for each receiver. */
export class OutboxSender {
  readonly #stopping = new AbortController();
  readonly #sending = new Map<string, Promise<void>>();
  readonly #pausedUntil = new Map<string, number>();
  /** When each refused message is tried again. It is not stored, so that a new process with a corrected config tries at once. */
  readonly #refusedUntil = new Map<number, number>();
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly outbox: Outbox,
    private readonly send: (message: Message, signal: AbortSignal) => Promise<Delivery>,
    private readonly log: Logger,
  ) {}

  /** Sends what is due, and keeps doing so until it is stopped. */
  wake(): void {
    clearTimeout(this.#timer);
    if (this.#stopping.signal.aborted) return;
    let wait = POLL_INTERVAL_MS;
    try {
      for (const message of this.outbox.heads()) {
        const { id, channel, dueAt } = message;
        const left =
          Math.max(dueAt, this.#pausedUntil.get(channel) ?? 0, this.#refusedUntil.get(id) ?? 0) - Date.now();
        if (left > 0) wait = Math.min(wait, left);
        else if (
          !this.#sending.has(channel) &&
          this.outbox.claim(message, Date.now() + TIMEOUT_MS + backoffMs(1))
        )
          this.#start(message);
      }
    } catch (error) {
      this.log.error(`The outbox cannot be used: ${messageOf(error)}`);
    }
    this.#timer = setTimeout(() => this.wake(), wait).unref();
  }

  /** For a config that has changed. */
  retryRefused(): void {
    this.#refusedUntil.clear();
    this.wake();
  }

  /** For a command that is about to exit: sends what is due now, and stops. The rest waits for the next one. */
  async flush(): Promise<void> {
    const deadline = setTimeout(() => void this.stop(), TIMEOUT_MS);
    this.wake();
    while (this.#sending.size > 0) await Promise.all(this.#sending.values());
    clearTimeout(deadline);
    await this.stop();
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    clearTimeout(this.#timer);
    await Promise.all(this.#sending.values());
  }

  #start(message: Message): void {
    const done = this.#attempt(message)
      .catch((error: unknown) => this.log.error(`The outbox cannot be used: ${messageOf(error)}`))
      .finally(() => {
        this.#sending.delete(message.channel);
        this.wake();
      });
    this.#sending.set(message.channel, done);
  }

  async #attempt(message: Message): Promise<void> {
    const { id, channel, runId, kind, attempts, createdAt } = message;
    const backoff = backoffMs(attempts + 1);
    const isExpired = Date.now() - createdAt > GIVE_UP_MS;
    let pause = channel.startsWith('slack') ? SLACK_PAUSE_MS : 0;
    this.#refusedUntil.delete(id);
    try {
      const delivery = await this.send(message, this.#stopping.signal);
      if (delivery === 'sent' || isExpired) return this.outbox.remove(id);
      if (delivery === 'no-receiver') throw new Undelivered('it is no longer in the config', null);
      this.outbox.postpone(id, Date.now() + backoff);
    } catch (error) {
      const failure = error instanceof Undelivered ? error : null;
      const what = `The message about run ${runId} did not reach ${channel} (${messageOf(error)})`;
      // A wrong key may get any status, as 400 from PagerDuty, so a site's newest notification is never given up.
      const isDropped = isNotification(kind)
        ? (failure?.isRefusal || isExpired) && this.outbox.hasSuccessor(message)
        : failure?.isInvalid || isExpired;
      if (isDropped) {
        this.log.error(`${what}, and is dropped`);
        return this.outbox.remove(id);
      }
      pause = Math.min(GIVE_UP_MS, Math.max(pause, failure?.retryAfterMs ?? 0));
      const wait = Math.max(pause, backoff);
      if (failure?.isRefusal) this.#refusedUntil.set(id, Date.now() + wait);
      this.outbox.postpone(id, Date.now() + (failure?.isRefusal ? 0 : wait));
      this.log.warn(
        `${what}. ${failure?.isRefusal ? 'Check its address and key. ' : ''}It is tried again in ${Math.round(wait / 1000)} s`,
      );
    } finally {
      this.#pausedUntil.set(channel, Date.now() + pause);
    }
  }
}
