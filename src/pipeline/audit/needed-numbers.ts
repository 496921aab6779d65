// Which numbers does a page get, once the evidence has decided it?
import type { Budget } from '../../config/schema/budget.js';
import type { CompareOptions } from '../../config/schema/compare.js';
import {
  hasTimingBudget,
  checkBudgets,
  isTimingCheck,
  isBudgetNear,
  hasSizeBudget,
} from '../../judge/budgets.js';
import { compareProbes, isEquivalent } from '../../judge/compare-probes.js';
import { summarize } from '../../judge/summarize.js';
import type { Measurement } from '../../model/measurement.js';
import { METRIC_NAMES, METRICS } from '../../model/metrics.js';
import { estimatedSample, type Probe } from '../../model/probe.js';
import { type Sample, hasSameThirdParties } from '../../model/sample.js';
import type { Outcome, Page } from './page.js';
import type { Policy } from './policy.js';

export type NeededNumbers =
  /** Its own loads of this run are enough. */
  | { kind: 'own' }
  | { kind: 'loads'; count: number }
  /** The measurement of an identical page, as it is. */
  | { kind: 'stored'; measurement: Measurement }
  /** The timings of an equivalent version, with the files of today's probe. */
  | { kind: 'kept'; timed: Measurement; probe: Probe }
  /** Only its sizes. It is still to be probed if `probe` is null. */
  | { kind: 'sizes'; probe: Probe | null };

export interface Limits {
  budgets: readonly Budget[];
  compare: CompareOptions;
  times: Policy['times'];
  now: number;
}

/** A page outside the sample is timed if its probe comes to this share of a limit. */
const NEAR = 0.75;

export function neededNumbers(page: Page, outcome: Outcome, limits: Limits): NeededNumbers {
  const { loads, earlier, probe, notProbedBecause } = outcome;
  if (loads.length > 0) {
    const count = samplesWanted(page, outcome, loads, limits) - loads.length;
    return count > 0 ? { kind: 'loads', count } : { kind: 'own' };
  }

  const mustBeTimed = needsTimings(page, outcome, limits);
  if (earlier?.is === 'identical') {
    const { measurement } = earlier;
    if (measurement.isUntimed ? !mustBeTimed : timingsHold(page, outcome, measurement, limits))
      return { kind: 'stored', measurement };
  } else if (earlier && probe) {
    const timed = earlier.measurement.timed ?? earlier.measurement;
    // Small steps add up, so it must also do the same work as the version that was timed.
    const sinceTimed = timed.probe && compareProbes(timed.probe, probe, limits.compare);
    const isNear = timed === earlier.measurement || (sinceTimed !== undefined && isEquivalent(sinceTimed));
    if (!timed.isUntimed && isNear && timingsHold(page, outcome, { ...timed, timed }, limits))
      return { kind: 'kept', timed, probe };
  }
  // A page that is only probed ahead can do without, unless it has a limit on its size.
  const isAhead =
    page.target.extra &&
    (!outcome.comparison || outcome.evidence === 'identical') &&
    !hasSizeBudget(limits.budgets, page.budgeted);
  if (!mustBeTimed && (probe || notProbedBecause === undefined || isAhead)) return { kind: 'sizes', probe };
  return { kind: 'loads', count: samplesWanted(page, outcome, [], limits) };
}

function needsTimings(
  { target, budgeted, old }: Page,
  { comparison, probe, earlier, evidence }: Outcome,
  { budgets, times, compare }: Limits,
): boolean {
  if (!target.extra) {
    const isInferred = comparison?.result === 'regressed' && comparison.inferredFrom !== undefined;
    const mayWait = times === 'needed' || (times === 'passing' && isInferred && target.isAuto === true);
    return !old || !mayWait || hasTimingBudget(budgets, budgeted);
  }
  if (compare.reuseFor === 0 && comparison && evidence !== 'identical') return true;
  const known = probe ?? earlier?.measurement.probe;
  if (!known) return false;
  const estimate = summarize([estimatedSample(known)]);
  const isNearBudget = checkBudgets(budgets, budgeted, estimate).some(
    (check) =>
      isTimingCheck(check) && (check.value === null ? check.broken : check.value >= check.limit * NEAR),
  );
  const isNearPoor = METRIC_NAMES.some(
    (name) => (estimate.metrics[name]?.median ?? 0) >= METRICS[name].poor * NEAR,
  );
  return isNearBudget || (comparison?.result === 'new' && isNearPoor);
}

/** Near a budget, one load could put a page on the wrong side of it. */
function samplesWanted(
  { target, budgeted }: Page,
  { comparison }: Outcome,
  samples: readonly Sample[],
  limits: Limits,
): number {
  const isOneEnough =
    target.isAuto || target.extra || limits.times === 'needed' || comparison?.inferredFrom !== undefined;
  return isOneEnough && !isBudgetNear(limits.budgets, budgeted, summarize(samples)) ? 1 : target.samples;
}

function timingsHold(
  page: Page,
  outcome: Outcome,
  { samples, takenAt, timed }: Measurement,
  limits: Limits,
): boolean {
  const today = outcome.probe?.sample;
  // A change too small for a probe may bring a page under its budget, so only its own timings can put it over.
  const checks = timed ? checkBudgets(limits.budgets, page.budgeted, summarize(samples)) : [];
  return (
    limits.now - takenAt < limits.compare.reuseFor &&
    samples.length >= samplesWanted(page, outcome, samples, limits) &&
    samples.every((sample) => !sample.live && (!today || hasSameThirdParties(sample, today))) &&
    !checks.some((check) => check.broken && isTimingCheck(check))
  );
}
