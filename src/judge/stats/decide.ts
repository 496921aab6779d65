// Decides one metric of one page from its pairs. A pair is a load of the base and one of the candidate, and the
// threshold T is the smallest change that matters. `regressed` needs a mean difference of at least T and a lower bound
// above T/2. `unchanged` needs a mean under T and an upper bound under 2T. docs/verdicts.md has the error bounds.
import { median } from '../../util/math.js';
import type { MetricComparison, Result } from '../../model/comparison.js';
import { roundMetric, type MetricName } from '../../model/metrics.js';
import { comparedValue, type Pair } from '../../model/sample.js';
import { thresholdOf, type Thresholds } from '../threshold.js';
import { binomialTail, estimateOf, tQuantile, type Estimate } from './interval.js';

/** How often a change of twice the threshold may be called `unchanged`. */
const MISS_RATE = 0.01;
/**
 * The last look may fail under 1 unchanged run in 1,000, so its two tests get only these shares of their error rates.
 * By default a lower bound is then wrongly above zero in 1 run of 2,500, and one page needs five pairs that agree.
 */
const LAST_LOOK_SHARES = { interval: 0.04, count: 0.2 };
/** The confidence level of the interval that the report shows. */
const CONFIDENCE = 0.95;
/** With fewer pairs, a metric can regress, but pairs neither clear it nor give it up as too noisy. */
const MIN_PAIRS = 4;

/** The change in one metric over a page's pairs. */
export interface PairedChange extends Estimate {
  metric: MetricName;
  values: [base: number, candidate: number][];
  base: number;
  threshold: number;
}

/**
 * What was known of a metric before its pairs.
 * `expected`: the probes predict a change of the threshold or more, or there are no probes. Only pairs can clear it.
 * `possible`: there is a weaker sign. Only pairs can clear it too.
 * `none`: its probes are equal. It is `unchanged` unless the pairs show a change.
 */
export type Suspicion = 'expected' | 'possible' | 'none';

export interface ErrorRates {
  /** This metric's share of the run's false alarm rate, for the test on its interval. */
  errorRate: number;
  /** Its share for the second test, which counts the pairs that reach the threshold. */
  countErrorRate: number;
}

export interface Test extends ErrorRates {
  suspicion: Suspicion;
  /** Given where the time for pairs is up: the rates for the last look at an expected change. */
  lastLook?: ErrorRates | undefined;
  maxPairs: number;
}

export interface Decision {
  comparison: MetricComparison;
  needsPairs: boolean;
}

/**
 * The probability that at least this many pairs agree by chance. The loads of many pages fall into a fast and a slow
 * cluster, as when a paint races with a script. Up to one pair in four then has a fast base and a slow candidate, so a
 * few equal differences prove less than a t interval says.
 */
function chanceOf({ differences }: Estimate, agrees: (difference: number) => boolean): number {
  return binomialTail(differences.length, differences.filter(agrees).length, 1 / 4);
}

/** null if no pair has the metric on both sides. */
export function pairedChange(
  pairs: readonly Pair[],
  metric: MetricName,
  thresholds: Thresholds,
): PairedChange | null {
  const values = pairs.flatMap(({ base, candidate }): PairedChange['values'] => {
    const [from, to] = [comparedValue(base, metric), comparedValue(candidate, metric)];
    return from === null || to === null ? [] : [[from, to]];
  });
  if (values.length === 0) return null;
  const base = median(values.map(([from]) => from));
  return {
    ...estimateOf(values.map(([from, to]) => to - from)),
    metric,
    values,
    base,
    threshold: thresholdOf(metric, base, thresholds),
  };
}

export function decide(change: PairedChange, test: Test): Decision {
  const { mean, noise, threshold, values } = change;
  const { suspicion, lastLook, maxPairs } = test;
  const shown = (result: Result, needsPairs = false): Decision => ({
    comparison: toComparison(change, result, maxPairs),
    needsPairs,
  });

  const isSlower = (rates: ErrorRates, look: number): boolean =>
    mean - change.margin(perLook(rates.errorRate, look, maxPairs)) > threshold / 2 &&
    chanceOf(change, (difference) => difference >= threshold) <= rates.countErrorRate;
  // The look at `maxPairs` will never come, so this one takes its share of the error rate.
  const isSlowerAtLastLook = (): boolean => {
    if (!lastLook || suspicion !== 'expected') return false;
    const countErrorRate = lastLook.countErrorRate * LAST_LOOK_SHARES.count;
    // Pairs go to the pages that look worst, so every paired page takes a share, also one that looks fine by now.
    const zeroRate = Math.min(lastLook.errorRate, lastLook.countErrorRate) * LAST_LOOK_SHARES.interval;
    return isSlower({ ...lastLook, countErrorRate }, maxPairs) && mean > change.margin(zeroRate);
  };
  if (mean >= threshold && (isSlower(test, values.length) || isSlowerAtLastLook())) return shown('regressed');
  if (values.length < MIN_PAIRS)
    return shown(mean < threshold && suspicion === 'none' ? 'unchanged' : 'inconclusive', true);

  const { high } = intervalOf(change, maxPairs);
  if (mean < threshold && (suspicion === 'none' || isBelow(change, 2 * threshold, maxPairs)))
    return shown(mean <= -threshold && high < 0 ? 'improved' : 'unchanged');

  // Give up early if `maxPairs` could not clear the metric, and no change stands out from the noise.
  const finalMargin = (noise * tQuantile(MISS_RATE, maxPairs - 1)) / Math.sqrt(maxPairs);
  const standsOut = median(change.differences) >= threshold || mean >= noise / 2;
  if (finalMargin > 2 * threshold && !standsOut)
    return shown(suspicion === 'none' ? 'unchanged' : 'inconclusive');
  return shown('inconclusive', true);
}

/** Whether the pairs show that the change is smaller than `limit`. */
export function isBelow(change: PairedChange, limit: number, maxPairs: number): boolean {
  const { mean, margin, values, threshold } = change;
  return (
    mean + margin(perLook(MISS_RATE / 2, values.length, maxPairs)) < limit &&
    chanceOf(change, (difference) => difference < Math.max(threshold, limit / 2)) <= MISS_RATE / 2
  );
}

/**
 * The error rate for one look, which is the check of a bound after a pair. Each look is another chance of an error, so
 * they share the rate: the last gets half, and the others the rest.
 */
function perLook(errorRate: number, pairs: number, maxPairs: number): number {
  return errorRate / (pairs >= maxPairs ? 2 : maxPairs);
}

function intervalOf(
  { mean, margin, differences }: Estimate,
  maxPairs: number,
): { low: number; high: number } {
  const half = margin(perLook((1 - CONFIDENCE) / 2, differences.length, maxPairs));
  return { low: mean - half, high: mean + half };
}

function toComparison(change: PairedChange, result: Result, maxPairs: number): MetricComparison {
  const { metric, values } = change;
  const interval = values.length > 1 ? intervalOf(change, maxPairs) : null;
  return {
    result,
    base: roundMetric(metric, change.base),
    delta: roundMetric(metric, change.mean),
    low: interval && roundMetric(metric, interval.low),
    high: interval && roundMetric(metric, interval.high),
    confidence: interval && CONFIDENCE,
    pairs: values.length,
    values,
  };
}
