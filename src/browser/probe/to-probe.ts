import { sum } from '../../util/math.js';
import { LONG_TASK_MS } from '../../model/metrics.js';
import { workMs, type Probe, type Work } from '../../model/probe.js';
import { displayUrl } from '../../model/site-url.js';
import { withoutExpectedShifts } from '../journey/journey.js';
import { blockingSince, finalTime } from '../sample/collectors.js';
import { overNetwork } from '../tab/network.js';
import { toSample, type HostFacts } from '../sample/to-sample.js';
import type { ProbeRecording } from './probe.js';
import { onSimulatedClock, simulatedTime, stepsOf } from './simulated-times.js';
import type { Task } from './task-trace.js';

/** A task that takes this long under the profile may be a long task in a timed load. */
const NEARLY_LONG_MS = LONG_TASK_MS / 2;

/** Reduces a recording to what is stored and compared. null if LCP came in a wide step, and so has no exact time. */
export function toProbe(
  probed: ProbeRecording,
  traced: readonly Task[],
  facts: HostFacts,
  cpuSlowdown: number,
): Probe | null {
  const { animations, blocks, hotBlocks } = probed;
  const steps = stepsOf(probed.recording, probed.steps);
  const recording = withoutExpectedShifts(onSimulatedClock(probed.recording, probed));
  const { main, journey } = recording;
  const { lcp } = main;
  if (steps.some(({ at, isWide }) => isWide && at === lcp?.time)) return null;
  const sample = toSample(recording, facts);
  const nameOf = (url: string): string => displayUrl(facts.site, url);
  const all = traced.map((task) => ({ ...task, at: simulatedTime(steps, task.start - main.timeOrigin) }));
  const tasks = all.filter(({ start }) => start >= main.timeOrigin);
  const blocking = tasks.filter(
    (task) => task.at >= (blockingSince(recording) ?? 0) && workMs(task, cpuSlowdown) >= NEARLY_LONG_MS,
  );

  // A timed load may end after the last step in which the page painted, shifted or blocked.
  const lastChange = finalTime(recording);
  const lastEffect = steps.findLast(({ at }) => at <= Math.max(lastChange, blocking.at(-1)?.at ?? 0));
  const visibleUntil = steps.find(({ at }) => at > (lcp?.time ?? lastChange))?.seenAt ?? Infinity;
  const sent = overNetwork(recording.requests);
  return {
    // As with TBT, all of INP is work, which is kept apart from the simulated times.
    sample: journey ? { ...sample, metrics: { ...sample.metrics, inp: 0 } } : sample,
    requests: Object.fromEntries(
      recording.requests
        .map(
          ({ url, priority, index }) =>
            [nameOf(url), { priority, headers: probed.requests[index]?.headers ?? '' }] as const,
        )
        .reverse(),
    ),
    lcpSize: lcp?.size ?? 0,
    lcpPixels: main.lcpPixels,
    domNodes: main.domNodes,
    blocks: Object.fromEntries([...blocks].map(([url, count]) => [nameOf(url), count])),
    hotBlocks: hotBlocks.map((block) => ({ ...block, url: nameOf(block.url) })),
    animationMs: Math.round(
      sum(animations.filter(({ seenAt }) => seenAt < visibleUntil).map(({ ms }) => ms)),
    ),
    // A worker's requests belong to no navigation. A service worker shows by its traffic, and its script changes with every precached file.
    workerScripts: sent
      .flatMap(({ url, loaderId, ofServiceWorker }) =>
        loaderId === '' && !ofServiceWorker && /\.m?js(\?|$)/.test(url)
          ? (facts.log.hashes.get(url) ?? [])
          : [],
      )
      .sort(),
    beforeLcp: totalOf(tasks.filter(({ at }) => at <= (lcp?.time ?? 0))),
    tasks: blocking.map((task) => totalOf([task])),
    ...(journey && { interaction: slowestInput(all, cpuSlowdown) }),
    needed:
      lcp && lastEffect && !journey
        ? {
            urls: sent.filter(({ end }) => end !== null && end <= lastEffect.at).map(({ url }) => url),
            longestDelay: lastEffect.longestDelay,
            largest: `${lcp.element} ${lcp.url}`,
            shifts: recording.main.shifts.length,
          }
        : null,
  };
}

/** The work of the handlers of one press, release or key: that which takes longest under the profile. */
function slowestInput(tasks: readonly (Task & { at: number })[], cpuSlowdown: number): Work {
  const inputs = tasks.filter(({ isInput }) => isInput);
  return inputs
    .map(({ at }) => totalOf(inputs.filter((task) => task.at === at)))
    .reduce((a, b) => (workMs(b, cpuSlowdown) > workMs(a, cpuSlowdown) ? b : a), totalOf([]));
}

function totalOf(work: readonly Work[]): Work {
  return {
    cpuMs: Math.round(sum(work.map(({ cpuMs }) => cpuMs)) * 10) / 10,
    waitedMs: sum(work.map(({ waitedMs }) => waitedMs)),
  };
}
