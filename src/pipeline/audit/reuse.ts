import { isBudgetNear, hasTimingBudget, type BudgetedPage } from '../../judge/budgets.js';
import { unchanged } from '../../judge/screen.js';
import { summarize } from '../../judge/summarize.js';
import { isNotComparable } from '../../model/comparison.js';
import type { Measurement } from '../../model/measurement.js';
import { keyOf } from '../../model/report.js';
import { pageUrl } from '../../model/site-url.js';
import type { Target } from '../../pages/target.js';
import type { Judged } from '../../store/measurements.js';
import type { AuditContext, PageAudit } from './page-audit.js';

/** An inconclusive page is tested in at most this many runs, and then keeps its result until something changes. */
const MAX_ATTEMPTS = 3;

/** Settles a page whose files are identical to the baseline's, or to those that the last run judged. It makes no load. */
export async function reuseIdentical(
  context: AuditContext,
  page: PageAudit,
  keepsVerdict: boolean,
): Promise<void> {
  const { measurer, siteVersion, history } = context;
  const { target, old } = page;
  const isReusable = async (stored: Measurement | null | undefined): Promise<boolean> =>
    !!stored &&
    (await stillHolds(context, stored, target)) &&
    measurer.servesSameFiles(siteVersion, stored, target);

  if (old?.measurement && (await isReusable(old.measurement))) {
    Object.assign(page, { measurement: old.measurement, reusedBecause: 'identical' });
    return settleUnchanged(page);
  }
  const last = history.previous.get(keyOf(target));
  if (!last?.measurement || !(await isReusable(last.measurement))) return;
  const { measurement, anchor, base } = last;
  const judged = keepsVerdict && last.judged?.basis === page.basis ? last.judged : null;
  if (judged && isFinal(judged)) {
    // The same page against the same baseline gets the same verdict, so a regression keeps failing at no cost.
    const { comparison, supportedBy = [], attempts = 0, since = null } = judged;
    Object.assign(page, {
      measurement,
      anchor,
      base,
      comparison,
      supportedBy,
      since,
      attempts,
      reusedBecause: 'identical',
      isSettled: true,
    });
  } else if (!measurement.timed) {
    Object.assign(page, {
      measurement,
      probe: measurement.probe ?? null,
      attempts: judged?.attempts ?? 0,
      reusedBecause: 'identical',
    });
  }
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

/** For a page whose timings cannot differ from the baseline's. */
export function settleUnchanged(page: PageAudit): void {
  const samples = page.measurement?.samples ?? [];
  Object.assign(page, { comparison: unchanged({ base: samples, candidate: samples }), isSettled: true });
}

function budgetedPage({ siteVersion }: AuditContext, { path, profile }: Target): BudgetedPage {
  return { path, profile: profile.name, url: pageUrl(siteVersion.url, path).href };
}

function isFinal({ comparison, attempts = 0 }: Judged): boolean {
  return comparison.result !== 'inconclusive' || isNotComparable(comparison) || attempts >= MAX_ATTEMPTS;
}
