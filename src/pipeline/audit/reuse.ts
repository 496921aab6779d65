import { isBudgetNear, hasTimingBudget, type BudgetedPage } from '../../judge/budgets.js';
import { summarize } from '../../judge/summarize.js';
import { unchanged } from '../../judge/unpaired.js';
import { isNotComparable } from '../../model/comparison.js';
import type { Measurement } from '../../model/measurement.js';
import { keyOf } from '../../model/report.js';
import { pageUrl } from '../../model/site-url.js';
import type { Target } from '../../pages/target.js';
import type { Judged } from '../../store/measurements.js';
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
  const isReusable = async (stored: Measurement): Promise<boolean> =>
    (await stillHolds(context, stored, target)) && measurer.servesSameFiles(siteVersion, stored, target);

  const { measurement: stored, anchor = null } = old ?? {};
  if (stored && (await isReusable(stored)))
    return { outcome: { ...sameAsBaseline(stored, stored, anchor), reusedBecause: 'identical' } };

  const last = history.previous.get(keyOf(target));
  if (!last?.measurement || !(await isReusable(last.measurement))) return {};
  const { measurement } = last;
  const judged = last.judged?.basis === basis ? last.judged : null;
  const reusable = measurement.timed ? {} : { measurement, attempts: judged?.attempts ?? 0 };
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
): Promise<boolean> {
  const { measurer, site } = context;
  const { samples, wanted = samples.length } = stored;
  if (stored.conditions !== (await measurer.conditionsOf(target)) || samples.some(({ live }) => live))
    return false;
  if (Date.now() - stored.takenAt >= site.compare.reuseFor) return false;
  if (stored.isUntimed) return mayStayUntimed(context, target);
  return (
    wanted === target.samples && (samples.length === wanted || !needsAllSamples(context, stored, target))
  );
}

export function mayStayUntimed(context: AuditContext, target: Target): boolean {
  return (
    context.site.verdictOnly === true && !hasTimingBudget(context.site.budgets, budgetedPage(context, target))
  );
}

/** Near a budget, one load could put a page on the wrong side of it. */
export function needsAllSamples(context: AuditContext, { samples }: Measurement, target: Target): boolean {
  return isBudgetNear(context.site.budgets, budgetedPage(context, target), summarize(samples));
}

function budgetedPage({ siteVersion }: AuditContext, { path, profile }: Target): BudgetedPage {
  return { path, profile: profile.name, url: pageUrl(siteVersion.url, path).href };
}

function isFinal({ comparison, attempts = 0 }: Judged): boolean {
  return comparison.result !== 'inconclusive' || isNotComparable(comparison) || attempts >= MAX_ATTEMPTS;
}
