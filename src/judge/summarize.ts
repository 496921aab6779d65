import type { Notice } from '../runtime/errors.js';
import { median, sum } from '../util/math.js';
import {
  byMetric,
  isUserTiming,
  metricOf,
  recordOf,
  RESOURCE_GROUPS,
  roundMetric,
  type MetricName,
  type ResourceGroup,
} from '../model/metrics.js';
import type { MetricSummary, PageReport } from '../model/report.js';
import { type Resource, type Sample, medianSample, metricNamesOf, valuesOf } from '../model/sample.js';
import { formatMetric } from '../model/text/format.js';
import { hostsOf } from './third-parties.js';
import { listSome } from '../util/words.js';

/** Less than this shows as 0.000. */
const LEAST_SHIFT = 0.001;

export type Summary = Pick<
  PageReport,
  'metrics' | 'lcp' | 'inp' | 'scrollShifts' | 'transferBytes' | 'requests' | 'hosts' | 'warnings'
>;

/** Aggregates a page's samples. With no samples, every number is null. */
export function summarize(samples: readonly Sample[]): Summary {
  const inp = medianSample(samples, 'inp')?.inp;
  const scrolled = samples
    .flatMap(({ scrollShifts }) => scrollShifts ?? [])
    .sort((a, b) => a.score - b.score);
  const scrollShifts = scrolled[Math.floor((scrolled.length - 1) / 2)];
  const hosts = [...hostsOf(samples).keys()].sort();
  return {
    metrics: byMetric(metricNamesOf(samples), (name) => summarizeMetric(name, samples)),
    lcp: medianSample(samples, 'lcp')?.lcp ?? null,
    ...(inp && { inp }),
    ...(scrollShifts && { scrollShifts }),
    transferBytes: transferBytesOf(samples),
    requests: byGroup(samples, (resources) => resources.length),
    ...(hosts.length > 0 && { hosts }),
    warnings: [
      ...firstOfEachKind(samples.flatMap(({ warnings }) => warnings)),
      ...partlyReported(samples),
      ...scrollWarning(scrollShifts),
    ],
  };
}

export function transferBytesOf(samples: readonly Sample[]): PageReport['transferBytes'] {
  return byGroup(samples, (resources) => sum(resources.map(({ transferBytes }) => transferBytes)));
}

function byGroup(
  samples: readonly Sample[],
  measure: (resources: Resource[]) => number,
): Record<ResourceGroup, number> | null {
  if (samples.length === 0) return null;
  return recordOf(RESOURCE_GROUPS, (group) =>
    Math.round(median(samples.map(({ resources }) => measure(resources.filter((r) => isIn(group, r)))))),
  );
}

function summarizeMetric(name: MetricName, samples: readonly Sample[]): MetricSummary | null {
  const values = valuesOf(samples, name);
  return values.length === 0 ? null : { median: roundMetric(name, median(values)), samples: values };
}

function isIn(group: ResourceGroup, { type, thirdParty }: Resource): boolean {
  return group === 'total' || (group === 'third-party' ? thirdParty : type === group);
}

function firstOfEachKind(warnings: readonly Notice[]): Notice[] {
  return warnings.filter(({ code }, index) => warnings.findIndex((other) => other.code === code) === index);
}

function scrollWarning(shifts: Summary['scrollShifts']): Notice[] {
  if (!shifts || shifts.score < LEAST_SHIFT) return [];
  const elements = listSome(
    shifts.elements.map(({ element }) => element),
    3,
  );
  const message = `Scrolling shifts the layout by ${formatMetric('cls', shifts.score)}, which is not in its CLS: ${elements}.`;
  return [{ code: 'scroll-shift', message }];
}

function partlyReported(samples: readonly Sample[]): Notice[] {
  return metricNamesOf(samples).flatMap((name) => {
    const count = valuesOf(samples, name).length;
    const message = `Only ${count} of ${samples.length} loads reported ${metricOf(name).label}.`;
    const missing = `The page made no User Timing mark or measure "${metricOf(name).label}" before its load ended. If it comes later, use "waitFor".`;
    if (count === 0 && isUserTiming(name) && valuesOf(samples, 'ttfb').length > 0)
      return [{ code: 'user-timing-missing', message: missing }];
    return count > 0 && count < samples.length ? [{ code: 'partly-reported', message }] : [];
  });
}
