import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { snapshotOf, type SnapshotResult } from '../build/snapshot.js';
import type { Site } from '../config/site.js';
import { Failure } from '../errors.js';
import type { Pair } from '../judge/stats/decide.js';
import type { StoppingRule } from '../judge/stats/pairs.js';
import type { Sample } from '../model/sample.js';
import type { SiteVersion } from '../model/site-version.js';
import type { Target } from '../pages/target.js';
import type { RunEvent } from '../pipeline/events.js';
import type { Lab, Remote } from '../pipeline/measure/lab.js';
import { LoadFailure } from '../pipeline/measure/load-failure.js';
import type { RunLog } from '../pipeline/run-log.js';
import type { SiteVersionRef, TaskSpec, Outcome } from './protocol.js';
import type { TaskBoard } from './task-board.js';

const NO_WORKERS = 'No worker is connected. The run waits until "vitalsd worker" is started';

/** Turns one run's builds and loads into tasks for the workers. */
export class RemoteRun implements Remote, Lab {
  loads = 0;
  readonly width = 64;
  readonly lab = this;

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
    const { built } = await this.#submit(() => ({ kind: 'build', site: this.site, commit }), []);
    return { snapshot: snapshotOf(built?.manifest ?? []), warnings: built?.warnings ?? [] };
  }

  async samples(
    target: Target,
    siteVersion: SiteVersion,
    count: number,
    withScreenshot: boolean,
  ): Promise<Sample[]> {
    const spec: TaskSpec = {
      kind: 'samples',
      target,
      siteVersion: refOf(siteVersion),
      count,
      withScreenshot,
    };
    return (await this.#submit(() => spec, [siteVersion])).samples ?? [];
  }

  async pairs(
    target: Target,
    { base, candidate }: Record<keyof Pair, SiteVersion>,
    stoppingRule: () => StoppingRule,
  ): Promise<Pair[]> {
    const spec = (): TaskSpec => ({
      kind: 'pairs',
      target,
      base: refOf(base),
      candidate: refOf(candidate),
      stoppingRule: stoppingRule(),
    });
    return (await this.#submit(spec, [base, candidate])).pairs ?? [];
  }

  async #awaitWorker(stage: 'build' | 'audit'): Promise<void> {
    if (this.taskBoard.workers().length > 0) return;
    this.runLog.say(NO_WORKERS);
    this.runLog.progress({ stage, label: '(waiting for a worker)' });
    while (this.taskBoard.workers().length === 0) await sleep(200, undefined, { signal: this.signal });
  }

  async #submit(spec: () => TaskSpec, siteVersions: readonly SiteVersion[]): Promise<Outcome> {
    const { runLog } = this;
    const snapshots = siteVersions.flatMap(({ snapshot }) => snapshot ?? []);
    const request = {
      site: this.site.name,
      order: spec,
      snapshots,
      onEvent: (event: RunEvent) => this.#relay(event),
      say: (text: string) => runLog.say(text),
    };
    const outcome = await this.taskBoard.submit(request, this.signal);
    this.loads += outcome.loads;
    if (outcome.runLog) runLog.adopt(outcome.runLog.timings, outcome.runLog.tail);
    if (!outcome.failure) return outcome;
    const { code, message, evidence } = outcome.failure;
    throw evidence ? new LoadFailure(code, message, evidence) : new Failure(code, message);
  }

  #relay(event: RunEvent): void {
    if (event.type === 'progress') this.runLog.progress({ stage: event.stage });
    for (const { stream, text } of event.type === 'log' ? event.lines : []) {
      if (stream === 'vitalsd') this.runLog.say(text);
      else this.runLog.output(stream, text);
    }
  }
}

function refOf(siteVersion: SiteVersion): SiteVersionRef {
  return { ...siteVersion, snapshot: siteVersion.snapshot?.id ?? null };
}
