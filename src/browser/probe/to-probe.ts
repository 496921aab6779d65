import { sum } from '../../util/math.js';
import type { Probe } from '../../model/probe.js';
import { displayUrl } from '../../model/site-url.js';
import { withoutExpectedShifts } from '../journey/journey.js';
import { finalTime } from '../sample/collectors.js';
import { overNetwork } from '../tab/network.js';
import { toSample, type HostFacts } from '../sample/to-sample.js';
import type { ProbeRecording } from './probe.js';
import { onSimulatedClock, simulatedTime, stepsOf } from './simulated-times.js';
import type { MainThreadWork } from './main-thread-work.js';
import type { Task } from './task-trace.js';

/** Reduces a recording to what is stored and compared. null if LCP came in a wide step, and so has no exact time. */
export function toProbe(probed: ProbeRecording, work: MainThreadWork, facts: HostFacts): Probe | null {
  const { animations } = probed;
  const steps = stepsOf(probed.recording, probed.steps);
  const recording = withoutExpectedShifts(onSimulatedClock(probed.recording, probed));
  const { main, journey } = recording;
  const { lcp } = main;
  if (steps.some(({ at, isWide }) => isWide && at === lcp?.time)) return null;
  const sample = toSample(recording, facts);
  const nameOf = (url: string): string => displayUrl(facts.site, url);
  const paintedAt = paintsOf(probed);
  const fcpMoment = paintedAt.fcp === null ? null : work.momentAt(paintedAt.fcp);
  const lcpMoment = paintedAt.lcp === null ? null : work.momentAt(paintedAt.lcp);
  const blocking = tasksAfterFcp(probed, work).filter((task) => work.isNearlyLong(task));
  const lastBlockingAt = simulatedTime(steps, (blocking.at(-1)?.start ?? 0) - main.timeOrigin);

  // A timed load may end after the last step in which the page painted, shifted or blocked.
  const lastChange = finalTime(recording);
  const lastEffect = steps.findLast(({ at }) => at <= Math.max(lastChange, lastBlockingAt));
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
    queuedUrls: probed.queuedUrls,
    lcpSize: lcp?.size ?? 0,
    lcpPixels: main.lcpPixels,
    domNodes: main.domNodes,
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
    timeline: {
      steps: work.timeline(Math.max(fcpMoment?.step ?? 0, lcpMoment?.step ?? 0)),
      fcp: fcpMoment,
      lcp: lcpMoment,
    },
    tasks: blocking.map((task) => work.workOf([task])),
    ...(journey && { interaction: work.workOf(work.slowestInput()) }),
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

/** The real Unix times at which the paints were rendered. */
export function paintsOf({ recording: { main } }: ProbeRecording): Record<'fcp' | 'lcp', number | null> {
  return {
    fcp: main.fcp === null ? null : main.timeOrigin + (main.fcpRenderedAt ?? main.fcp),
    lcp: main.lcp && main.timeOrigin + main.lcp.renderedAt,
  };
}

/** The tasks that count for TBT. In a journey there is a page to be blocked all along. */
export function tasksAfterFcp(probed: ProbeRecording, { tasks }: MainThreadWork): Task[] {
  const since = probed.recording.journey ? 0 : (paintsOf(probed).fcp ?? Infinity);
  return tasks.filter(({ start }) => start >= since);
}
