// What the report shows of each page, and what the store keeps.
import { pageReport } from '../../judge/page-report.js';
import { unchanged } from '../../judge/unpaired.js';
import type { Comparison } from '../../model/comparison.js';
import type { Measurement } from '../../model/measurement.js';
import { type Coverage, type PageReport, keyOf, verdictOf } from '../../model/report.js';
import type { Sides } from '../../model/sample.js';
import type { Target } from '../../pages/target.js';
import { toNotice } from '../../runtime/errors.js';
import { giveWay } from '../../runtime/give-way.js';
import type { Unlisted } from '../../store/baselines.js';
import type { PageRecord, PageRecords } from '../../store/measurements.js';
import { LoadFailure } from '../measure/load-failure.js';
import type { AuditContext, Measured, Page } from './page.js';

export interface Audit {
  /** The sample, and the pages outside it that changed or fail. */
  pages: PageReport[];
  records: PageRecords;
  /** By page: the measurement that has its baseline's sizes. */
  baseSizes: ReadonlyMap<string, Measurement | undefined>;
  /** By page: the side-by-side loads that say where its time went. */
  profiles: ReadonlyMap<string, Sides | undefined>;
  coverage: Coverage;
  /** The other pages outside the sample. */
  unlisted: Omit<Unlisted, 'sameCause'>;
}

const NOT_TIMED = {
  extra: 'It is outside the sample, so it was not timed.',
  inferred: 'Its probes show the change that pairs confirmed on another page, so it was not timed.',
  other: 'Only the verdict was asked for, so it was not timed.',
};

export async function resultsOf(
  context: AuditContext,
  targets: readonly Target[],
  identical: ReadonlySet<string>,
  measured: ReadonlyMap<Page, Measured>,
  errors: ReadonlyMap<Page, unknown>,
): Promise<Audit> {
  const loaded = new Map([...measured.keys(), ...errors.keys()].map((page) => [page.target, page]));
  const records = new Map<string, PageRecord>();
  const baseSizes = new Map<string, Measurement | undefined>();
  const coverage: Coverage = { identical: 0, probed: 0, paired: 0, unchecked: 0 };
  const unlisted = { identical: [] as string[], waiting: [] as string[], loaded: [] as PageReport[] };
  const pages: PageReport[] = [];
  for (const target of targets) {
    await giveWay();
    const key = keyOf(target);
    const page = loaded.get(target);
    const outcome = page && !errors.has(page) ? measured.get(page) : undefined;
    const isProven = identical.has(key) || !context.history.baseline;
    if (!target.settings.journey)
      coverage[page ? evidenceOf(outcome) : isProven ? 'identical' : 'unchecked']++;
    if (!page) {
      unlisted[isProven ? 'identical' : 'waiting'].push(key);
      continue;
    }

    const report = outcome ? reportOf(context, page, outcome) : failedPageReport(page, errors.get(page));
    const hasChanged = outcome?.comparison && outcome.evidence !== 'identical';
    (!target.extra || hasChanged || verdictOf([report], null) !== 'pass' ? pages : unlisted.loaded).push(
      report,
    );
    records.set(key, recordOf(page, outcome));
    baseSizes.set(key, outcome && baseSizesOf(outcome));
  }
  const profiles = new Map([...measured].map(([{ target }, outcome]) => [keyOf(target), outcome.profiles]));
  return { pages, records, baseSizes, profiles, coverage, unlisted };
}

/** A page that is new, or that fails to load, counts by the loads that it got. */
function evidenceOf(outcome: Measured | undefined): keyof Coverage {
  return !outcome || (outcome.comparison?.result === 'new' && outcome.loads.length > 0)
    ? 'paired'
    : outcome.evidence;
}

function reportOf(
  { site, history }: AuditContext,
  { target, budgeted, old }: Page,
  outcome: Measured,
): PageReport {
  const { measurement, earlier, loads, notProbedBecause } = outcome;
  const { samples, isUntimed, takenAt } = measurement;
  const comparison = withTimings(outcome);
  // Where two builds are compared and neither has stored timings, both use today's.
  const sharesTimings = loads.length === 0 || (!history.baseline?.creep && site.compare.reuseFor > 0);
  const isCleared = comparison?.result === 'unchanged' && outcome.evidence !== 'paired' && sharesTimings;
  const isIdentical = measurement === earlier?.measurement || (isCleared && outcome.evidence === 'identical');
  const reusedBecause = isIdentical ? 'identical' : isCleared ? 'equivalent' : undefined;
  const path = (target.settings.journey?.to === undefined && samples[0]?.journey?.arrivedAt) || target.path;
  const report = pageReport(
    {
      ...budgeted,
      path,
      from: target.from,
      status: reusedBecause ? 'reused' : 'measured',
      samples,
      isUntimed,
      baseSamples: baseSizesOf(outcome)?.samples,
      comparison,
      error: null,
    },
    site.budgets,
  );
  const message = NOT_TIMED[comparison?.inferredFrom ? 'inferred' : target.extra ? 'extra' : 'other'];
  return {
    ...report,
    throttling: site.throttling,
    warnings: isUntimed ? [{ code: 'not-timed', message }, ...report.warnings] : report.warnings,
    ...(reusedBecause && { reusedBecause, timedAt: isUntimed ? undefined : new Date(takenAt).toISOString() }),
    ...(old && outcome.evidence === 'paired' && notProbedBecause !== undefined && { notProbedBecause }),
    ...(target.extra && { extra: true }),
  };
}

/** A page that was cleared without pairs shows how its own timings differ from its baseline's, where it has both. */
function withTimings({ comparison, base, measurement: { samples } }: Measured): Comparison | null {
  if (comparison?.result !== 'unchanged' || Object.keys(comparison.metrics).length > 0) return comparison;
  const { metrics } = unchanged({
    base: base && !base.isUntimed ? base.samples : samples,
    candidate: samples,
  });
  return { ...comparison, metrics };
}

function failedPageReport({ target, budgeted }: Page, error: unknown): PageReport {
  const facts = { from: target.from, samples: [], comparison: null, error: toNotice(error, 'load-failed') };
  return {
    ...pageReport({ ...budgeted, status: 'error', ...facts }, []),
    ...(target.extra && { extra: true }),
    ...(error instanceof LoadFailure && { evidence: error.evidence }),
  };
}

function recordOf({ basis }: Page, outcome: Measured | undefined): PageRecord {
  if (!outcome) return { measurement: null, anchor: null, base: null, judged: null };
  const { measurement, base, comparison, attempts, since } = outcome;
  const anchor = outcome.anchor ?? measurement;
  return {
    measurement,
    anchor,
    base: comparison?.against === 'anchor' ? anchor : base,
    judged: comparison && { basis, comparison, attempts, since },
  };
}

/** The baseline's sizes count only if they were taken as today's were. */
function baseSizesOf({ base, measurement, comparison }: Measured): Measurement | undefined {
  return comparison?.result !== 'new' && base?.conditions === measurement.conditions ? base : undefined;
}
