import type { Throttling } from '../../config/schema/profiles.js';
import type { Comparison } from '../../model/comparison.js';
import type { Measurement, Seen } from '../../model/measurement.js';
import type { FollowedLinks, JourneyReport, PageReport } from '../../model/report.js';
import type { SiteVersion } from '../../model/site-version.js';
import type { Snapshot } from '../../model/snapshot.js';
import type { PageRecord, PageRecords } from '../../store/measurements.js';

export type BaselineRecord = Pick<PageRecord, 'measurement' | 'anchor' | 'isProbeMissed'>;

/** What a run is compared with. Pages are named by profile and path. */
export interface Baseline {
  runId: number | null;
  siteVersion: SiteVersion;
  /** The site version in which a page last passed, which may be older or newer than the site's. */
  siteVersionOf: (page: string) => SiteVersion;
  /** undefined for a page that has not been audited in it. */
  recordOf: (page: string) => BaselineRecord | undefined;
  /** The same measurement, without its loads. */
  seenOf: (page: string) => Seen | null | undefined;
  /** What an earlier run confirmed of a page against this baseline. */
  regressionOf?: (page: string, throttling: Throttling) => Comparison | undefined;
  /** The run since which a page outside the sample has been unchecked. */
  waitingSince?: (page: string) => number | undefined;
  /** Whether small changes are added up since each page's anchor. */
  creep: boolean;
}

/** One site version as the baseline of every page. */
export function baselineAt(
  siteVersion: SiteVersion,
  records: ReadonlyMap<string, BaselineRecord> = new Map(),
  runId: number | null = null,
): Baseline {
  return {
    runId,
    siteVersion,
    siteVersionOf: () => siteVersion,
    recordOf: (page) => records.get(page),
    seenOf: (page) => records.get(page)?.measurement,
    creep: false,
  };
}

/** What earlier runs can tell this one. */
export interface RunHistory {
  baseline: Baseline | null;
  /** Of the run before this one, which may have failed. */
  previous: Pick<PageRecords, 'get'>;
  previousPages: readonly PageReport[];
  /** Absent if that run was not asked for journeys. */
  previousJourneys?: readonly JourneyReport[] | undefined;
  previousLinks?: FollowedLinks | undefined;
  /** That run found that a chosen journey's link is gone. */
  hasLostJourney?: boolean;
  snapshot: (id: string) => Snapshot | undefined;
  /** The measurements of runs that were interrupted, by page. A run adds its own as they are made. */
  unfinished?: {
    get: (page: string) => Measurement | undefined;
    set: (page: string, measurement: Measurement, snapshot: Snapshot) => void;
  };
}

export const NO_HISTORY: RunHistory = {
  baseline: null,
  previous: new Map(),
  previousPages: [],
  snapshot: () => undefined,
};

/** The site version that a measurement was taken of; null if its snapshot is gone. */
export function measuredVersion(
  history: Pick<RunHistory, 'snapshot'>,
  { snapshotId, url, commit }: Seen,
): SiteVersion | null {
  const snapshot = snapshotId === null ? undefined : history.snapshot(snapshotId);
  return snapshot ? { url, snapshot, commit } : null;
}
