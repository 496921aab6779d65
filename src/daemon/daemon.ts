import { join } from 'node:path';
import type { Config } from '../config/load.js';
import type { Site } from '../config/site.js';
import { messageOf, UsageError } from '../runtime/errors.js';
import { hashOf } from '../util/hash.js';
import { keyOf } from '../model/report.js';
import { acceptRun } from '../pipeline/accept.js';
import { bisectFindings } from '../pipeline/bisect/bisect-findings.js';
import { emptyReport } from '../pipeline/draft.js';
import type { Progress, TimedPage } from '../pipeline/events.js';
import { worstPages } from '../pipeline/filmstrip.js';
import { recordRun } from '../pipeline/record.js';
import { executeRun } from '../pipeline/run.js';
import { outboxSenderOf, type StoreServices } from '../pipeline/services.js';
import { announceComment } from '../publish/outbound/announce.js';
import type { OutboxSender } from '../publish/outbound/outbox-sender.js';
import { Cancelled, type Job, RunQueue } from '../queue/queue.js';
import { ALL_LISTED } from '../store/baselines.js';
import { tryLock, type Release } from '../store/lock.js';
import type { RunRow } from '../store/runs.js';
import { PageRequests, type PageRequest } from './page-requests.js';
import { Retimer } from './retimer.js';
import { Retries } from './retries.js';
import { SiteTriggers } from './triggers.js';
import { UNCHECKED_TRIGGER } from '../pipeline/audit/policy.js';
import { Health } from './health.js';

// These are in use from the start, by the lock, the socket and the browser.
const FIXED_KEYS = ['dataDir', 'server', 'browser', 'queue'] as const;
const DISPATCHER_RUNS = 32;

/** Turns the triggers of every site into runs. */
export class Daemon {
  readonly queue: RunQueue;
  readonly pageRequests: PageRequests;
  readonly health: Health;
  /** The progress of each active run, by id. */
  readonly progress = new Map<number, Progress>();
  /** The pages that each has timed so far. */
  readonly timedPages = new Map<number, TimedPage[]>();
  state: 'starting' | 'ready' | 'stopping' = 'starting';
  readonly #triggers = new Map<string, SiteTriggers>();
  readonly #release: Release;
  readonly #sender: OutboxSender;
  readonly #retries = new Retries();
  readonly #retimer: Retimer;
  #activeRuns = 0;
  #changing: Promise<void> = Promise.resolve();

  /** `services.config` is replaced on a reload. */
  constructor(readonly services: StoreServices) {
    const { dataDir } = services.config;
    const release = tryLock(join(dataDir, 'daemon.lock'));
    if (!release)
      throw new UsageError(
        `Another vitalsd is serving from ${dataDir}. Stop it, or choose another --data-dir.`,
      );
    this.#release = release;
    this.queue = new RunQueue(
      (error, job) => this.#retryRun(job, error),
      services.remote ? DISPATCHER_RUNS : 1,
    );
    this.health = new Health(services);
    this.#sender = outboxSenderOf(services);
    this.pageRequests = new PageRequests(services);
    this.#retimer = new Retimer(services, this.pageRequests, (site) => this.#trigger(site, 'retime'));
    services.events.subscribe((event) => {
      if (['revision', 'finished', 'amended'].includes(event.type)) this.#sender.wake();
      if (event.runId === null || this.#activeRuns === 0) return;
      if (event.type === 'timed' && !this.timedPages.get(event.runId)?.push(event.page))
        this.timedPages.set(event.runId, [event.page]);
      if (event.type !== 'progress') return;
      const { stage, done, total, label } = event;
      this.progress.set(event.runId, { stage, done, total, label });
    });
  }

  async start(): Promise<void> {
    for (const run of this.services.store.runs.unfinished()) if (run.trigger !== 'cli') this.#requeue(run);
    await this.#syncTriggers();
    // Only now, so that a run requested at startup merges with an interrupted run instead of following it.
    if (this.state !== 'starting') return;
    this.health.start();
    this.#retimer.resume();
    this.queue.start((job, signal) => this.#withoutRetiming(() => this.#handle(job, signal)));
    this.#sender.wake();
    this.state = 'ready';
  }

  site(name: string): Site | undefined {
    return this.services.config.sites.find((site) => site.name === name);
  }

  isReachable(site: string): boolean | null {
    return this.#triggers.get(site)?.reachable ?? null;
  }

  /** Returns the id of the run that will cover the request. */
  requestRun(site: string, trigger: string, preview?: string): number {
    const { store, events } = this.services;
    const job = this.#enqueue({ site, preview }, trigger, () => {
      const runId = store.runs.create(site, trigger, preview);
      events.emit({ type: 'queued', runId, site });
      return runId;
    });
    return job.runId;
  }

  /** Makes a run the baseline. Later runs were judged against the old one, so they are followed by another. */
  accept(runId: number): void {
    const { store, events } = this.services;
    const site = acceptRun(this.services, runId);
    events.emit({ type: 'amended', runId, site });
    const isNewest =
      store.runs.latest(site)?.id === runId && !store.runs.unfinished().some((run) => run.site === site);
    if (!isNewest && this.site(site)) this.requestRun(site, 'accept');
  }

  /** Queues extra work on one page of a run. It comes before any retiming, and gives way to runs. */
  requestForPage(request: PageRequest): void {
    if (!this.pageRequests.add(request) || this.#activeRuns > 0 || this.state !== 'ready') return;
    if (!this.pageRequests.isDraining) void this.#retimer.pause();
    this.#retimer.resume();
  }

  /** Comments on the pull request that was just opened for a branch. Returns whether the branch has been run. */
  comment(site: Site, branch: string): boolean {
    const { store } = this.services;
    const report = store.runs.report(store.runs.latest(site.name, { scope: 'preview', branch })?.id ?? 0);
    if (report) announceComment(store, site, report);
    this.#sender.wake();
    return Boolean(report);
  }

  /** Whether there was such a run to cancel. */
  cancel(runId: number): boolean {
    const outcome = this.queue.cancel(runId);
    if (outcome === 'removed') this.#recordCancelled(runId);
    return outcome !== 'unknown';
  }

  /** A run in progress finishes with the config that it started with. */
  async reload(config: Config): Promise<void> {
    const { services } = this;
    const { dataDir, server, browser, queue } = services.config;
    // Port 0 means the port that is already bound.
    config.server.port ||= server.port;
    for (const key of FIXED_KEYS.filter((name) => hashOf(config[name]) !== hashOf(services.config[name]))) {
      services.log.warn(`The change to "${key}" takes effect after a restart`);
    }
    services.secrets.add(config.secrets);
    services.config = { ...config, dataDir, server, browser, queue };
    if (this.state === 'ready') this.#sender.retryRefused();
    await this.#syncTriggers();
  }

  async stop(): Promise<void> {
    this.state = 'stopping';
    this.#retries.stop();
    this.health.stop();
    await Promise.all([this.queue.close(), this.#retimer.pause(), this.#syncTriggers(), this.#sender.stop()]);
    this.#release();
  }

  /** A run that only goes on with unchecked pages builds nothing, so it cannot stand for another. */
  #enqueue({ site, preview }: Omit<Job, 'runId'>, trigger: string, createRun: () => number): Job {
    return this.queue.enqueue(`${site} ${preview ?? ''} ${trigger === UNCHECKED_TRIGGER}`, () => ({
      runId: createRun(),
      site,
      preview,
    }));
  }

  async #withoutRetiming(run: () => Promise<void>): Promise<void> {
    this.#activeRuns++;
    try {
      await this.#retimer.pause();
      await run();
    } finally {
      if (--this.#activeRuns === 0 && this.state === 'ready') this.#retimer.resume();
    }
  }

  async #handle({ runId, site: name, preview }: Job, signal: AbortSignal): Promise<void> {
    const { runs } = this.services.store;
    const site = this.site(name);
    const trigger = runs.get(runId)?.trigger ?? 'start';
    const uncheckedOf = (): number =>
      runs.summary(runs.latest(name, { audited: true })?.id)?.coverage?.unchecked ?? 0;
    const goesOn = trigger === UNCHECKED_TRIGGER;
    const before = goesOn ? uncheckedOf() : Infinity;
    if (!site || before === 0) return runs.remove(runId);
    const services = { ...this.services };
    const request = {
      runId,
      site,
      trigger,
      isAwaited: () => this.queue.waiting().some((job) => runs.get(job.runId)?.trigger !== UNCHECKED_TRIGGER),
      ref: preview,
      bisects: true,
      preview: preview !== undefined,
    };
    try {
      await services.workLock.during(name, signal, async () => {
        const { report } = await executeRun(services, request, signal);
        const left = report.scope === 'main' ? (report.coverage?.unchecked ?? 0) : 0;
        // A run that checks no further page would be followed by the same again.
        if (left > 0 && site.discovery.timeLimit > 0 && (left < before || request.isAwaited()))
          this.#trigger(name, UNCHECKED_TRIGGER);
        await bisectFindings(services, site, report, signal);
        // A regression that an earlier run found is recorded again only on request.
        const pages = site.compare.filmstrips
          ? worstPages(report).filter(({ status }) => status === 'measured')
          : [];
        for (const page of pages.map(keyOf))
          this.pageRequests.add({ kind: 'filmstrip', site: name, runId, page });
      });
      this.#retries.forget(`run ${runId}`);
    } catch (error) {
      if (!signal.aborted) throw error;
      if (signal.reason instanceof Cancelled) this.#recordCancelled(runId);
      else runs.setState(runId, 'queued');
    } finally {
      this.progress.delete(runId);
      this.timedPages.delete(runId);
    }
  }

  #recordCancelled(runId: number): void {
    const row = this.services.store.runs.get(runId);
    const site = row && this.site(row.site);
    if (!row || !site) return this.services.store.runs.remove(runId);
    const error = { code: 'cancelled', message: 'The run was cancelled.' };
    const report = {
      ...emptyReport({ runId, site: site.name }, row.trigger),
      scope: row.scope,
      branch: row.branch,
      error,
    };
    recordRun(
      this.services,
      { runId, site },
      { report, snapshot: null, records: new Map(), unlisted: ALL_LISTED },
    );
  }

  /** Queues an interrupted run again. It keeps its id, which a client may be waiting for, beside an equivalent one too. */
  #requeue({ id: runId, site, scope, branch, trigger }: RunRow): void {
    this.services.store.runs.setState(runId, 'queued');
    const job = { runId, site, preview: (scope === 'preview' && branch) || undefined };
    if (this.#enqueue(job, trigger, () => runId).runId !== runId)
      this.queue.enqueue(`run ${runId}`, () => job);
  }

  #retryRun({ runId, site }: Job, error: unknown): void {
    const { log, store } = this.services;
    log.error(
      { site, err: error },
      `Run ${runId} could not be recorded, and will be done again: ${messageOf(error)}`,
    );
    this.#retries.later(`run ${runId}`, () => {
      const run = store.runs.unfinished().find(({ id }) => id === runId);
      if (run) this.#requeue(run);
    });
  }

  /** Brings the triggers in line with the config. A site that did not change keeps its own. */
  #syncTriggers(): Promise<void> {
    const sync = async (): Promise<void> => {
      const wanted = this.state === 'stopping' ? [] : this.services.config.sites;
      for (const [name, triggers] of this.#triggers) {
        if (wanted.some((site) => hashOf(site) === hashOf(triggers.site))) continue;
        this.#triggers.delete(name);
        await triggers.stop();
      }
      for (const site of wanted.filter(({ name }) => !this.#triggers.has(name))) {
        const triggers = new SiteTriggers(this.services, site, (trigger, preview) =>
          this.#trigger(site.name, trigger, preview),
        );
        this.#triggers.set(site.name, triggers);
        await triggers.start();
      }
    };
    return (this.#changing = this.#changing.then(sync, sync));
  }

  #trigger(site: string, trigger: string, preview?: string): void {
    const key = `trigger ${site} ${preview}`;
    const request = (): void => {
      this.requestRun(site, trigger, preview);
      this.#retries.forget(key);
    };
    try {
      request();
    } catch (error) {
      this.services.log.error({ site }, `A run could not be queued, and will be later: ${messageOf(error)}`);
      this.#retries.later(key, request);
    }
  }
}
