import type { CompareOptions } from '../config/schema/compare.js';
import { metricOf, type MetricName } from '../model/metrics.js';

export type Thresholds = Pick<CompareOptions, 'minPercent' | 'minMs' | 'minCls'>;

/** The smallest change from `base` that matters. */
export function thresholdOf(
  name: MetricName,
  base: number,
  { minPercent, minMs, minCls }: Thresholds,
): number {
  return metricOf(name).unit === 'ms' ? Math.max(minMs, (base * minPercent) / 100) : minCls;
}

/** The thresholds for the sum of all changes since a page's anchor. */
export function creepThresholds(options: CompareOptions): Thresholds {
  return { ...options, minPercent: Math.max(options.creepPercent, options.minPercent) };
}
