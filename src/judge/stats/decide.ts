import { median } from '../../math.js';
import type { MetricComparison, Result } from '../../model/comparison.js';
import { roundMetric, type MetricName } from '../../model/metrics.js';
import type { Sample } from '../../model/sample.js';
import type { SuspectMetric } from '../screen.js';
import { thresholdOf, type Thresholds } from '../threshold.js';
import { changedScriptsDelta } from './changed-scripts.js';
import { exceedsZero, medianInterval } from './sign-test.js';

const CONFIDENCE = 0.95;

/** Two loads, one right after the other. */
export interface Pair {
  base: Sample;
  candidate: Sample;
}

export interface MetricTest {
  metric: MetricName;
  thresholds: Thresholds;
  /** The significance level: the probability of a false `regressed` allowed for this metric of this page. */
  alpha: number;
  suspected: SuspectMetric['direction'] | null;
  /** Nothing so far suggests a change as large as the threshold. */
  isWeak: boolean;
  /** The probes show no difference that bears on this metric, so noise in it is no reason to go on. */
  isCleared: boolean;
  /** For TBT, where the probes count more work: a rise in the scripts that changed is evidence as well. */
  byScript?: boolean | undefined;
}

export interface Decision {
  comparison: MetricComparison;
  /** More pairs could still change the answer. */
  open: boolean;
}

/** What the pairs so far say about one metric; null if none of them has it on both sides. */
export function decide(pairs: readonly Pair[], test: MetricTest): Decision | null {
  const { metric, thresholds, alpha, suspected, isWeak, isCleared, byScript } = test;
  const values = pairs.flatMap(({ base, candidate }): [number, number][] => {
    const [from, to] = [base.metrics[metric] ?? null, candidate.metrics[metric] ?? null];
    return from === null || to === null ? [] : [[from, to]];
  });
  if (values.length === 0) return null;

  const differences = values.map(([from, to]) => roundMetric(metric, to - from));
  const base = median(values.map(([from]) => from));
  const delta = median(differences);
  const threshold = thresholdOf(metric, base, thresholds);
  const interval = medianInterval(differences, CONFIDENCE);
  const { low, high } = interval ?? { low: Math.min(...differences), high: Math.max(...differences) };
  const inScripts = byScript ? pairs.map((pair) => changedScriptsDelta(pair.base, pair.candidate)) : [];
  const changedScripts = medianInterval(inScripts, CONFIDENCE);
  const decision = (result: Result, open = false): Decision => ({
    open,
    comparison: {
      result,
      base: roundMetric(metric, base),
      delta: roundMetric(metric, delta),
      low,
      high,
      // The lowest and highest of n differences miss the median only if all n fall on one side of it.
      confidence: interval ? CONFIDENCE : Math.min(CONFIDENCE, 1 - 2 ** (1 - values.length)),
      pairs: values.length,
      values,
      ...(result === 'regressed' && low <= 0 && changedScripts && { changedScripts }),
    },
  });

  const series = byScript ? [differences, inScripts.map((ms) => ms - threshold / 2)] : [differences];
  // The size is always that of the whole metric, since work may only have moved between scripts.
  if (delta >= threshold && exceedsZero(series, alpha)) return decision('regressed');
  if (interval && delta <= -threshold && high < 0) return decision('improved');

  const reaching = differences.filter((difference) => difference >= threshold).length;
  // Dropping a suspect cannot cause a false alarm. Two pairs cover both load orders.
  const showsNothing = isWeak
    ? (values.length >= 2 && high < threshold / 2) ||
      (values.length >= 4 && delta < threshold / 2) ||
      (values.length >= 8 && delta < threshold)
    : values.length >= 6 && delta < threshold / 4 && reaching <= values.length / 4;
  const areScriptsSlower = median(inScripts) >= threshold;
  const isRuledOut =
    isCleared || (showsNothing && !areScriptsSlower) || (interval !== null && high < threshold);
  if ((suspected === 'slower' || delta >= threshold) && !isRuledOut) return decision('inconclusive', true);
  const mayBeFaster = delta <= -threshold || (!interval && values.length < (isWeak ? 2 : 4));
  return decision('unchanged', suspected === 'faster' && mayBeFaster);
}
