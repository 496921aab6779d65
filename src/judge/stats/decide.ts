import { median } from '../../math.js';
import type { MetricComparison, Result } from '../../model/comparison.js';
import { roundMetric, type MetricName } from '../../model/metrics.js';
import type { Sample } from '../../model/sample.js';
import type { SuspectMetric } from '../screen.js';
import { thresholdOf, type Thresholds } from '../threshold.js';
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
  /** Neither the screening loads nor the transfer sizes suggest a change as large as the threshold. */
  isWeak: boolean;
  /** The same cause has been shown to change this metric in this direction on other pages. */
  confirmedElsewhere: SuspectMetric['direction'] | null;
}

export interface Decision {
  comparison: MetricComparison;
  /** More pairs could still change the answer. */
  open: boolean;
}

/** What the pairs so far say about one metric; null if none of them has it on both sides. */
export function decide(pairs: readonly Pair[], test: MetricTest): Decision | null {
  const { metric, thresholds, alpha, suspected, isWeak, confirmedElsewhere } = test;
  const values = pairs.flatMap(({ base, candidate }): [number, number][] => {
    const [from, to] = [base.metrics[metric], candidate.metrics[metric]];
    return from === null || to === null ? [] : [[from, to]];
  });
  if (values.length === 0) return null;

  const differences = values.map(([from, to]) => roundMetric(metric, to - from));
  const base = median(values.map(([from]) => from));
  const delta = median(differences);
  const threshold = thresholdOf(metric, base, thresholds);
  const interval = medianInterval(differences, CONFIDENCE);
  const { low, high } = interval ?? { low: Math.min(...differences), high: Math.max(...differences) };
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
    },
  });

  // One pair in each order.
  if (!interval && values.length >= 2) {
    if (confirmedElsewhere === 'slower' && low >= threshold) return decision('regressed');
    if (confirmedElsewhere === 'faster' && high <= -threshold) return decision('improved');
    // Dropping a suspect cannot cause a false alarm, and most weak ones are only drift since the stored loads.
    if (isWeak && high < threshold / 2) return decision('unchanged');
  }
  if (delta >= threshold && exceedsZero(differences, alpha)) return decision('regressed');
  if (interval && delta <= -threshold && high < 0) return decision('improved');

  const mayBeSlower = (suspected === 'slower' || delta >= threshold) && !(interval && high < threshold);
  if (mayBeSlower) return decision('inconclusive', true);
  return decision('unchanged', suspected === 'faster' && (!interval || delta <= -threshold));
}
