// The CPU time of each main-thread task, which only a trace gives. Chromium records one trace at a time, so the probes
// that run side by side share one, and each finds its own thread by a mark that it leaves there.
// The Trace Event Format: https://docs.google.com/document/d/1CvAClvFfyA5R-PhYUmn5OOQtYMH4h6I0nSsKchNAySU
import type { Browser } from 'puppeteer-core';
import type { Work } from '../../model/probe.js';

/** Times are in µs. */
interface TraceEvent {
  name: string;
  pid: number;
  tid: number;
  ts: number;
  dur?: number;
  /** The thread's CPU time. */
  tdur?: number;
}

/** A mark that a page left in the trace when its probe ended. */
export interface TraceMark {
  name: string;
  /** The real Unix time. */
  at: number;
}

export interface Task extends Work {
  /** The real Unix time. */
  start: number;
  /** It ran the handlers of a pointer or a key. */
  isInput: boolean;
}

/** The tasks of the page that left a mark, up to that mark. null if the trace lacks it. */
export type TaskTrace = (mark: TraceMark) => Task[] | null;

/** `installClock` leaves a mark of this name each time a script has waited for another `WAIT_MARK_MS`. */
export const WAIT_MARK = 'vitalsd wait';
export const WAIT_MARK_MS = 2;
/** It leaves one of this name for each event of a pointer or a key. */
export const INPUT_MARK = 'vitalsd input';

/** Starts a trace. The function that it returns ends it. */
export async function startTaskTrace(browser: Browser): Promise<() => Promise<TaskTrace>> {
  const session = await browser.target().createCDPSession();
  const threads = new Map<string, TraceEvent[]>();
  const marks = new Map<string, TraceEvent>();
  const threadOf = ({ pid, tid }: TraceEvent): string => `${pid} ${tid}`;
  session.on('Tracing.dataCollected', ({ value }) => {
    for (const event of value as TraceEvent[]) {
      if (!['RunTask', WAIT_MARK, INPUT_MARK].some((name) => event.name.startsWith(name)))
        marks.set(event.name, event);
      else if (!threads.get(threadOf(event))?.push(event)) threads.set(threadOf(event), [event]);
    }
  });
  const includedCategories = ['disabled-by-default-devtools.timeline', 'blink.console'];
  await session.send('Tracing.start', { traceConfig: { includedCategories, excludedCategories: ['*'] } });

  return async () => {
    const complete = new Promise((resolve) => session.once('Tracing.tracingComplete', resolve));
    await session.send('Tracing.end');
    await complete;
    await session.detach();
    return ({ name, at }) => {
      const mark = marks.get(name);
      return mark ? tasksUntil(threads.get(threadOf(mark)) ?? [], mark.ts, at) : null;
    };
  };
}

function tasksUntil(events: readonly TraceEvent[], end: number, endInUnixTime: number): Task[] {
  const tasks: Task[] = [];
  for (const { name, ts, dur = 0, tdur = dur } of events.toSorted((a, b) => a.ts - b.ts)) {
    if (ts + dur > end) continue;
    const start = endInUnixTime - (end - ts) / 1000;
    const last = tasks.at(-1);
    if (name === 'RunTask') tasks.push({ start, cpuMs: tdur / 1000, waitedMs: 0, isInput: false });
    else if (last && name.startsWith(INPUT_MARK)) last.isInput = true;
    else if (last) last.waitedMs += WAIT_MARK_MS;
  }
  return tasks;
}
