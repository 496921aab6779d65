// A probe's simulated clock stands still while the page works. This puts the work back: a step keeps the main thread
// for as long as its tasks took, and a request or a timer that starts later also ends later by as much.

/** Main-thread time under the profile, in ms. */
export interface Work {
  /** The only part of a probe that varies from one to the next. */
  cpuMs: number;
  /** What scripts spent in loops that wait for the clock. */
  waitedMs: number;
}

/** A moment of a probe: a step, and the work that had been done in that step by then. */
export interface Moment extends Work {
  step: number;
}

/** What a page did once some replies had arrived, or some timers had fired. */
export interface TimelineStep {
  /** When it began, if work took no time. */
  at: number;
  /** When its requests were made, or else when its timers were set. */
  causes: Moment[];
  /** It got a document, a script, a stylesheet or data, which may need those that came before. */
  isOrdered: boolean;
  work: Work;
  /** The step's work before and after each of its long tasks. */
  longTasks: [Work, Work][];
}

/** How long the work takes, were its CPU time `scale` times as long. */
export function workMs({ cpuMs, waitedMs }: Work, scale = 1): number {
  return cpuMs * scale + waitedMs;
}

/**
 * Gives a function that tells the time of a moment, were CPU time `scale` times as long. For example, a script arrives at
 * 500 ms, works for 800 ms and then fetches a file that takes 300 ms: the step that gets the file is at 1,600 ms, not 800.
 */
export function clockWithWork(steps: readonly TimelineStep[], scale = 1): (moment: Moment) => number {
  const starts: number[] = [];
  const longTasks: [from: number, to: number][] = [];
  const timeOf = (moment: Moment): number => (starts[moment.step] ?? 0) + workMs(moment, scale);
  const delayOf = (moment: Moment): number => timeOf(moment) - (steps[moment.step]?.at ?? 0);
  let orderedUntil = 0;
  for (const step of steps) {
    let start = Math.max(
      step.at + Math.max(0, ...step.causes.map(delayOf)),
      step.isOrdered ? orderedUntil : 0,
    );
    for (const [from, to] of longTasks) if (from <= start && start < to) start = to;
    starts.push(start);
    for (const [from, to] of step.longTasks)
      longTasks.push([start + workMs(from, scale), start + workMs(to, scale)]);
    if (step.isOrdered) orderedUntil = start + workMs(step.work, scale);
  }
  return timeOf;
}
