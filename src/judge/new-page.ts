// A new page has no baseline, so it is set beside the pages that are like it.
import type { Profile } from '../config/schema/profiles.js';
import { createCause, NEW_PAGE, type Comparison } from '../model/comparison.js';
import { type VitalName, METRIC_NAMES, METRICS } from '../model/metrics.js';
import { valuesOf, type Sample } from '../model/sample.js';
import { formatMetric } from '../model/text/format.js';
import { median } from '../util/math.js';
import { rankCauses } from './causes/rank.js';
import { type Thresholds, thresholdOf } from './threshold.js';

/** The vitals that are poor in every one of a page's loads. */
export function poorMetrics(samples: readonly Sample[]): VitalName[] {
  return METRIC_NAMES.filter((name) => {
    const values = valuesOf(samples, name);
    return values.length > 0 && Math.min(...values) > METRICS[name].poor;
  });
}

/**
 * The regression of a new page with a poor vital that none of its peers has; null if there is none. The loads are not
 * paired, so its best one must also be two thresholds worse than the worst peer.
 */
export function poorNewPage(
  samples: readonly Sample[],
  peers: ReadonlyMap<string, readonly Sample[]>,
  profile: Profile,
  thresholds: Thresholds,
): Comparison | null {
  const found = poorMetrics(samples).flatMap((name) => {
    const [worst] = [...peers]
      .map(([path, loads]) => ({ path, loads, value: median(valuesOf(loads, name)) }))
      .filter(({ value }) => !Number.isNaN(value))
      .sort((a, b) => b.value - a.value);
    if (!worst || worst.value > METRICS[name].poor) return [];
    const gap = Math.min(...valuesOf(samples, name)) - worst.value;
    return gap >= 2 * thresholdOf(name, worst.value, thresholds) ? [{ name, worst }] : [];
  });
  const [first] = found;
  if (!first) return null;

  const { name, worst } = first;
  const own = formatMetric(name, median(valuesOf(samples, name)));
  const text = `new page has a poor ${METRICS[name].label}`;
  const message = `It is new, and its ${METRICS[name].label} of ${own} is poor. The slowest page like it is ${worst.path}, with ${formatMetric(name, worst.value)}.`;
  const causes = rankCauses(
    { base: worst.loads, candidate: samples },
    profile,
    found.map((one) => one.name),
  );
  return {
    ...NEW_PAGE,
    result: 'regressed',
    causes: [
      ...causes.filter(({ kind }) => kind === 'added').slice(0, 1),
      createCause({ kind: 'poor-new-page', subject: 'page', text }),
    ],
    caveat: { code: 'poor-new-page', message },
  };
}
