// Estimates from two probes how a page's metrics have changed. An estimate only chooses what is timed.
// A probe has counts, which are the same in every probe of a page: simulated times, blocks of code that ran, and time
// spent waiting for the clock. It also has CPU time, which is noisy.
import type { Profile } from '../config/schema/profiles.js';
import { sum } from '../util/math.js';
import { isUserTiming, metricNamesIn, roundMetric, type MetricName } from '../model/metrics.js';
import { estimatedInp, estimatedTbt, workMs, type Probe } from '../model/probe.js';
import type { Resource } from '../model/sample.js';
import { stableName } from '../model/stable-name.js';
import { findBreakage, findUnfetched } from './causes/breakage.js';
import { matchResources } from './causes/match-resources.js';
import { thresholdOf, type Thresholds } from './threshold.js';
import type { MetricComparison } from '../model/comparison.js';
import { isPage } from './causes/resource-causes.js';

/** The expected change of one metric. Below zero, it is a saving. */
export interface EstimatedChange {
  metric: MetricName;
  /** In the metric's unit. */
  delta: number;
  /** `delta` as a multiple of the threshold. */
  thresholds: number;
  /** The part of `thresholds` that comes from counts, and not from CPU time. */
  counted: number;
  /** For two probes: the change that they show for certain, which leaves out the price put on added code. */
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

/** Main-thread time under the profile, in ms. Its change is split into what was counted, and what CPU time adds beyond its noise. */
type WorkChange = Record<'before' | 'after' | 'counted' | 'byCpu', number>;

/** An estimate is notable from this share of the threshold. */
const NOTABLE = { slower: 1 / 3, faster: 1 / 2 };
/** Two probes of one page may differ by this share of their CPU time. */
const CPU_NOISE = 0.25;
/** The time of one block of code: the least where it only computes, and the most where it builds and lays out the page. */
const MS_PER_BLOCK = { least: 0.0001, most: 0.001 };

export function isEquivalent({ estimates, changes }: WorkDifference): boolean {
  return estimates.length === 0 && changes.length === 0;
}

/** Equal for pages whose counts move in the same directions, with the same other changes. */
export function countedKindOf(difference: WorkDifference): string {
  const { estimates, changes } = countsOnly(difference);
  const directions = estimates.map(({ metric, delta }) => `${metric} ${Math.sign(delta)}`).sort();
  return JSON.stringify([directions, changes.map(stableName)]);
}

/** Combines repeated probes into one with the earliest paints and the least CPU time. A busy machine only ever adds to those. */
export function bestProbe(probes: readonly [Probe, ...Probe[]], { cpuSlowdown }: Profile): Probe {
  const least = (measure: (probe: Probe) => number): Probe =>
    probes.reduce((a, b) => (measure(b) <= measure(a) ? b : a));
  if (probes.length === 1) return probes[0];
  return {
    ...least(({ sample: { metrics } }) => (metrics.lcp ?? 1e9) + (metrics.fcp ?? 1e9)),
    beforeLcp: least(({ beforeLcp }) => beforeLcp.cpuMs).beforeLcp,
    interaction: least(({ interaction }) => interaction?.cpuMs ?? 0).interaction,
    tasks: least((probe) => estimatedTbt(probe, cpuSlowdown)).tasks,
  };
}

export function compareProbes(
  base: Probe,
  candidate: Probe,
  { cpuSlowdown }: Profile,
  thresholds: Thresholds,
): WorkDifference {
  const byBlocks = cpuOfAddedBlocks(base, candidate, thresholds) * cpuSlowdown;
  const beforeLcp = workChange(base, candidate, cpuSlowdown, (probe, slowdown) =>
    workMs(probe.beforeLcp, slowdown),
  );
  const handlers = workChange(base, candidate, cpuSlowdown, estimatedInp);
  const blocking = workChange(base, candidate, cpuSlowdown, estimatedTbt);
  // Coverage does not say when a block ran, so all of them count towards TBT.
  const afterFcp = { ...blocking, counted: blocking.counted + byBlocks };
  const workOf = (metric: MetricName, tbt: WorkChange): WorkChange[] =>
    isUserTiming(metric)
      ? [beforeLcp, tbt]
      : ({ lcp: [beforeLcp], tbt: [tbt], inp: [handlers] }[metric as string] ?? []);

  const estimates = metricNamesIn(candidate.sample.metrics).flatMap((metric): EstimatedChange[] => {
    const [from, to] = [base.sample.metrics[metric] ?? null, candidate.sample.metrics[metric] ?? null];
    if (from === null || to === null) return [];
    const work = workOf(metric, afterFcp);
    const counted = [to - from, ...work.map((change) => change.counted)];
    const delta = total([...counted, ...work.map(({ byCpu }) => byCpu)]);
    const threshold = thresholdOf(
      metric,
      metric === 'tbt' ? estimatedTbt(base, cpuSlowdown) : from,
      thresholds,
    );
    const shown = shownChange(metric, { from, to, threshold }, workOf(metric, blocking));
    const change = {
      metric,
      delta,
      thresholds: delta / threshold,
      counted: total(counted) / threshold,
      shown,
    };
    if (isNotable(change.thresholds)) return [change];
    // A slight slowdown must not hide a large saving, or the page would keep timings that are too slow.
    const saving = sum(counted) / threshold;
    return isNotable(saving)
      ? [{ metric, delta: sum(counted), thresholds: saving, counted: saving, shown }]
      : [];
  });
  return {
    estimates: estimates.sort((a, b) => b.thresholds - a.thresholds),
    ...structuralChanges(base, candidate),
  };
}

/** undefined unless the change reaches the threshold even with the noise of CPU time against it. */
function shownChange(
  metric: MetricName,
  { from, to, threshold }: Record<'from' | 'to' | 'threshold', number>,
  work: readonly WorkChange[],
): MetricComparison | undefined {
  const least = to - from + sum(work.map(({ counted, byCpu }) => counted + byCpu));
  if (Math.abs(least) < threshold) return undefined;
  return {
    result: least > 0 ? 'regressed' : 'improved',
    base: roundMetric(metric, from + sum(work.map(({ before }) => before))),
    delta: roundMetric(metric, to - from + sum(work.map(({ before, after }) => after - before))),
    low: null,
    high: null,
    confidence: null,
    pairs: 0,
    values: [],
  };
}

/** The difference as the counts alone show it. */
export function countsOnly({ estimates, changes }: WorkDifference): WorkDifference {
  return {
    estimates: estimates.flatMap(({ metric, delta, thresholds, counted, shown }) =>
      isNotable(counted)
        ? [{ metric, delta: (delta / thresholds) * counted, thresholds: counted, counted, shown }]
        : [],
    ),
    changes,
  };
}

function isNotable(thresholds: number): boolean {
  return thresholds >= NOTABLE.slower || -thresholds >= NOTABLE.faster;
}

/** Adds up the slowdowns, or the savings if there is none. Estimates are too rough for one to offset the other. */
function total(parts: readonly number[]): number {
  return sum(parts.some((ms) => ms > 0) ? parts.filter((ms) => ms > 0) : parts);
}

function workChange(
  base: Probe,
  candidate: Probe,
  slowdown: number,
  msOf: (probe: Probe, slowdown: number) => number,
): WorkChange {
  const counted = msOf(candidate, 0) - msOf(base, 0);
  const lenient = slowdown * (1 - CPU_NOISE);
  const atLeast = msOf(candidate, lenient) - msOf(base, slowdown) - counted;
  const atMost = msOf(candidate, slowdown) - msOf(base, lenient) - counted;
  const byCpu = Math.max(0, atLeast) + Math.min(0, atMost);
  return { before: msOf(base, slowdown), after: msOf(candidate, slowdown), counted, byCpu };
}

function blocksOf({ blocks }: Probe): number {
  return sum(Object.values(blocks));
}

/**
 * Added blocks are taken to cost as much of the page's long tasks as its others do, and all of that blocks the thread.
 * Long tasks may also be layout alone, hence the upper limit. They are as noisy as any CPU time, so a share too small to
 * matter gets the least price.
 */
function cpuOfAddedBlocks(base: Probe, candidate: Probe, { minPercent }: Thresholds): number {
  const [was, added] = [blocksOf(base), blocksOf(candidate) - blocksOf(base)];
  const matters = Math.abs(added) >= (was * minPercent) / 100;
  const own = matters ? sum(base.tasks.map(({ cpuMs }) => cpuMs)) / Math.max(1, was) : 0;
  return added * Math.min(Math.max(own, MS_PER_BLOCK.least), MS_PER_BLOCK.most);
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
