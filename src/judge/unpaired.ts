// Loads that were not made in pairs. The machine may have changed between them, so they decide nothing.
import { median } from '../util/math.js';
import type { Comparison } from '../model/comparison.js';
import { roundMetric, type MetricName } from '../model/metrics.js';
import { metricNamesOf, valuesOf, type Sides } from '../model/sample.js';
import type { EstimatedChange } from './compare-probes.js';
import { thresholdOf, type Thresholds } from './threshold.js';

/** How the medians differ, the largest slowdown first. */
export function unpairedChanges(sides: Sides, thresholds: Thresholds): EstimatedChange[] {
  return mediansOf(sides)
    .map(({ metric, base, delta }) => ({
      metric,
      delta,
      thresholds: delta / thresholdOf(metric, base, thresholds),
    }))
    .sort((a, b) => b.thresholds - a.thresholds);
}

/** The comparison of a page that is no suspect. */
export function unchanged(sides: Sides): Comparison {
  const metrics: Comparison['metrics'] = {};
  for (const { metric, base, delta } of mediansOf(sides)) {
    metrics[metric] = {
      result: 'unchanged',
      base: roundMetric(metric, base),
      delta: roundMetric(metric, delta),
      low: null,
      high: null,
      confidence: null,
      pairs: 0,
      values: [],
    };
  }
  return { result: 'unchanged', against: 'baseline', metrics, causes: [] };
}

function mediansOf(sides: Sides): { metric: MetricName; base: number; delta: number }[] {
  return metricNamesOf(sides.candidate).flatMap((metric) => {
    const base = median(valuesOf(sides.base, metric));
    const delta = median(valuesOf(sides.candidate, metric)) - base;
    return Number.isNaN(delta) ? [] : [{ metric, base, delta }];
  });
}
