import { sum } from '../util/math.js';
import type { Measurement } from './measurement.js';
import { byMetric, metricNamesIn, type ByMetric, type MetricName } from './metrics.js';
import { outcomeOf, type Outcome, type PageReport, type Report } from './report.js';
import {
  medianSample,
  metricNamesOf,
  valuesOf,
  type LargestPaint,
  type Resource,
  type Screenshot,
} from './sample.js';

/** A build that is not that of the run on show. */
export interface OtherBuild {
  snapshotId: string;
  /** The run that made it; null if that is not known, or no longer kept. */
  runId: number | null;
  commit: string | null;
}

/** Gives the run whose build a measurement is of. */
export type RunFinder = (measurement: Measurement) => number | null;

/** One side of a page's comparison: all of its values, and the details of its median load. */
export interface Side {
  commit: string | null;
  /** The builds that its file names and sizes, and its timings and screenshot, are of; null for the run's own. */
  filesFrom: OtherBuild | null;
  timingsFrom: OtherBuild | null;
  samples: ByMetric<number[]>;
  lcp: LargestPaint | null;
  resources: Resource[];
  screenshot: Screenshot | null;
}

export interface PageDetail {
  page: PageReport;
  base: Side | null;
  candidate: Side | null;
}

/** A run, and how to name the builds before it. */
export interface RunOnShow {
  snapshot: Report['snapshot'];
  runOf: RunFinder;
}

export function detailOf(
  page: PageReport,
  record?: { measurement: Measurement | null; base: Measurement | null },
  run: RunOnShow = { snapshot: null, runOf: () => null },
): PageDetail {
  const { measurement = null, base = null } = record ?? {};
  const isCompared =
    page.comparison !== null && page.comparison.result !== 'new' && base?.id !== measurement?.id;
  return {
    page,
    base: isCompared ? sideOf(base, run) : null,
    candidate: page.error ? null : sideOf(measurement, run),
  };
}

function sideOf(measurement: Measurement | null, run: RunOnShow): Side | null {
  const typical = measurement && medianSample(measurement.samples, 'lcp');
  if (!typical) return null;
  const { commit, samples, timed } = measurement;
  return {
    commit,
    filesFrom: otherBuildOf(measurement, run),
    timingsFrom: otherBuildOf(timed ?? measurement, run),
    samples: byMetric(metricNamesOf(samples), (name) => valuesOf(samples, name)),
    lcp: typical.lcp,
    resources: typical.resources,
    screenshot: samples[0]?.screenshot ?? null,
  };
}

function otherBuildOf(measurement: Measurement, { snapshot, runOf }: RunOnShow): OtherBuild | null {
  const { snapshotId, commit } = measurement;
  return snapshotId === null || snapshotId === snapshot?.id
    ? null
    : { snapshotId, runId: runOf(measurement), commit };
}

/** A side that was only probed has no values. */
export function isTimed({ samples }: Side): boolean {
  return Object.values(samples).flat().length > 0;
}

/** What a chart over commits needs of one page in one run. */
export interface PagePoint {
  outcome: Outcome;
  transferBytes: PageReport['transferBytes'];
  metrics: Partial<
    Record<
      MetricName,
      { median: number; low: number; high: number; budget: number | null; regressed: boolean }
    >
  >;
}

export function pointOf(page: PageReport): PagePoint {
  const metrics: PagePoint['metrics'] = {};
  for (const name of metricNamesIn(page.metrics)) {
    const summary = page.metrics[name];
    if (!summary) continue;
    const limits = page.budgets.filter(({ metric }) => metric === name).map(({ limit }) => limit);
    metrics[name] = {
      median: summary.median,
      low: Math.min(...summary.samples),
      high: Math.max(...summary.samples),
      budget: limits.length > 0 ? Math.min(...limits) : null,
      regressed: page.comparison?.metrics[name]?.result === 'regressed',
    };
  }
  return { outcome: outcomeOf(page), transferBytes: page.transferBytes, metrics };
}

/** The LCP of a side's median load; 0 if it had none. */
export function lcpOf({ lcp }: Side): number {
  return sum(Object.values(lcp?.parts ?? {}));
}
