// What a side-by-side load measured, and where its main thread's time went.
import { LONG_TASK_MS } from '../../model/metrics.js';
import { estimatedSample, type Probe } from '../../model/probe.js';
import type { FunctionTime, Resource, Sample, ThreadTime } from '../../model/sample.js';
import { displayUrl, type SiteUrl } from '../../model/site-url.js';
import { clockWithWork, workMs } from '../../model/timeline.js';
import { groupBy } from '../../util/groups.js';
import { sum } from '../../util/math.js';
import type { MainThreadWork } from '../probe/main-thread-work.js';
import type { ProbeRecording } from '../probe/probe.js';
import type { Task } from '../probe/task-trace.js';
import { paintsOf, tasksAfterFcp } from '../probe/to-probe.js';
import { framesByTask, type Frame } from './cpu-profile.js';

/** A share of one task, from 0 to 1. */
interface Part {
  task: Task;
  share: number;
}

export function toSideBySideSample(
  probe: Probe,
  probed: ProbeRecording,
  work: MainThreadWork,
  site: SiteUrl,
): Sample {
  const blocking = new Set(tasksAfterFcp(probed, work));
  const handlers = new Set(work.slowestInput());
  const lcpAt = paintsOf(probed).lcp ?? 0;
  const timeOf = (parts: readonly Part[]): Record<keyof ThreadTime, number> => {
    const total = (counted: (task: Task, ms: number) => number): number =>
      Math.round(sum(parts.map(({ task, share }) => share * counted(task, workMs(work.workOf([task]))))));
    return {
      totalMs: total((_, ms) => ms),
      earlyMs: total(({ start }, ms) => (start < lcpAt ? ms : 0)),
      blockingMs: total((task, ms) => (blocking.has(task) ? Math.max(0, ms - LONG_TASK_MS) : 0)),
      inpMs: total((task, ms) => (handlers.has(task) ? ms : 0)),
    };
  };

  const tasks = [...new Set([...handlers, ...work.tasks])];
  const inCode = [...framesByTask(probed, tasks)].flatMap(([task, frames]) =>
    frames.flatMap((frame) =>
      frame ? { frame, task, share: (1 - styleShareOf(task)) / frames.length } : [],
    ),
  );
  const placeOf = ({ url, lineNumber, columnNumber }: Frame): string =>
    `${url} ${lineNumber} ${columnNumber}`;
  const functions = [...groupBy(inCode, ({ frame }) => placeOf(frame)).values()].flatMap(
    (parts): FunctionTime[] =>
      parts.slice(0, 1).map(({ frame }) => ({
        url: displayUrl(site, frame.url),
        line: frame.lineNumber,
        column: frame.columnNumber,
        name: frame.functionName,
        ms: timeOf(parts).totalMs,
      })),
  );
  return {
    ...estimatedSample(probe),
    resources: delayedByWork(probe.sample.resources, probed, work, site),
    scripts: [...groupBy(inCode, ({ frame }) => displayUrl(site, frame.url))].map(([url, parts]) => ({
      url,
      ...timeOf(parts),
    })),
    styleAndLayout: {
      ...timeOf(tasks.map((task) => ({ task, share: styleShareOf(task) }))),
      count: sum(tasks.map(({ styleAndLayout }) => styleAndLayout.length)),
    },
    functions,
    tapped: probed.recording.journey?.tapped ?? undefined,
  };
}

function styleShareOf({ cpuMs, styleAndLayout }: Task): number {
  return Math.min(1, sum(styleAndLayout.map((span) => span.cpuMs)) / cpuMs || 0);
}

function delayedByWork(
  resources: readonly Resource[],
  { recording }: ProbeRecording,
  work: MainThreadWork,
  site: SiteUrl,
): Resource[] {
  const steps = work.timeline();
  const timeOf = clockWithWork(steps);
  const requests = new Map(recording.requests.toReversed().map((one) => [displayUrl(site, one.url), one]));
  return resources.map((resource) => {
    const request = requests.get(resource.url);
    if (!request) return resource;
    const moment = work.momentOf(request);
    const delay = Math.round(timeOf(moment) - (steps[moment.step]?.at ?? 0));
    return {
      ...resource,
      startMs: resource.startMs + delay,
      endMs: resource.endMs && resource.endMs + delay,
    };
  });
}
