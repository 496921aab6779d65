// The main thread's tasks, from Chromium's trace.
// https://docs.google.com/document/d/1CvAClvFfyA5R-PhYUmn5OOQtYMH4h6I0nSsKchNAySU
import type { Browser } from 'puppeteer-core';
import { addTo } from '../../util/groups.js';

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

export interface ThreadSpan {
  /** The real Unix time. */
  start: number;
  end: number;
  /** Not slowed down. */
  cpuMs: number;
}

export interface Task extends ThreadSpan {
  /** What `installClock` marked in it. Only the marks of a timer have an id. */
  marks: { kind: MarkKind; id: string; at: number }[];
  /** Only in a trace that was asked for them. */
  styleAndLayout: ThreadSpan[];
}

/** The tasks of the page that left a mark, up to that mark. null if the trace lacks it. */
export type TaskTrace = (mark: TraceMark) => Task[] | null;

/** A script has waited for another `WAIT_MARK_MS`, a pointer or a key has an event, or a timer is set or fires. */
export type MarkKind = 'wait' | 'input' | 'set' | 'fire';
export const MARK_PREFIX = 'vitalsd ';
export const WAIT_MARK_MS = 2;

const STYLE_AND_LAYOUT = ['ParseAuthorStyleSheet', 'UpdateLayoutTree', 'Layout'];

/** Starts a trace. The function that it returns ends it. */
export async function startTaskTrace(
  browser: Browser,
  withLayout: boolean,
): Promise<() => Promise<TaskTrace>> {
  const session = await browser.target().createCDPSession();
  const threads = new Map<string, TraceEvent[]>();
  const marks = new Map<string, TraceEvent>();
  const threadOf = ({ pid, tid }: TraceEvent): string => `${pid} ${tid}`;
  session.on('Tracing.dataCollected', ({ value }) => {
    for (const event of value as TraceEvent[]) {
      const { name } = event;
      if (name === 'RunTask' || name.startsWith(MARK_PREFIX) || STYLE_AND_LAYOUT.includes(name))
        addTo(threads, threadOf(event), event);
      else marks.set(name, event);
    }
  });
  const includedCategories = ['disabled-by-default-devtools.timeline', 'blink.console'];
  if (withLayout) includedCategories.push('devtools.timeline');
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

function tasksUntil(events: readonly TraceEvent[], until: number, untilInUnixTime: number): Task[] {
  const tasks: Task[] = [];
  for (const { name, ts, dur = 0, tdur = dur } of events.toSorted((a, b) => a.ts - b.ts)) {
    if (ts + dur > until) continue;
    const start = untilInUnixTime - (until - ts) / 1000;
    const span = { start, end: start + dur / 1000, cpuMs: tdur / 1000 };
    const task = tasks.at(-1);
    if (name === 'RunTask') tasks.push({ ...span, marks: [], styleAndLayout: [] });
    else if (name.startsWith(MARK_PREFIX)) {
      const [, kind, id = ''] = name.split(' ');
      task?.marks.push({ kind: kind as MarkKind, id, at: start });
      // A container query recalculates styles inside a layout, whose time has that already.
    } else if (start >= (task?.styleAndLayout.at(-1)?.end ?? 0)) task?.styleAndLayout.push(span);
  }
  return tasks;
}
