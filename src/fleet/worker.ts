import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, UsageError } from '../runtime/errors.js';
import type { RunEvent } from '../pipeline/events.js';
import type { Services } from '../pipeline/services.js';
import { takeJobs, type RedisAddress } from '../queue/redis.js';
import { VERSION } from '../runtime/version.js';
import type { DispatcherClient } from './dispatcher-client.js';
import { HEARTBEAT_MS, type Assignment, type Heartbeat, targetsIn } from './protocol.js';
import { TaskRunner } from './task-runner.js';

/** Batches of log lines beyond this many are dropped while the dispatcher is unreachable. */
const MAX_BUFFERED_EVENTS = 50;

/** Takes one task at a time, so that it never builds while it measures. */
export class FleetWorker {
  /** Whether the last heartbeat was answered. */
  connected = false;
  isRedisUp = false;
  tasksDone = 0;
  readonly #taskRunner: TaskRunner;
  #current: { id: string; controller: AbortController; events: RunEvent[] } | null = null;
  #lastHeartbeat: Promise<void> = Promise.resolve();
  #browser = '';

  constructor(
    private readonly services: Services,
    private readonly client: DispatcherClient,
  ) {
    this.#taskRunner = new TaskRunner(services, client);
    services.events.subscribe((event) => {
      const events = this.#current?.events ?? [];
      if (events.push(event) > MAX_BUFFERED_EVENTS) events.shift();
    });
  }

  get isBrowserUp(): boolean | null {
    return this.services.browser.isUp;
  }

  get busy(): boolean {
    return this.#current !== null;
  }

  /** Works until `stopping` aborts, and then finishes the current task. Throws if the dispatcher refuses it. */
  async run(address: RedisAddress, stopping: AbortSignal): Promise<void> {
    const { log, browser, machine } = this.services;
    this.#browser = (await browser.info()).version;
    let stopTaking: (() => Promise<void>) | undefined;
    let closing: Promise<void> | undefined;
    let lastWarning = '';
    try {
      for (; !stopping.aborted || this.busy; await sleep(HEARTBEAT_MS)) {
        try {
          await this.#sendHeartbeat();
          if (!this.connected) log.info(`Connected to the dispatcher as ${machine}`);
          [this.connected, lastWarning] = [true, ''];
        } catch (error) {
          if (error instanceof UsageError) throw error;
          if (lastWarning !== messageOf(error)) log.warn((lastWarning = messageOf(error)));
          this.connected = false;
        }
        if (this.connected && !stopping.aborted)
          stopTaking ??= takeJobs(
            address,
            log,
            (id) => this.#take(id, stopping),
            (isUp) => (this.isRedisUp = isUp),
          );
        if (stopping.aborted) closing ??= stopTaking?.();
      }
    } finally {
      this.#current?.controller.abort(new Error('The worker was refused.'));
      await (closing ?? stopTaking?.());
    }
  }

  async #take(id: string, stopping: AbortSignal): Promise<void> {
    const { log, secrets, machine } = this.services;
    while (!this.connected && !stopping.aborted) await sleep(HEARTBEAT_MS);
    // A job that is dropped unclaimed is offered again.
    if (stopping.aborted) return;
    const controller = new AbortController();
    try {
      const assignment = await this.client.post<Assignment | null>(`tasks/${id}/claim`, { name: machine });
      if (!assignment) return;
      const { spec } = assignment;
      this.#current = { id, controller, events: [] };
      secrets.add(assignment.secrets);
      log.info(
        spec.kind === 'build'
          ? `Building ${spec.site.name}`
          : `Loading ${targetsIn(spec)[0]?.path} (${spec.kind})`,
      );
      const outcome = await this.#taskRunner.run(id, spec, controller.signal);
      // The end of the log has to arrive before the outcome does.
      if (this.#current.events.length > 0) await this.#sendHeartbeat();
      await this.#lastHeartbeat;
      await this.client.post(`tasks/${id}/outcome`, outcome);
      this.tasksDone++;
    } catch (error) {
      log.warn(`The task is dropped: ${messageOf(error)}`);
    } finally {
      this.#current = null;
    }
  }

  /** One at a time, so that the log arrives in order. */
  #sendHeartbeat(): Promise<void> {
    const send = async (): Promise<void> => {
      const current = this.#current;
      const heartbeat: Heartbeat = {
        name: this.services.machine,
        version: VERSION,
        browser: this.#browser,
        task: current?.id ?? null,
        events: current?.events.splice(0) ?? [],
      };
      const { keepRunning } = await this.client.post<{ keepRunning: boolean }>('heartbeat', heartbeat);
      if (!keepRunning) current?.controller.abort(new Error('The dispatcher cancelled it.'));
    };
    const sent = this.#lastHeartbeat.then(send);
    this.#lastHeartbeat = sent.catch(() => undefined);
    return sent;
  }
}
