// Sets a run's pages against the diffs of its builds, before anything is loaded.
import { planOf, type EarlierPage } from '../../change/plan.js';
import { referencesOf } from '../../change/references.js';
import { dependenciesOf, type Identity } from '../../change/reach.js';
import type { PageRecord } from '../../store/measurements.js';
import { baseVersionOf, budgetedPage, type AuditContext } from './page.js';
import { readServed } from '../../host/snapshot/serve-snapshot.js';
import { hasSizeBudget, hasTimingBudget } from '../../judge/budgets.js';
import type { Measurement, Seen } from '../../model/measurement.js';
import { keyOf, verdictOf } from '../../model/report.js';
import type { Sample } from '../../model/sample.js';
import type { SiteVersion } from '../../model/site-version.js';
import { fileOfPage } from '../../pages/served-as.js';
import { pathToLoad, type Target } from '../../pages/target.js';
import { measuredVersion } from './baseline.js';
import { giveWay } from '../../runtime/give-way.js';

/** A page that is to be audited. */
export interface Planned {
  target: Target;
  /** Against its baseline. */
  identity: Identity | 'unknown';
  /** The identity, once a load of the baseline has shown which files the page gets. */
  identityAfter: (loads: readonly Sample[]) => Identity;
  /** What the last run, or one that was interrupted, made of the very files that it has today. */
  last: (Pick<PageRecord, 'base' | 'anchor' | 'judged'> & { measurement: Measurement }) | null;
}

export interface AuditPlan {
  sample: Planned[];
  /** The pages outside the sample that need a load, in order of risk. */
  queue: Planned[];
  /** The keys of those that are proven identical. Some are in the queue too, for their first probe. */
  identical: Set<string>;
}

export async function planPages(context: AuditContext, targets: readonly Target[]): Promise<AuditPlan> {
  const {
    siteVersion: { url, snapshot },
    history,
    site,
    services,
    measurer,
  } = context;
  const rows = [];
  for (const target of targets) {
    await giveWay();
    const key = keyOf(target);
    const conditions = await measurer.conditionsOf(target);
    const earlierPage = (
      siteVersion: SiteVersion | null,
      seen: Seen | null | undefined,
    ): EarlierPage | null =>
      siteVersion && {
        path: pathToLoad(target),
        spa: target.settings.spa,
        siteVersion,
        seen:
          seen?.conditions === conditions && seen.snapshotId === siteVersion.snapshot?.id
            ? seen.dependencies
            : null,
        goesOn: target.settings.journey !== undefined || target.settings.steps.length > 0,
      };
    const seen = history.baseline?.seenOf(key);
    const saved = target.extra ? undefined : history.unfinished?.get(key);
    const record = saved
      ? { measurement: saved, base: null, anchor: null, judged: null }
      : history.previous.get(key);
    const measurement = record?.measurement?.conditions === conditions ? record.measurement : null;
    rows.push({
      target,
      base: earlierPage(baseVersionOf(context, target, seen, conditions), seen),
      last: measurement && earlierPage(measuredVersion(history, measurement), measurement),
      record: record && measurement && { ...record, measurement },
    });
  }
  const today = snapshot && (await readServed({ site: url, snapshot, blobs: services.blobs }, site));
  const plan =
    today &&
    (await planOf(
      rows.flatMap(({ base, last }) => [base ?? [], last ?? []].flat()),
      today,
    ));

  const failed = new Set(
    history.previousPages.filter((page) => verdictOf([page], null, 'fail') !== 'pass').map(keyOf),
  );
  const result: AuditPlan = { sample: [], queue: [], identical: new Set() };
  const ranks = new Map<Planned, number[]>();
  for (const { target, base, last, record } of rows) {
    const key = keyOf(target);
    const { identity = 'changed', risk = Number.MAX_VALUE } = (base && plan?.pages.get(base)) ?? {};
    const planned: Planned = {
      target,
      identity,
      identityAfter: (loads) =>
        (base && plan?.identityOf(base, dependenciesOf(loads, base.siteVersion.url))) ?? 'changed',
      last: last && isIdentical(plan?.pages.get(last)?.identity) ? (record ?? null) : null,
    };
    if (!target.extra) {
      result.sample.push(planned);
      continue;
    }
    if (isIdentical(identity)) result.identical.add(key);
    const isOpen = failed.has(key) || (history.baseline !== null && !isIdentical(identity));
    // A budget may be newer than the page's stored load.
    const isWanted = isOpen || (await (base?.seen ? hasBudget : isWorthFirstProbe)(context, target));
    if (!isWanted) continue;
    // What failed stays in view, and then the pages take turns in the order in which they began to wait.
    const since = history.baseline?.waitingSince?.(key) ?? Number.MAX_VALUE;
    ranks.set(planned, [Number(!failed.has(key)), Number(!isOpen), -risk, since]);
  }
  const gapOf = (a: readonly number[], b: readonly number[]): number =>
    a.map((rank, at) => rank - (b[at] ?? 0)).find(Boolean) ?? 0;
  result.queue = [...ranks].sort(([, a], [, b]) => gapOf(a, b)).map(([planned]) => planned);
  return result;
}

export function isIdentical(identity: Planned['identity'] | undefined): boolean {
  return identity === 'same' || identity === 'renamed';
}

function hasBudget(context: AuditContext, target: Target): boolean {
  const [{ budgets }, page] = [context.site, budgetedPage(context, target)];
  return hasSizeBudget(budgets, page) || hasTimingBudget(budgets, page);
}

/** A probe checks a page's limits on size, and lets a later run prove a page with scripts identical. */
async function isWorthFirstProbe(context: AuditContext, target: Target): Promise<boolean> {
  const {
    siteVersion: { snapshot },
    site,
    history,
    policy,
    services,
  } = context;
  const html = snapshot && fileOfPage(snapshot, target.path);
  if (!html || (history.baseline && !policy.probesAhead)) return false;
  if (hasSizeBudget(site.budgets, budgetedPage(context, target))) return true;
  return policy.probesAhead && (await referencesOf(services.blobs, 'page.html', html)).runsScripts;
}
