import { hashOf } from '../../util/hash.js';
import { isConfirmed, type Comparison } from '../../model/comparison.js';
import type { Measurement } from '../../model/measurement.js';
import type { MetricName } from '../../model/metrics.js';
import { keyOf, type PageReport } from '../../model/report.js';
import type { SiteVersion } from '../../model/site-version.js';
import { servedAs } from '../../pages/served-as.js';
import type { Target } from '../../pages/target.js';
import { VERSION } from '../../runtime/version.js';
import type { Measurer } from '../measure/measurer.js';
import type { RunContext } from '../run-context.js';
import { measuredVersion, type RunHistory } from './baseline.js';
import { type Sample, hasSameThirdParties } from '../../model/sample.js';

/** What every step of one audit works with. */
export interface AuditContext extends RunContext {
  measurer: Measurer;
  siteVersion: SiteVersion;
  history: RunHistory;
  /** The one metric that a bisection needs an answer for. */
  focus?: MetricName | null;
}

/** What is known of a page before anything is loaded. */
export interface Page {
  readonly target: Target;
  /** null without a baseline. */
  readonly old: OldVersion | null;
  /** The hash of the verdict's other inputs: baseline, anchor and compare options. */
  readonly basis: string;
}

/** A page as its baseline has it. */
export interface OldVersion {
  siteVersion: SiteVersion;
  measurement: Measurement | null;
  /** The version that was last timed. The page is compared with that one, so that small changes add up. */
  timedVersion: SiteVersion;
  timed: Measurement | null;
  /** The page as it was when it was new, accepted or last improved. */
  anchor: Measurement | null;
  /** false for a page that is new. */
  exists: boolean;
  /** A probe missed a regression of this page, so probes are not used for it until its baseline moves. */
  isProbeMissed: boolean;
  /** What an earlier run confirmed against this baseline or its anchor. */
  regression: Comparison | null;
}

/** What an audit found of a page that loads. */
export interface Outcome {
  measurement: Measurement;
  reusedBecause?: PageReport['reusedBecause'];
  /** The path of the page whose probe cleared it. */
  probedInstead?: string;
  /** null without a baseline. */
  comparison: Comparison | null;
  /** What it was compared with. */
  base: Measurement | null;
  /** null: today's measurement is the anchor from now on. */
  anchor: Measurement | null;
  /** How many runs have tried to decide it. */
  attempts?: number;
  /** The commit after which to look for a regression, if that is not the one at which the page last passed. */
  since?: string | null;
}

export function pageOf({ history, siteVersion: today, site }: AuditContext, target: Target): Page {
  const { baseline, previous } = history;
  const record = baseline?.recordOf(keyOf(target));
  const measurement = record?.measurement ?? null;
  const siteVersion =
    (measurement && measuredVersion(history, measurement)) ?? baseline?.siteVersionOf(keyOf(target));
  const { throttling } = site;
  const basis = hashOf([
    VERSION,
    measurement?.id ?? siteVersion?.snapshot?.id,
    record?.anchor?.id,
    record?.isProbeMissed,
    site.compare,
    throttling,
  ]);
  if (!baseline || !siteVersion || !today.snapshot) return { target, old: null, basis };

  const timed = measurement?.timed ?? measurement;
  const served = servedAs(siteVersion.snapshot, target);
  // Where the base has only a fallback for what is now a file, the page is new.
  const isSameRoute =
    baseline.comparesRoutes === true && served === 'route' && servedAs(today.snapshot, target) === 'route';
  // A branch or an uncommitted change writes nothing into the baseline, so the last run is asked too.
  const judged = previous.get(keyOf(target))?.judged;
  const last = judged?.basis === basis && isConfirmed(judged.comparison) ? judged.comparison : null;
  const old = {
    siteVersion,
    measurement,
    timedVersion: (timed && measuredVersion(history, timed)) ?? siteVersion,
    timed,
    anchor: (baseline.creep && record?.anchor) || null,
    exists: record !== undefined || served === 'file' || isSameRoute,
    isProbeMissed: record?.isProbeMissed ?? false,
    regression: last ?? baseline.regressionOf?.(keyOf(target), throttling) ?? null,
  };
  return { target, old, basis };
}

/** Stored loads say nothing of a page once another host's file has changed, or has become unreachable. The baseline is then loaded again. */
export function dropOutdatedLoads({ old }: Page, today: Sample | undefined): void {
  const isOutdated = (stored: Measurement | null): boolean =>
    today !== undefined && stored?.samples.some((sample) => !hasSameThirdParties(sample, today)) === true;
  if (old && [old.measurement, old.timed, old.anchor].some(isOutdated))
    Object.assign(old, { measurement: null, timed: null, anchor: null });
}
