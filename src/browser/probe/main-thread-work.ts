// Places a probe's tasks in its steps.
import { LONG_TASK_MS } from '../../model/metrics.js';
import { workMs, type Moment, type TimelineStep, type Work } from '../../model/timeline.js';
import { groupBy } from '../../util/groups.js';
import { sum } from '../../util/math.js';
import type { Request } from '../tab/network.js';
import type { ProbeRecording } from './probe.js';
import { stepsOf } from './simulated-times.js';
import type { Step } from './simulation.js';
import { WAIT_MARK_MS, type Task } from './task-trace.js';

/** A task that takes this long under the profile may be a long task in a timed load. */
const NEARLY_LONG_MS = LONG_TASK_MS / 2;

/** The work of one probe from its navigation on, or from a journey's tap. Real times are Unix times. */
export class MainThreadWork {
  readonly tasks: readonly Task[];
  readonly #steps: readonly Step[];
  readonly #tasksByStep: ReadonlyMap<number, Task[]>;
  readonly #origin: number;

  constructor(
    private readonly probed: ProbeRecording,
    private readonly traced: readonly Task[],
    private readonly cpuSlowdown: number,
  ) {
    const steps = stepsOf(probed.recording, probed.steps);
    this.#origin = probed.recording.main.timeOrigin;
    this.#steps = steps.slice(
      Math.max(
        0,
        steps.findLastIndex(({ realAt }) => realAt <= 0),
      ),
    );
    this.tasks = traced.filter(({ start }) => start >= this.#origin);
    this.#tasksByStep = groupBy(this.tasks, ({ start }) => this.#stepAt(start));
  }

  /** The work that these tasks had done by a real time. */
  workOf(tasks: readonly Task[], until = Infinity): Work {
    const begun = tasks.filter(({ start }) => start < until);
    const cpuMs = sum(
      begun.map(({ start, end, cpuMs }) => cpuMs * Math.min(1, (until - start) / (end - start))),
    );
    const waits = begun.flatMap(({ marks }) => marks.filter(({ kind, at }) => kind === 'wait' && at < until));
    return { cpuMs: Math.round(cpuMs * this.cpuSlowdown * 10) / 10, waitedMs: waits.length * WAIT_MARK_MS };
  }

  isNearlyLong(task: Task): boolean {
    return workMs(this.workOf([task])) >= NEARLY_LONG_MS;
  }

  momentAt(real: number): Moment {
    const step = this.#stepAt(real);
    return { step, ...this.workOf(this.#tasksByStep.get(step) ?? [], real) };
  }

  momentOf({ start }: Request): Moment {
    return this.momentAt(start + this.probed.epochOffset);
  }

  /** The handlers of the press, release or key that took longest. A journey's may begin before its tap. */
  slowestInput(): Task[] {
    const inputs = this.traced.filter(({ marks }) => marks.some(({ kind }) => kind === 'input'));
    const byStep = groupBy(
      inputs,
      ({ start }) => this.probed.steps.findLast(({ realAt }) => realAt <= start)?.at,
    );
    return [...byStep.values()].reduce(
      (a, b) => (workMs(this.workOf(b)) > workMs(this.workOf(a)) ? b : a),
      [],
    );
  }

  /** The steps up to and including one. */
  timeline(last = Infinity): TimelineStep[] {
    const marks = this.tasks.flatMap((task) => task.marks);
    const setAt = new Map(marks.filter(({ kind }) => kind === 'set').map(({ id, at }) => [id, at]));
    return this.#steps.slice(0, last + 1).map(({ at, arrived }, index) => {
      const tasks = this.#tasksByStep.get(index) ?? [];
      const timers = tasks
        .flatMap((task) => task.marks)
        .flatMap(({ kind, id }) => (kind === 'fire' ? (setAt.get(id) ?? []) : []));
      const causes =
        arrived.length > 0
          ? arrived.map((request) => this.momentOf(request))
          : timers.map((real) => this.momentAt(real));
      return {
        at,
        // Of those in one step, only the last can decide.
        causes: [...groupBy(causes, ({ step }) => step)]
          .filter(([step]) => step < index)
          .map(([, moments]) => moments.reduce((a, b) => (workMs(b) > workMs(a) ? b : a))),
        isOrdered: arrived.some(({ kind, isPrefetch }) => !isPrefetch && kind !== 'Image' && kind !== 'Font'),
        work: this.workOf(tasks),
        longTasks: tasks
          .filter((task) => this.isNearlyLong(task))
          .map(({ start, end }) => [this.workOf(tasks, start), this.workOf(tasks, end)]),
      };
    });
  }

  #stepAt(real: number): number {
    return Math.max(
      0,
      this.#steps.findLastIndex(({ realAt }) => realAt <= real - this.#origin),
    );
  }
}
