// What the report shows of a page, and what the store keeps.
import { toNotice } from '../../runtime/errors.js';
import { withLostContent } from '../../judge/conclude.js';
import { pageReport } from '../../judge/page-report.js';
import type { Measurement } from '../../model/measurement.js';
import type { PageReport } from '../../model/report.js';
import type { PageRecord } from '../../store/measurements.js';
import { LoadFailure } from '../measure/load-failure.js';
import type { AuditContext, Outcome, Page } from './page.js';
import { budgetedPage } from './reuse.js';

const NOT_TIMED = {
  code: 'not-timed',
  message: 'It does the same work as its baseline, and only the verdict was asked for, so it was not timed.',
};

const NOT_TIMED_OUTSIDE_SAMPLE = {
  code: 'not-timed',
  message: 'It does the same work as its baseline, and is outside the sample, so it was not timed.',
};

const NOT_TIMED_IN_CLASS = {
  code: 'not-timed',
  message: 'It changed in the same way as a page that regressed, so it was not timed.',
};

export function reportOf(context: AuditContext, page: Page, outcome: Outcome): PageReport {
  const { measurement, comparison, reusedBecause, probedInstead } = outcome;
  const { samples, isUntimed, takenAt } = measurement;
  const baseSamples = baseSizesOf(page, outcome)?.samples;
  // A page can lose its text or its styles and still do the same work.
  const isChecked = reusedBecause === 'equivalent' && comparison && baseSamples;
  const { journey } = page.target.settings;
  const path = (journey?.to === undefined && samples[0]?.journey?.arrivedAt) || page.target.path;
  const report = pageReport(
    {
      ...budgetedPage(context, { ...page.target, path }),
      from: page.target.from,
      status: reusedBecause ? 'reused' : 'measured',
      samples,
      baseSamples,
      comparison: isChecked
        ? withLostContent(comparison, { base: baseSamples, candidate: samples })
        : comparison,
      error: null,
    },
    context.site.budgets,
  );
  const notTimed = page.target.extra ? NOT_TIMED_OUTSIDE_SAMPLE : NOT_TIMED;
  return {
    ...report,
    throttling: context.site.throttling,
    warnings: isUntimed
      ? [comparison?.inferredFrom ? NOT_TIMED_IN_CLASS : notTimed, ...report.warnings]
      : report.warnings,
    ...(reusedBecause && { reusedBecause, timedAt: isUntimed ? undefined : new Date(takenAt).toISOString() }),
    ...(probedInstead && { probedInstead }),
    ...(page.target.extra && { extra: true }),
  };
}

export function failedPageReport(context: AuditContext, page: Page, error: unknown): PageReport {
  const facts = {
    from: page.target.from,
    samples: [],
    comparison: null,
    error: toNotice(error, 'load-failed'),
  };
  return {
    ...pageReport({ ...budgetedPage(context, page.target), status: 'error', ...facts }, []),
    ...(page.target.extra && { extra: true }),
    ...(error instanceof LoadFailure && { evidence: error.evidence }),
  };
}

export function recordOf({ basis }: Page, outcome: Outcome | undefined, hasFailed: boolean): PageRecord {
  if (!outcome) return { measurement: null, anchor: null, base: null, judged: null };
  const { measurement, base, comparison, attempts, since } = outcome;
  const anchor = outcome.anchor ?? measurement;
  return {
    measurement,
    anchor,
    base: comparison?.against === 'anchor' ? anchor : base,
    judged: comparison && !hasFailed ? { basis, comparison, attempts, since } : null,
  };
}

/** The baseline's sizes, which may be newer than its timings. They count only if they were taken as today's were. */
export function baseSizesOf(
  { old }: Page,
  { base, measurement, comparison }: Outcome,
): Measurement | undefined {
  if (!old || comparison?.result === 'new') return undefined;
  return [old.measurement, base].find((one) => one?.conditions === measurement.conditions) ?? undefined;
}
