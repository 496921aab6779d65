import type { Profile } from '../config/schema/profiles.js';
import { sum } from '../math.js';
import { isUserTiming, METRIC_NAMES, metricNamesIn, type MetricName } from '../model/metrics.js';
import type { Probe, WorkSplit } from '../model/probe.js';
import type { Resource } from '../model/sample.js';
import { stableName } from '../model/stable-name.js';
import { findBreakage } from './causes/breakage.js';
import { matchResources } from './causes/match-resources.js';
import { byUrgency, type SuspectMetric } from './screen.js';
import { thresholdOf, type Thresholds } from './threshold.js';

/** How the work of a page differs between two versions. */
export interface WorkDifference {
  /** The metrics whose estimated change is not well under the threshold, the strongest first. */
  suspectMetrics: SuspectMetric[];
  /** The changes whose cost the probe cannot estimate, in words. */
  changes: string[];
  /** The metrics with no sign of change. */
  cleared: MetricName[];
}

/** The share of the threshold from which an estimated change counts. */
const THRESHOLD_FRACTION = { slower: 1 / 3, faster: 1 / 2 };
/** CPU time varies by about this share between probes of one page. */
const CPU_NOISE = 0.15;
/** A change in CPU time alone counts from this many thresholds. A saving that is missed harms nobody, so it needs twice as much. */
const CPU_THRESHOLDS = 1.25;
/** Estimated ms per executed V8 coverage block, between cold and hot code. */
const MS_PER_BLOCK = 0.0001;

export const NO_DIFFERENCE: WorkDifference = { suspectMetrics: [], changes: [], cleared: [...METRIC_NAMES] };

export function isEquivalent({ suspectMetrics, changes }: WorkDifference): boolean {
  return suspectMetrics.length === 0 && changes.length === 0;
}

/** A busy machine only ever makes a probe later, so take the one with the earliest paints, and the minimum CPU time of all. */
export function bestProbe(probes: readonly [Probe, ...Probe[]]): Probe {
  const lateness = ({ sample: { metrics } }: Probe): number => (metrics.lcp ?? 1e9) + (metrics.fcp ?? 1e9);
  const best = probes.reduce((a, b) => (lateness(b) <= lateness(a) ? b : a));
  const least = (part: keyof WorkSplit): number => Math.min(...probes.map(({ cpuMs }) => cpuMs[part]));
  return probes.length === 1
    ? best
    : { ...best, cpuMs: { beforeLcp: least('beforeLcp'), afterFcp: least('afterFcp') } };
}

export function compareProbes(
  base: Probe,
  candidate: Probe,
  profile: Profile,
  thresholds: Thresholds,
): WorkDifference {
  const work = workChange(base, candidate, profile, thresholds);
  const addedWork: Partial<Record<MetricName, number>> = { lcp: work.beforeLcp, tbt: work.afterFcp };
  const names = metricNamesIn(candidate.sample.metrics);
  const suspectMetrics = names.flatMap((metric): SuspectMetric[] => {
    const [from, to] = [base.sample.metrics[metric] ?? null, candidate.sample.metrics[metric] ?? null];
    if (from === null || to === null) return [];
    // A saving does not offset a slowdown: both estimates are too rough.
    const changes = [
      to - from,
      isUserTiming(metric) ? Math.max(work.beforeLcp, work.afterFcp) : (addedWork[metric] ?? 0),
    ];
    const estimate = changes.some((ms) => ms > 0) ? sum(changes.filter((ms) => ms > 0)) : sum(changes);
    const threshold = thresholdOf(metric, from, thresholds);
    const saving = -sum(changes) / threshold;
    if (estimate / threshold >= THRESHOLD_FRACTION.slower)
      return [{ metric, direction: 'slower', strength: estimate / threshold }];
    return saving >= THRESHOLD_FRACTION.faster ? [{ metric, direction: 'faster', strength: saving }] : [];
  });
  const changes = structuralChanges(base, candidate);
  const hasWorkChanged =
    Math.max(work.beforeLcp, work.afterFcp) >= thresholds.minMs * THRESHOLD_FRACTION.slower;
  const isCleared = (name: MetricName): boolean =>
    changes.length === 0 && !hasWorkChanged && !suspectMetrics.some(({ metric }) => metric === name);
  return { suspectMetrics: suspectMetrics.sort(byUrgency), changes, cleared: names.filter(isCleared) };
}

/** The same without the CPU time, which is the only noisy part of a probe. */
export function compareCounts(
  base: Probe,
  candidate: Probe,
  profile: Profile,
  thresholds: Thresholds,
): WorkDifference {
  return compareProbes(base, { ...candidate, cpuMs: base.cpuMs }, profile, thresholds);
}

/** In ms under the profile. */
function workChange(
  base: Probe,
  candidate: Probe,
  { cpuSlowdown }: Profile,
  thresholds: Thresholds,
): WorkSplit {
  const { minMs } = thresholds;
  const least: WorkSplit = {
    beforeLcp: thresholdOf('lcp', base.sample.metrics.lcp ?? 0, thresholds),
    afterFcp: minMs,
  };
  const blocksOf = ({ blocks }: Probe): number => sum(Object.values(blocks));
  const byBlocks = (blocksOf(candidate) - blocksOf(base)) * MS_PER_BLOCK * cpuSlowdown;
  const changeIn = (part: keyof WorkSplit): number => {
    const cpu = candidate.cpuMs[part] - base.cpuMs[part];
    const noise = Math.max(base.cpuMs[part] * CPU_NOISE, (least[part] * CPU_THRESHOLDS) / cpuSlowdown);
    const isBeyondNoise = cpu >= noise || -cpu >= 2 * noise;
    const [byCpu, counted] = [isBeyondNoise ? cpu * cpuSlowdown : 0, part === 'afterFcp' ? byBlocks : 0];
    // Blocks are not counted by phase, so they go with TBT. Noise in the CPU time must not hide them.
    const running =
      byCpu > 0 || counted >= minMs * THRESHOLD_FRACTION.slower ? Math.max(byCpu, counted) : byCpu || counted;
    return running + candidate.waitedMs[part] - base.waitedMs[part];
  };
  return { beforeLcp: changeIn('beforeLcp'), afterFcp: changeIn('afterFcp') };
}

function structuralChanges(base: Probe, candidate: Probe): string[] {
  const [was, now] = [base.sample.lcp, candidate.sample.lcp];
  const differs = (count: (probe: Probe) => number, share: number, least: number): boolean =>
    Math.abs(count(candidate) - count(base)) >= Math.max(least, count(base) * share);
  const checks = {
    'the LCP element':
      stableName(`${was?.element}`) !== stableName(`${now?.element}`) || was?.lazy !== now?.lazy,
    'the size of the LCP image': Boolean(now?.url) && differs(({ lcpSize }) => lcpSize, 0.25, 1),
    'the resolution of the LCP image': differs(({ lcpPixels }) => lcpPixels, 0.5, 1_000_000),
    'the size of the DOM': differs(({ domNodes }) => domNodes, 0.25, 200),
    'the number of timers': differs(({ timersFired }) => timersFired, 0.2, 3),
    'an animation': differs(({ animationMs }) => animationMs, 0, 20),
    'a user timing': metricNamesIn(candidate.sample.metrics).some(
      (name) =>
        isUserTiming(name) &&
        (base.sample.metrics[name] === null) !== (candidate.sample.metrics[name] === null),
    ),
    "a worker's script": base.workerScripts.join() !== candidate.workerScripts.join(),
  };
  return [
    ...Object.entries(checks).flatMap(([what, hasChanged]) => (hasChanged ? what : [])),
    ...findBreakage({ base: [base.sample], candidate: [candidate.sample] }).map(({ text }) => text),
    ...changedRequests(base, candidate),
  ];
}

/** The requests up to LCP that are now made or answered in another way. The simulation has the cost of all others. */
function changedRequests(base: Probe, candidate: Probe): string[] {
  const matches = matchResources(base.sample.resources, candidate.sample.resources);
  const traitsOf = ({ requests }: Probe, { url, outcome, status, renderBlocking }: Resource): string =>
    JSON.stringify([outcome, status, renderBlocking, requests[url]]);
  return candidate.sample.resources.flatMap((now) => {
    const was = matches.get(now);
    const isEarly = now.startMs <= (candidate.sample.metrics.lcp ?? Infinity);
    const hasChanged = was ? isEarly && traitsOf(base, was) !== traitsOf(candidate, now) : now.renderBlocking;
    return hasChanged ? `the request for ${now.url}` : [];
  });
}
