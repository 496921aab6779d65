import type { Profile } from '../config/schema/profiles.js';
import { median } from '../math.js';
import type { Comparison } from '../model/comparison.js';
import { roundMetric, type MetricName } from '../model/metrics.js';
import { metricNamesOf, valuesOf, type Sides } from '../model/sample.js';
import { criticalGrowthMs } from './causes/resource-causes.js';
import { thresholdOf, type Thresholds } from './threshold.js';

export interface SuspectMetric {
  metric: MetricName;
  direction: 'slower' | 'faster';
  /** The apparent change, as a multiple of the threshold. */
  strength: number;
}

/**
 * The metrics that are worth loading in pairs, the strongest first. Unpaired numbers decide nothing else.
 * `share` is the fraction of the threshold at which a slowdown becomes suspect.
 */
export function screen(sides: Sides, profile: Profile, thresholds: Thresholds, share = 0.5): SuspectMetric[] {
  const suspectMetrics = metricNamesOf(sides.candidate).flatMap((metric): SuspectMetric[] => {
    const [base, candidate] = [valuesOf(sides.base, metric), valuesOf(sides.candidate, metric)];
    if (base.length === 0 || candidate.length === 0) return [];
    const threshold = thresholdOf(metric, median(base), thresholds);
    // Noise mostly adds time, so the fastest loads show a change that a disturbed median hides.
    const changes = [median(candidate) - median(base), Math.min(...candidate) - Math.min(...base)];
    // Bytes are free of noise: where they predict a slowdown, the timings need not show it yet.
    const predicted = metric === 'lcp' ? criticalGrowthMs(sides, profile) : 0;
    const [least, most] = [Math.min(...changes), Math.max(...changes)];
    if (Math.max(most, predicted) >= threshold * share) {
      return [{ metric, direction: 'slower', strength: Math.max(least, predicted, 0) / threshold }];
    }
    return most <= -threshold ? [{ metric, direction: 'faster', strength: -most / threshold }] : [];
  });
  return suspectMetrics.sort(byUrgency);
}

export function byUrgency(a: SuspectMetric, b: SuspectMetric): number {
  return Number(b.direction === 'slower') - Number(a.direction === 'slower') || b.strength - a.strength;
}

/** The comparison of a page in which screening found no suspect metric. */
export function unchanged(sides: Sides): Comparison {
  const metrics: Comparison['metrics'] = {};
  for (const name of metricNamesOf(sides.candidate)) {
    const [base, candidate] = [median(valuesOf(sides.base, name)), median(valuesOf(sides.candidate, name))];
    if (Number.isNaN(base + candidate)) continue;
    metrics[name] = {
      result: 'unchanged',
      base: roundMetric(name, base),
      delta: roundMetric(name, candidate - base),
      low: null,
      high: null,
      confidence: null,
      pairs: 0,
      values: [],
    };
  }
  return { result: 'unchanged', against: 'baseline', metrics, causes: [] };
}
