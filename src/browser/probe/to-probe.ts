import { sum } from '../../util/math.js';
import { LONG_TASK_MS } from '../../model/metrics.js';
import type { Probe, Work } from '../../model/probe.js';
import { displayUrl } from '../../model/site-url.js';
import { finalTime } from '../sample/collectors.js';
import { overNetwork, type Request } from '../tab/network.js';
import type { Recording } from '../sample/recording.js';
import { toSample, type HostFacts } from '../sample/to-sample.js';
import type { ProbeRecording } from './probe.js';
import type { Step } from './simulate.js';
import type { Task } from './task-trace.js';

/** A task that takes this long under the profile may be a long task in a timed load. */
export const NEARLY_LONG_MS = LONG_TASK_MS / 2;

/** Reduces a recording to what is stored and compared. null if LCP came in a wide step, and so has no exact time. */
export function toProbe(
  probed: ProbeRecording,
  traced: readonly Task[],
  facts: HostFacts,
  cpuSlowdown: number,
): Probe | null {
  const { steps, animations } = probed;
  const recording = onSimulatedClock(probed);
  const { fcp, lcp } = recording.main;
  if (steps.some(({ at, isWide }) => isWide && at === lcp?.time)) return null;
  const sample = toSample(recording, facts);
  const nameOf = (url: string): string => displayUrl(facts.site, url);
  const tasks = traced.map((task) => ({ ...task, at: simulatedTime(steps, task.start) }));
  const blocking = tasks.filter(
    ({ at, cpuMs, waitedMs }) => at >= (fcp ?? 0) && cpuMs * cpuSlowdown + waitedMs >= NEARLY_LONG_MS,
  );

  // A timed load may end after the last step in which the page painted, shifted or blocked.
  const lastChange = finalTime(recording);
  const lastEffect = steps.findLast(({ at }) => at <= Math.max(lastChange, blocking.at(-1)?.at ?? 0));
  const visibleUntil = steps.find(({ at }) => at > (lcp?.time ?? lastChange))?.seenAt ?? Infinity;
  const sent = overNetwork(recording.requests);
  return {
    sample,
    requests: Object.fromEntries(
      recording.requests
        .map(
          ({ url, priority }, index) =>
            [nameOf(url), { priority, headers: probed.requests[index]?.headers ?? '' }] as const,
        )
        .reverse(),
    ),
    ...countsOf(probed, facts),
    animationMs: Math.round(
      sum(animations.filter(({ seenAt }) => seenAt < visibleUntil).map(({ ms }) => ms)),
    ),
    // A worker's requests belong to no navigation.
    workerScripts: sent
      .flatMap(({ url, loaderId }) =>
        loaderId === '' && /\.m?js(\?|$)/.test(url) ? (facts.log.hashes.get(url) ?? []) : [],
      )
      .sort(),
    beforeLcp: totalOf(tasks.filter(({ at }) => at <= (lcp?.time ?? 0))),
    tasks: blocking.map((task) => totalOf([task])),
    needed:
      lcp && lastEffect
        ? {
            urls: sent.filter(({ end }) => end !== null && end <= lastEffect.at).map(({ url }) => url),
            longestDelay: lastEffect.longestDelay,
            largest: `${lcp.element} ${lcp.url}`,
            shifts: recording.main.shifts.length,
          }
        : null,
  };
}

/** What a probe counts on any clock. */
export function countsOf(
  { recording: { main }, blocks, hotBlocks }: Pick<ProbeRecording, 'recording' | 'blocks' | 'hotBlocks'>,
  { site }: HostFacts,
): Pick<Probe, 'lcpSize' | 'lcpPixels' | 'domNodes' | 'blocks' | 'hotBlocks'> {
  return {
    lcpSize: main.lcp?.size ?? 0,
    lcpPixels: main.lcpPixels,
    domNodes: main.domNodes,
    blocks: Object.fromEntries([...blocks].map(([url, count]) => [displayUrl(site, url), count])),
    hotBlocks: hotBlocks.map((block) => ({ ...block, url: displayUrl(site, block.url) })),
  };
}

export function totalOf(work: readonly Work[]): Work {
  return {
    cpuMs: Math.round(sum(work.map(({ cpuMs }) => cpuMs)) * 10) / 10,
    waitedMs: sum(work.map(({ waitedMs }) => waitedMs)),
  };
}

function simulatedTime(steps: readonly Step[], real: number): number {
  return steps.findLast(({ realAt }) => realAt <= real)?.at ?? 0;
}

/** Moves a recording onto the simulated clock: each paint and shift gets the time of the step that it came in. */
function onSimulatedClock({ recording, steps, requests: times }: ProbeRecording): Recording {
  const simulated = (real: number): number => simulatedTime(steps, real);
  const { main } = recording;
  const requests = recording.requests.map((request, index): Request => {
    const { start = 0, end = null, bodyBytes = 0, isRepeat = false, connectMs = 0 } = times[index] ?? {};
    // For a prefetch or a worker's script, the browser may report the end before it has counted the body.
    const bytes = request.end === null ? request.bytes : Math.max(request.bytes, bodyBytes);
    return {
      ...request,
      start,
      connectMs,
      bytes,
      fromCache: request.fromCache || isRepeat,
      end: request.end === null ? null : (end ?? start),
      firstByteAt: null,
    };
  });
  const document = requests.findLast(({ isMainDocument }) => isMainDocument) ?? recording.document;
  const firstByte = times[requests.indexOf(document)]?.firstByte ?? 0;
  const shifts = recording.shifts.map((shift) => ({ ...shift, time: simulated(shift.time) }));
  return {
    ...recording,
    requests,
    shifts,
    document: { ...document, firstByteAt: firstByte },
    main: {
      ...main,
      responseStart: firstByte,
      fcp: main.fcp === null ? null : simulated(main.fcpRenderedAt ?? main.fcp),
      lcp: main.lcp && { ...main.lcp, time: simulated(main.lcp.renderedAt) },
      userTimings: main.userTimings.map(({ name, start, duration }) => ({
        name,
        start: simulated(start),
        duration: duration === null ? null : simulated(start + duration) - simulated(start),
      })),
      longTasks: [],
      scripts: [],
    },
  };
}
