import {
  isBudgetNear,
  hasTimingBudget,
  type BudgetedPage,
  checkBudgets,
  isTimingCheck,
} from '../../judge/budgets.js';
import { summarize } from '../../judge/summarize.js';
import { unchanged } from '../../judge/unpaired.js';
import { isNotComparable } from '../../model/comparison.js';
import type { Measurement } from '../../model/measurement.js';
import { keyOf } from '../../model/report.js';
import { pageUrl } from '../../model/site-url.js';
import type { Target } from '../../pages/target.js';
import type { Judged } from '../../store/measurements.js';
import { measuredVersion } from './baseline.js';
import type { AuditContext, Outcome, Page } from './page.js';

/** An inconclusive page is tested in at most this many runs, and then keeps its result until something changes. */
const MAX_ATTEMPTS = 3;

/** What stored results say of a page: its whole outcome, or only timings of today's files, or nothing. */
export interface Reusable {
  outcome?: Outcome;
  measurement?: Measurement;
  attempts?: number;
}

/** Looks for a page's files in its baseline, and in the last run. It makes no load. */
export async function findReusable(context: AuditContext, { target, old, basis }: Page): Promise<Reusable> {
  const { measurer, siteVersion, history } = context;
  const isReusable = async (stored: Measurement, mayBeUntimed = false): Promise<boolean> => {
    if (!(await stillHolds(context, stored, target, mayBeUntimed))) return false;
    if (failsOnKeptTimings(context, stored, target)) return false;
    if (measurer.servesSameFiles(siteVersion, stored, target)) return true;
    const measured = measuredVersion(history, stored);
    return measured !== null && measurer.servesAlike(measured, siteVersion, stored.dependencies, target);
  };

  const { measurement: stored, anchor = null } = old ?? {};
  if (stored && (await isReusable(stored)))
    return { outcome: { ...sameAsBaseline(stored, stored, anchor), reusedBecause: 'identical' } };

  const saved = history.unfinished?.get(keyOf(target));
  if (saved && (await isReusable(saved))) {
    const measurement = await measurer.measurementOf(
      { target, siteVersion, probe: saved.probe },
      saved.samples,
    );
    return { measurement: { ...measurement, takenAt: saved.takenAt } };
  }

  const last = history.previous.get(keyOf(target));
  const judged = last?.judged?.basis === basis ? last.judged : null;
  const isInferred =
    judged?.comparison.result === 'regressed' && judged.comparison.inferredFrom !== undefined;
  if (
    !last?.measurement ||
    !(await isReusable(last.measurement, isInferred && mayPutOffTiming(context, target)))
  )
    return {};
  const { measurement } = last;
  const reusable =
    measurement.timed || (isInferred && measurement.isUntimed)
      ? {}
      : { measurement, attempts: judged?.attempts ?? 0 };
  // The same page against the same baseline gets the same verdict, so a regression keeps failing at no cost.
  return judged && isFinal(judged)
    ? { ...reusable, outcome: { ...last, ...judged, measurement, reusedBecause: 'identical' } }
    : reusable;
}

/** The outcome of a page whose timings cannot differ from its baseline's. */
export function sameAsBaseline(
  measurement: Measurement,
  base: Measurement | null,
  anchor: Measurement | null,
): Outcome {
  const { samples } = measurement;
  return { measurement, base, anchor, comparison: unchanged({ base: samples, candidate: samples }) };
}

/** Whether a measurement's timings may stand for a page that does the same work. */
export async function stillHolds(
  context: AuditContext,
  stored: Measurement,
  target: Target,
  mayBeUntimed = false,
): Promise<boolean> {
  const { measurer, site } = context;
  const { samples, wanted = samples.length } = stored;
  if (stored.conditions !== (await measurer.conditionsOf(target)) || samples.some(({ live }) => live))
    return false;
  if (Date.now() - stored.takenAt >= site.compare.reuseFor) return false;
  if (stored.isUntimed) return mayBeUntimed || mayStayUntimed(context, target, stored);
  return (
    wanted === target.samples && (samples.length === wanted || !needsAllSamples(context, stored, target))
  );
}

/** A change too small for a probe may still bring a page under its budget, so only its own timings can put it over. */
export function failsOnKeptTimings(
  context: AuditContext,
  { timed, samples }: Measurement,
  target: Target,
): boolean {
  const checks = timed
    ? checkBudgets(context.site.budgets, budgetedPage(context, target), summarize(samples))
    : [];
  return checks.some((check) => check.broken && check.value !== null && isTimingCheck(check));
}

/** Whether an equivalent page needs no timings: none are asked for, or it is outside the sample and has never had any. */
export function mayStayUntimed(context: AuditContext, target: Target, stored: Measurement | null): boolean {
  const { verdictOnly, budgets, compare } = context.site;
  const hasNoSeries =
    target.extra === true && compare.reuseFor > 0 && (stored === null || stored.isUntimed === true);
  return (verdictOnly === true || hasNoSeries) && !hasTimingBudget(budgets, budgetedPage(context, target));
}

/** Whether a page that is found to have regressed by inference may go without a load. The daemon's gauges need one. */
export function mayPutOffTiming(context: AuditContext, target: Target): boolean {
  const { verdictOnly, isInDaemon, budgets } = context.site;
  return (
    (verdictOnly ?? (target.isAuto === true && !isInDaemon)) &&
    !hasTimingBudget(budgets, budgetedPage(context, target))
  );
}

/** Near a budget, one load could put a page on the wrong side of it. */
export function needsAllSamples(context: AuditContext, { samples }: Measurement, target: Target): boolean {
  return isBudgetNear(context.site.budgets, budgetedPage(context, target), summarize(samples));
}

export function budgetedPage({ siteVersion }: AuditContext, { path, profile, name }: Target): BudgetedPage {
  return { path, name, profile: profile.name, url: pageUrl(siteVersion.url, path).href };
}

function isFinal({ comparison, attempts = 0 }: Judged): boolean {
  return comparison.result !== 'inconclusive' || isNotComparable(comparison) || attempts >= MAX_ATTEMPTS;
}
