import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import { snapshotOf, type SnapshotResult } from '../build/snapshot.js';
import type { Site } from '../config/site.js';
import { Failure, type Notice } from '../runtime/errors.js';
import type { NotProbed, Probe } from '../model/probe.js';
import type { Links, Pair, Sample } from '../model/sample.js';
import type { RunEvent } from '../pipeline/events.js';
import type { Lab, Remote, PagePair, PageVersion } from '../pipeline/measure/lab.js';
import { LoadFailure } from '../pipeline/measure/load-failure.js';
import type { RunLog } from '../pipeline/run-log.js';
import type { TaskSpec, Outcome, PageRef } from './protocol.js';
import type { TaskBoard } from './task-board.js';

/** Even, so that the two sides of a repeated probe stay on one machine. */
const PROBES_PER_TASK = 8;
const WORKER_FAILED = { because: 'its worker failed' };
const WAITING = '(waiting for a worker)';
const NO_WORKERS = 'No worker is connected. The run waits until "vitalsd worker" is started';

/** Turns one run's builds and loads into tasks for the workers. */
export class RemoteRun implements Remote, Lab {
  loads = 0;
  probeCount = 0;
  readonly concurrency = 64;
  readonly lab = this;
  #waitsForRedis = false;

  constructor(
    private readonly taskBoard: TaskBoard,
    private readonly site: Site,
    private readonly runLog: RunLog,
    private readonly signal: AbortSignal,
  ) {
    setMaxListeners(0, signal);
  }

  /** The version that most workers have. A page that was measured with another is not reused. */
  async browserVersion(): Promise<string> {
    await this.#awaitWorker('audit');
    const versions = this.taskBoard
      .workers()
      .map(({ browser }) => browser)
      .sort();
    const countOf = (version: string): number => versions.filter((other) => other === version).length;
    return versions.reduce((best, version) => (countOf(version) >= countOf(best) ? version : best));
  }

  async build(commit: string): Promise<SnapshotResult> {
    await this.#awaitWorker('build');
    this.runLog.progress({ stage: 'build', label: WAITING });
    const { built } = await this.#submit({ kind: 'build', site: this.site, commit }, []);
    return { snapshot: snapshotOf(built?.manifest ?? []), warnings: built?.warnings ?? [] };
  }

  async probes(pages: readonly PageVersion[], onEach?: () => void): Promise<(Probe | NotProbed)[]> {
    const batches = Array.from({ length: Math.ceil(pages.length / PROBES_PER_TASK) }, (_, index) =>
      pages.slice(index * PROBES_PER_TASK, (index + 1) * PROBES_PER_TASK),
    );
    const probes = await pLimit(this.concurrency).map(batches, async (batch) => {
      const outcome = await this.#probe({ kind: 'probes', pages: batch.map(refOf) }, batch);
      batch.forEach(() => onEach?.());
      return outcome?.probes ?? batch.map(() => WORKER_FAILED);
    });
    return probes.flat();
  }

  sideBySide(pairs: readonly PagePair[], onEach?: () => void): Promise<(Pair | NotProbed)[]> {
    return pLimit(this.concurrency).map(pairs, async ({ base, candidate }) => {
      const pages = { base: refOf(base), candidate: refOf(candidate) };
      const outcome = await this.#probe({ kind: 'side-by-side', pages }, [base, candidate]);
      onEach?.();
      return outcome?.sideBySide?.[0] ?? WORKER_FAILED;
    });
  }

  async links(pages: readonly PageVersion[]): Promise<(Links | Notice)[]> {
    return (await this.#submit({ kind: 'links', pages: pages.map(refOf) }, pages)).links ?? [];
  }

  async samples(page: PageVersion, count: number, withScreenshot: boolean): Promise<Sample[]> {
    const spec: TaskSpec = { kind: 'samples', page: refOf(page), count, withScreenshot };
    return (await this.#submit(spec, [page])).samples ?? [];
  }

  async pair({ base, candidate }: PagePair, index: number): Promise<Pair> {
    const spec: TaskSpec = { kind: 'pair', pages: { base: refOf(base), candidate: refOf(candidate) }, index };
    const { pair } = await this.#submit(spec, [base, candidate]);
    if (!pair) throw new Failure('worker-failed', 'A worker answered without its loads.');
    return pair;
  }

  /** null if the task fails. Its pages are then timed, and those tasks report what is wrong. */
  async #probe(spec: TaskSpec, pages: readonly PageVersion[]): Promise<Outcome | null> {
    const outcome = await this.#submit(spec, pages).catch((error: unknown) => {
      if (error instanceof Failure) return null;
      throw error;
    });
    this.probeCount += outcome?.loads ?? 0;
    return outcome;
  }

  async #awaitWorker(stage: 'build' | 'audit'): Promise<void> {
    if (this.taskBoard.workers().length > 0) return;
    this.runLog.info(NO_WORKERS);
    this.runLog.progress({ stage, label: WAITING });
    while (this.taskBoard.workers().length === 0) await sleep(200, undefined, { signal: this.signal });
  }

  async #submit(spec: TaskSpec, pages: readonly PageVersion[]): Promise<Outcome> {
    const { runLog } = this;
    const snapshots = pages.flatMap(({ siteVersion }) => siteVersion.snapshot ?? []);
    const request = {
      site: this.site.name,
      spec,
      snapshots,
      onEvent: (event: RunEvent) => this.#relay(event),
      info: (text: string) => runLog.info(text),
      onWaiting: (problem: string | null) => this.#reportRedis(problem, spec),
    };
    const outcome = await this.taskBoard.submit(request, this.signal);
    this.loads += outcome.loads;
    if (outcome.runLog) runLog.adopt(outcome.runLog);
    if (!outcome.failure) return outcome;
    const { code, message, evidence } = outcome.failure;
    throw evidence ? new LoadFailure(code, message, evidence) : new Failure(code, message);
  }

  /** One line for each outage, however many of the run's tasks wait. */
  #reportRedis(problem: string | null, { kind }: TaskSpec): void {
    if (this.#waitsForRedis === (problem !== null)) return;
    this.#waitsForRedis = problem !== null;
    this.runLog.info(
      problem === null
        ? 'Redis works again'
        : `Redis takes no tasks (${problem}). The run waits until it does: start Redis, or correct "queue.redis"`,
    );
    const stage = kind === 'build' ? 'build' : 'audit';
    this.runLog.progress({ stage, label: problem === null ? WAITING : '(waiting for Redis)' });
  }

  #relay(event: RunEvent): void {
    if (event.type === 'progress') this.runLog.progress({ stage: event.stage });
    for (const { stream, text } of event.type === 'log' ? event.lines : []) {
      if (stream === 'vitalsd') this.runLog.info(text);
      else this.runLog.output(stream, text);
    }
  }
}

function refOf({ siteVersion, ...page }: PageVersion): PageRef {
  return { ...page, siteVersion: { ...siteVersion, snapshot: siteVersion.snapshot?.id ?? null } };
}
