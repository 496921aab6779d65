import type { BudgetedPage } from '../../judge/budgets.js';
import { isConfirmed, type Comparison } from '../../model/comparison.js';
import type { Measurement, Seen } from '../../model/measurement.js';
import type { MetricName } from '../../model/metrics.js';
import type { Probe } from '../../model/probe.js';
import { keyOf, type Coverage } from '../../model/report.js';
import type { Sample, Sides } from '../../model/sample.js';
import { pageUrl } from '../../model/site-url.js';
import type { SiteVersion } from '../../model/site-version.js';
import { servedAs } from '../../pages/served-as.js';
import type { Target } from '../../pages/target.js';
import { VERSION } from '../../runtime/version.js';
import { hashOf } from '../../util/hash.js';
import type { Measurer } from '../measure/measurer.js';
import type { RunContext } from '../run-context.js';
import { measuredVersion, type RunHistory } from './baseline.js';
import type { Policy } from './policy.js';

/** What every step of one audit works with. */
export interface AuditContext extends RunContext {
  measurer: Measurer;
  siteVersion: SiteVersion;
  history: RunHistory;
  policy: Policy;
  /** The one metric that a bisection needs an answer for. */
  focus?: MetricName | null;
}

/** What is known of a page before anything is loaded. */
export interface Page {
  readonly target: Target;
  readonly budgeted: BudgetedPage;
  readonly conditions: string;
  /** null without a baseline, and for a page that is new. */
  readonly old: OldVersion | null;
  /** The hash of the verdict's other inputs: baseline, anchor and compare options. */
  readonly basis: string;
}

/** A page as its baseline has it. */
export interface OldVersion {
  siteVersion: SiteVersion;
  /** null unless it was taken under today's conditions. */
  measurement: Measurement | null;
  /** The page as it was when it was new, accepted or last improved. */
  anchor: Measurement | null;
  /** A probe missed a regression of this page, so probes are not used for it until its baseline moves. */
  isProbeMissed: boolean;
  /** No file is the page, and no earlier run has loaded it, so the baseline may only say that it has no such page. */
  mayLackPage: boolean;
  /** What an earlier run confirmed against this baseline or its anchor. */
  regression: Comparison | null;
}

/** What the evidence says of a page that loads. */
export interface Outcome {
  evidence: Exclude<keyof Coverage, 'unchecked'>;
  /** null without a baseline. */
  comparison: Comparison | null;
  /** What it was compared with. */
  base: Measurement | null;
  /** null: today's measurement is the anchor from now on. */
  anchor: Measurement | null;
  /** An earlier measurement of the same files, or of a version that does the same work. */
  earlier: { measurement: Measurement; is: 'identical' | 'equivalent' } | null;
  /** Today's own. */
  probe: Probe | null;
  loads: readonly Sample[];
  /** The side-by-side loads of a suspect, which say where its time went. */
  profiles?: Sides | undefined;
  notProbedBecause?: string | undefined;
  /** How many runs have tried to decide it. */
  attempts?: number | undefined;
  /** The commit after which to look for a regression, if that is not the one at which the page last passed. */
  since?: string | null | undefined;
}

/** An outcome with the numbers that the report shows. */
export interface Measured extends Outcome {
  measurement: Measurement;
}

export const NO_LOADS = {
  comparison: null,
  base: null,
  anchor: null,
  earlier: null,
  probe: null,
  loads: [],
} as const;

export async function pageOf(context: AuditContext, target: Target): Promise<Page> {
  const { history, site, measurer } = context;
  const key = keyOf(target);
  const conditions = await measurer.conditionsOf(target);
  const budgeted = budgetedPage(context, target);
  const record = history.baseline?.recordOf(key);
  const stored = record?.measurement ?? null;
  const siteVersion = baseVersionOf(context, target, stored, conditions);
  const basis = hashOf([
    VERSION,
    stored?.id ?? siteVersion?.snapshot?.id,
    record?.anchor?.id,
    record?.isProbeMissed,
    site.compare,
    site.throttling,
  ]);
  if (!siteVersion) return { target, budgeted, conditions, old: null, basis };

  // A branch or an uncommitted change writes nothing into the baseline, so the last run is asked too.
  const judged = history.previous.get(key)?.judged;
  const last = judged?.basis === basis && isConfirmed(judged.comparison) ? judged.comparison : null;
  const old = {
    siteVersion,
    measurement:
      stored?.conditions === conditions && stored.snapshotId === siteVersion.snapshot?.id ? stored : null,
    anchor: (history.baseline?.creep && record?.anchor) || null,
    isProbeMissed: record?.isProbeMissed ?? false,
    mayLackPage: !stored && !target.settings.journey && servedAs(siteVersion.snapshot, target) !== 'file',
    regression: last ?? history.baseline?.regressionOf?.(key, site.throttling) ?? null,
  };
  return { target, budgeted, conditions, old, basis };
}

/** The build that a page is compared with; null if none has it. Its last load may be of an older build, in which it was identical. */
export function baseVersionOf(
  { history, siteVersion: today }: AuditContext,
  target: Target,
  seen: Seen | null | undefined,
  conditions: string,
): SiteVersion | null {
  if (!history.baseline) return null;
  // Only a load can tell whether a live site has the page.
  if (!today.snapshot) return history.baseline.siteVersion;
  const version =
    (seen?.conditions === conditions && measuredVersion(history, seen)) ||
    history.baseline.siteVersionOf(keyOf(target));
  const served = servedAs(version.snapshot, target);
  // A host rule that answered for what is now a file was no version of that page.
  const mayBeRoute =
    served === 'route' && (target.settings.spa || servedAs(today.snapshot, target) === 'route');
  return seen || served === 'file' || mayBeRoute ? version : null;
}

export function budgetedPage({ siteVersion }: AuditContext, { path, profile, name }: Target): BudgetedPage {
  return { path, name, profile: profile.name, url: pageUrl(siteVersion.url, path).href };
}
