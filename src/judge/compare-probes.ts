// Estimates from probes how a page's metrics have changed. An estimate only chooses what is paired.
// A probe's simulated times, and its time in busy waits, are the same in every probe of a page. Its CPU time is not, so
// that is compared only between loads that ran side by side.
import type { MetricComparison } from '../model/comparison.js';
import { isUserTiming, metricNamesIn, roundMetric, type MetricName } from '../model/metrics.js';
import { WORK_METRICS, workIn, type Probe } from '../model/probe.js';
import type { Pair, Resource } from '../model/sample.js';
import { stableName } from '../model/stable-name.js';
import { median, sum } from '../util/math.js';
import { findBreakage, findUnfetched } from './causes/breakage.js';
import { matchResources } from './causes/match-resources.js';
import { isPage } from './causes/resource-causes.js';
import { thresholdOf, type Thresholds } from './threshold.js';

/** The expected change of one metric. Below zero, it is a saving. */
export interface EstimatedChange {
  metric: MetricName;
  /** In the metric's unit. */
  delta: number;
  /** `delta` as a multiple of the threshold. */
  thresholds: number;
  /** The main thread's share is all that changed notably. */
  isByWork?: boolean;
  /** For probes: their change, if it reaches the threshold. */
  shown?: MetricComparison | undefined;
}

/** How the work of a page differs between two versions. */
export interface WorkDifference {
  /** The notable changes, the largest slowdown first. */
  estimates: EstimatedChange[];
  /** The other ways in which the load differs, in words. */
  changes: string[];
  /** One of those may cost time that no probe sees. */
  hasUnknownCost?: boolean;
}

/** An estimate is notable from this share of the threshold. */
const NOTABLE = { slower: 1 / 3, faster: 1 / 2 };
/** The true CPU time of a probe is taken to be at least this share of what it took. Other processes only add to it. */
const LEAST_CPU_SHARE = 0.5;

export function isEquivalent({ estimates, changes }: WorkDifference): boolean {
  return estimates.length === 0 && changes.length === 0;
}

/** Equal for pages whose metrics move in the same directions, with the same other changes. */
export function kindOfDifference({ estimates, changes }: WorkDifference): string {
  const directions = estimates.map(({ metric, delta }) => `${metric} ${Math.sign(delta)}`).sort();
  return JSON.stringify([directions, changes.map(stableName)]);
}

/** Of repeated probes, the one with the earliest paints. A busy machine only ever makes them later. */
export function bestProbe(probes: readonly Probe[]): Probe | undefined {
  const paintsOf = ({ sample: { metrics } }: Probe): number => (metrics.lcp ?? 1e9) + (metrics.fcp ?? 1e9);
  return probes.findLast((probe) => probes.every((other) => paintsOf(probe) <= paintsOf(other)));
}

/** Whether the main thread does so much that a change of a threshold could lie within the noise of two probes. */
export function needsSideBySide(base: Probe, candidate: Probe, thresholds: Thresholds): boolean {
  return WORK_METRICS.some((metric) => {
    const excess = (more: Probe, less: Probe): number =>
      workIn(more, metric) - workIn(less, metric, LEAST_CPU_SHARE);
    const threshold = thresholdOf(
      metric,
      (base.sample.metrics[metric] ?? 0) + workIn(base, metric),
      thresholds,
    );
    return Math.max(excess(candidate, base), excess(base, candidate)) >= threshold;
  });
}

/** Without pairs that ran side by side, the main thread's share is only its busy waits. */
export function compareProbes(
  base: Probe,
  candidate: Probe,
  thresholds: Thresholds,
  sideBySide: readonly Pair[] = [],
): WorkDifference {
  const simulatedChange = (metric: MetricName): number =>
    (candidate.sample.metrics[metric] ?? 0) - (base.sample.metrics[metric] ?? 0);
  const workChange = (metric: MetricName): number => {
    // A probe does not know which tasks come before a page's own mark.
    if (isUserTiming(metric)) return workChange('lcp') + workChange('tbt');
    const differences = (WORK_METRICS.includes(metric) ? sideBySide : []).map(
      (pair) => (pair.candidate.metrics[metric] ?? 0) - (pair.base.metrics[metric] ?? 0),
    );
    return differences.length > 0
      ? median(differences) - simulatedChange(metric)
      : workIn(candidate, metric, 0) - workIn(base, metric, 0);
  };

  const estimates = metricNamesIn(candidate.sample.metrics).flatMap((metric): EstimatedChange[] => {
    const from = base.sample.metrics[metric] ?? null;
    if (from === null || (candidate.sample.metrics[metric] ?? null) === null) return [];
    const level = from + workIn(base, metric);
    const threshold = thresholdOf(metric, level, thresholds);
    const parts = [simulatedChange(metric), workChange(metric)];
    // Estimates are too rough for a saving to offset a slowdown. Nor may a slight slowdown hide a large saving, or the
    // page would keep timings that are too slow.
    const delta = [sum(parts.filter((ms) => ms > 0)), sum(parts)].find((ms) => isNotable(ms / threshold));
    if (delta === undefined) return [];
    return [
      {
        metric,
        delta,
        thresholds: delta / threshold,
        isByWork: WORK_METRICS.includes(metric) && !isNotable(simulatedChange(metric) / threshold),
        shown: Math.abs(sum(parts)) >= threshold ? shownChange(metric, level, sum(parts)) : undefined,
      },
    ];
  });
  return {
    estimates: estimates.sort((a, b) => b.thresholds - a.thresholds),
    ...structuralChanges(base, candidate),
  };
}

function shownChange(metric: MetricName, base: number, delta: number): MetricComparison {
  return {
    result: delta > 0 ? 'regressed' : 'improved',
    base: roundMetric(metric, base),
    delta: roundMetric(metric, delta),
    low: null,
    high: null,
    confidence: null,
    pairs: 0,
    values: [],
  };
}

function isNotable(thresholds: number): boolean {
  return thresholds >= NOTABLE.slower || -thresholds >= NOTABLE.faster;
}

/** Names what else changed. The simulated times hold the cost of the first kind, and not that of the second. */
function structuralChanges(base: Probe, candidate: Probe): Omit<WorkDifference, 'estimates'> {
  const [was, now] = [base.sample.lcp, candidate.sample.lcp];
  const differs = (count: (probe: Probe) => number, share: number, least: number): boolean =>
    Math.abs(count(candidate) - count(base)) >= Math.max(least, count(base) * share);
  const sides = { base: [base.sample], candidate: [candidate.sample] };
  const simulated = {
    'the LCP element':
      stableName(`${was?.element}`) !== stableName(`${now?.element}`) || was?.lazy !== now?.lazy,
    'the size of the LCP image': Boolean(now?.url) && differs(({ lcpSize }) => lcpSize, 0.25, 1),
    'the size of the DOM': differs(({ domNodes }) => domNodes, 0.25, 200),
  };
  const unseen = {
    'the resolution of the LCP image': differs(({ lcpPixels }) => lcpPixels, 0.5, 1_000_000),
    'an animation': differs(({ animationMs }) => animationMs, 0, 20),
    'a user timing': metricNamesIn(candidate.sample.metrics).some(
      (name) =>
        isUserTiming(name) &&
        (base.sample.metrics[name] === null) !== (candidate.sample.metrics[name] === null),
    ),
    'the kind of navigation': base.sample.journey?.navigation !== candidate.sample.journey?.navigation,
    "a worker's script": base.workerScripts.join() !== candidate.workerScripts.join(),
  };
  const namesOf = (checks: Record<string, boolean>): string[] =>
    Object.keys(checks).filter((what) => checks[what]);
  const unknown = [
    ...namesOf(unseen),
    ...[...findBreakage(sides), ...findUnfetched(sides)].map(({ text }) => text),
  ];
  return {
    changes: [...namesOf(simulated), ...changedRequests(base, candidate), ...unknown],
    hasUnknownCost: unknown.length > 0,
  };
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
    return hasChanged ? `the request for ${isPage(now, candidate.sample) ? 'its HTML' : now.url}` : [];
  });
}
