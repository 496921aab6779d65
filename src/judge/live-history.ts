// A live site has no earlier build to be paired with, so a page is held to its own earlier loads.
import type { Profile } from '../config/schema/profiles.js';
import type { Comparison } from '../model/comparison.js';
import { metricNamesIn, type MetricName } from '../model/metrics.js';
import { metricNamesOf, valuesOf, type Sides } from '../model/sample.js';
import { rankCauses } from './causes/rank.js';
import { thresholdOf, type Thresholds } from './threshold.js';
import { unchanged } from './unpaired.js';

/** Were nothing changed, the chance that all of today's loads are slower than all earlier ones is at most 1 in 120. */
export const LOADS = { earlier: 3, today: 7 };

/** The metrics in which every load of the candidate is two thresholds worse than the base's worst. */
export function worseThanEver(sides: Sides, thresholds: Thresholds): MetricName[] {
  return metricNamesOf(sides.candidate).filter((name) => {
    const earlier = valuesOf(sides.base, name);
    const today = valuesOf(sides.candidate, name);
    const worst = Math.max(...earlier);
    const hasValues = earlier.length >= LOADS.earlier && today.length === sides.candidate.length;
    return hasValues && Math.min(...today) >= worst + 2 * thresholdOf(name, worst, thresholds);
  });
}

export function compareWithHistory(sides: Sides, profile: Profile, thresholds: Thresholds): Comparison {
  const comparison = unchanged(sides);
  const worse = sides.candidate.length >= LOADS.today ? worseThanEver(sides, thresholds) : [];
  if (worse.length === 0) return comparison;
  const metrics = { ...comparison.metrics };
  for (const name of metricNamesIn(metrics))
    if (metrics[name] && worse.includes(name)) metrics[name] = { ...metrics[name], result: 'regressed' };
  const message = `All ${sides.candidate.length} loads were slower than any of the ${sides.base.length} before. They are not pairs, so the server, the network or this machine may be why.`;
  return {
    ...comparison,
    result: 'regressed',
    metrics,
    causes: rankCauses(sides, profile, worse, thresholds),
    caveat: { code: 'compared-with-history', message },
  };
}
