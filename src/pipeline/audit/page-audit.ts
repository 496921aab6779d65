import type { Notice } from '../../errors.js';
import { hashOf } from '../../hash.js';
import type { WorkDifference } from '../../judge/compare-probes.js';
import type { Suspect } from '../../judge/stats/groups.js';
import type { Comparison } from '../../model/comparison.js';
import type { CreepCheck, Measurement } from '../../model/measurement.js';
import type { Probe } from '../../model/probe.js';
import { keyOf, type PageReport } from '../../model/report.js';
import type { SiteVersion } from '../../model/site-version.js';
import { servedAs } from '../../pages/served-as.js';
import type { Target } from '../../pages/target.js';
import type { PageVersion } from '../measure/lab.js';
import type { Measurer } from '../measure/measurer.js';
import type { RunContext } from '../run-context.js';
import { measuredVersion, type RunHistory } from './baseline.js';

/** What every step of one audit works with. */
export interface AuditContext extends RunContext {
  measurer: Measurer;
  siteVersion: SiteVersion;
  history: RunHistory;
}

/** A page as its baseline has it. */
export interface OldVersion {
  siteVersion: SiteVersion;
  measurement: Measurement | null;
  /** The version that was last timed, which probes are compared with, so that small changes add up. */
  timedVersion: SiteVersion;
  timed: Measurement | null;
  timedProbe: Probe | null;
  /** false for a page that is new. */
  exists: boolean;
  /** A probe missed a regression of this page, so probes are not used for it until its baseline moves. */
  isProbeMissed: boolean;
}

/** A comparison that timed pairs have to decide. */
export interface PageSuspect extends Suspect {
  page: PageAudit;
  against: Comparison['against'];
  base: PageVersion;
  /** Its target omits `waitFor` or `steps` if the base loads only without them. */
  candidate: PageVersion;
  caveat: Notice | undefined;
}

/** One page on its way through an audit. Each step fills in more. */
export interface PageAudit {
  target: Target;
  /** null without a baseline. */
  old: OldVersion | null;
  /** The hash of the verdict's other inputs: baseline, anchor and compare options. */
  basis: string;
  /** No later step has anything to do for it. */
  isSettled: boolean;
  probe: Probe | null;
  /** null where probes cannot tell. */
  difference: WorkDifference | null;
  measurement: Measurement | null;
  reusedBecause: PageReport['reusedBecause'];
  /** What it was compared with, and what its small changes are added up from. */
  base: Measurement | null;
  anchor: Measurement | null;
  /** It has improved, or its anchor does not load with today's settings. Unless it regresses, this measurement becomes the anchor. */
  isNewAnchor: boolean;
  /** The baseline's, or this run's. It is passed on only if the page's baseline moves, so only if the check passed. */
  creepCheck: CreepCheck | undefined;
  /** Provisional, until paired loads decide `suspects`. */
  comparison: Comparison | null;
  suspects: PageSuspect[];
  supportedBy: string[];
  /** The commit after which to look for a regression, if that is not the one at which the page last passed. */
  since: string | null;
  attempts: number;
  /** Its group was confirmed on other pages, so one timed load is enough. */
  isDecidedByGroup: boolean;
  /** What loading it threw. */
  error: unknown;
}

export function startAudit({ history, siteVersion: today, site }: AuditContext, target: Target): PageAudit {
  const { baseline } = history;
  const record = baseline?.recordOf(keyOf(target));
  const measurement = record?.measurement ?? null;
  const timed = measurement?.timed ?? measurement;
  let old: OldVersion | null = null;
  if (baseline && today.snapshot) {
    const siteVersion =
      (measurement && measuredVersion(history, measurement)) ?? baseline.siteVersionOf(keyOf(target));
    const served = servedAs(siteVersion.snapshot, target);
    // Where the base has only a fallback for what is now a file, the page is new.
    const isSameRoute =
      baseline.comparesRoutes === true && served === 'route' && servedAs(today.snapshot, target) === 'route';
    old = {
      siteVersion,
      measurement,
      timedVersion: (timed && measuredVersion(history, timed)) ?? siteVersion,
      timed,
      timedProbe: null,
      exists: record !== undefined || served === 'file' || isSameRoute,
      isProbeMissed: record?.isProbeMissed ?? false,
    };
  }
  return {
    target,
    old,
    basis: hashOf([
      measurement?.id ?? old?.siteVersion.snapshot?.id,
      record?.anchor?.id,
      record?.isProbeMissed,
      site.compare,
    ]),
    isSettled: false,
    probe: null,
    difference: null,
    measurement: null,
    reusedBecause: undefined,
    base: measurement,
    anchor: (baseline?.creep && record?.anchor) || null,
    isNewAnchor: false,
    creepCheck: measurement?.creepCheck,
    comparison: null,
    suspects: [],
    supportedBy: [],
    since: null,
    attempts: 0,
    isDecidedByGroup: false,
    error: null,
  };
}

/** Whether small changes are added up from a version before the one that the page is compared with. */
export function anchorPrecedes({ anchor }: PageAudit, { siteVersion, timedVersion }: OldVersion): boolean {
  return (
    anchor !== null && ![siteVersion, timedVersion].some(({ snapshot }) => snapshot?.id === anchor.snapshotId)
  );
}
