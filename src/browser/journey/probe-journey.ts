// A journey's probe is the journey with no throttling, whose work is counted from the tap on. It has the real clock and
// the real cache, since a simulated network knows neither revalidation nor a second document.
import { randomUUID } from 'node:crypto';
import { unthrottled, type Profile } from '../../config/schema/profiles.js';
import type { Probe } from '../../model/probe.js';
import type { Resource } from '../../model/sample.js';
import { stableName } from '../../model/stable-name.js';
import { sum } from '../../util/math.js';
import { markTrace } from '../in-page/simulate-frames.js';
import { load } from '../load.js';
import { countBlocks, type ProbeRecording, type ProbeRequest } from '../probe/probe.js';
import type { Task } from '../probe/task-trace.js';
import { countsOf, NEARLY_LONG_MS, totalOf } from '../probe/to-probe.js';
import { toSample, type HostFacts } from '../sample/to-sample.js';
import { overlap } from '../sample/vitals.js';
import type { Tab } from '../tab/tab.js';

export type JourneyProbeRecording = Pick<ProbeRecording, 'recording' | 'end' | 'blocks' | 'hotBlocks'>;

/** The main thread waits up to this long for frames and for replies that nothing delays. More than that is a timer's. */
const IDLE_NOISE_MS = 150;

export async function probeJourney(tab: Tab, request: ProbeRequest): Promise<JourneyProbeRecording> {
  const { session, frames } = tab;
  await session.send('Profiler.enable');
  await session.send('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
  const recording = await load(tab, {
    ...request,
    profile: unthrottled(request.profile),
    needed: null,
    withScreenshot: false,
    // Taking the counts resets them.
    onTap: () => session.send('Profiler.takePreciseCoverage'),
  });
  const name = randomUUID();
  const markedAt = recording.main.timeOrigin + ((await frames.run(frames.mainId, markTrace, name)) ?? 0);
  const tapAt = (recording.journey?.tapAt ?? 0) + tab.network.epochOffset;
  return { recording, end: { name, at: markedAt - tapAt }, ...(await countBlocks(tab)) };
}

/** Its times hold what the profile's network and the page's timers would take, and no CPU time. */
export function toJourneyProbe(
  probed: JourneyProbeRecording,
  tasks: readonly Task[],
  facts: HostFacts,
  profile: Profile,
): Probe {
  const sample = toSample(probed.recording, facts);
  const { lcp } = probed.recording.main;
  const awaited = sample.resources.filter(({ late, hint }) => !late && hint !== 'prefetch');
  const untilLcp = { start: 0, duration: lcp?.time ?? 0 };
  const idleMs = untilLcp.duration - sum(tasks.map((task) => overlap(task, untilLcp)));
  const ms = Math.round(networkMs(awaited, profile) + Math.max(0, idleMs - IDLE_NOISE_MS));
  const { fcp, cls } = sample.metrics;
  return {
    sample: {
      ...sample,
      metrics: { lcp: lcp && ms, fcp: fcp && ms, cls, tbt: 0, ttfb: null, inp: null },
      scripts: [],
    },
    requests: {},
    awaited: awaited
      .map(({ url, status, repeat, isAhead }) => [stableName(url), status, repeat, isAhead].join(' '))
      .sort(),
    ...countsOf(probed, facts),
    animationMs: 0,
    workerScripts: [],
    beforeLcp: totalOf(tasks.filter(({ start }) => start <= untilLcp.duration)),
    tasks: tasks
      .filter(({ cpuMs }) => cpuMs * profile.cpuSlowdown >= NEARLY_LONG_MS)
      .map((task) => totalOf([task])),
    needed: null,
  };
}

function networkMs(resources: readonly Resource[], profile: Profile): number {
  const bytes = sum(resources.map(({ transferBytes }) => transferBytes));
  return (bytes / (profile.link.download ?? Infinity)) * 1000;
}
