import type { PageReport } from '../../model/report.js';
import type { Edition } from '../../model/site-version.js';
import type { Snapshot } from '../../model/snapshot.js';
import type { PageRecord, PageRecords } from '../../store/measurements.js';

/** What a run is compared with. Pages are named by profile and path. */
export interface Baseline {
  runId: number | null;
  edition: Edition;
  /** The edition in which a page last passed, which may be older or newer than the site's. */
  editionOf: (page: string) => Edition;
  /** undefined for a page that has not been audited in it. */
  recordOf: (page: string) => Pick<PageRecord, 'measurement' | 'anchor'> | undefined;
  /** Whether small changes are added up since each page's anchor. */
  creep: boolean;
}

/** One edition as the baseline of every page. */
export function baselineAt(
  edition: Edition,
  records: PageRecords = new Map(),
  runId: number | null = null,
): Baseline {
  return { runId, edition, editionOf: () => edition, recordOf: (page) => records.get(page), creep: false };
}

/** What earlier runs can tell this one. */
export interface Memory {
  baseline: Baseline | null;
  /** Of the run before this one, which may have failed. */
  previous: PageRecords;
  previousPages: readonly PageReport[];
  snapshot: (id: string) => Snapshot | undefined;
}

export const NO_MEMORY: Memory = {
  baseline: null,
  previous: new Map(),
  previousPages: [],
  snapshot: () => undefined,
};
