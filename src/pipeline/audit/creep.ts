import { compareCounts, type WorkDifference } from '../../judge/compare-probes.js';
import type { SuspectMetric } from '../../judge/screen.js';
import { creepThresholds } from '../../judge/threshold.js';
import type { CreepCheck } from '../../model/measurement.js';
import { anchorPrecedes, type AuditContext, type PageAudit } from './page-audit.js';

/** Creep is tested from this share of its limit. It is high because later changes check again. */
export const CREEP_SCREEN_SHARE = 0.75;
/** A page that passed is tested again once it has grown by this share. Otherwise every commit near the limit would cost pairs. */
const RECHECK_SHARE = 0.1;

/** An equivalent page is still timed if its small changes have added up to nearly the limit. */
export function mayHaveCrept(context: AuditContext, page: PageAudit): boolean {
  return (creepOf(context, page)?.suspectMetrics.length ?? 0) > 0;
}

/** How the page's probe differs from its anchor's, whose CPU time is too old to count. null if they cannot be compared. */
export function creepOf({ site }: AuditContext, page: PageAudit): WorkDifference | null {
  const { old, anchor, probe, target } = page;
  if (!old || !anchor?.probe || !probe || !page.difference || !anchorPrecedes(page, old)) return null;
  const difference = compareCounts(anchor.probe, probe, target.profile, creepThresholds(site.compare));
  const checked = checkedEstimates(page);
  const needsTest = ({ metric, direction, strength }: SuspectMetric): boolean =>
    direction === 'slower' &&
    strength >= Math.max(CREEP_SCREEN_SHARE, (checked[metric] ?? 0) + RECHECK_SHARE);
  return { ...difference, suspectMetrics: difference.suspectMetrics.filter(needsTest) };
}

export function noteCreepCheck(page: PageAudit, tested: readonly SuspectMetric[]): void {
  page.creepCheck = {
    anchorSnapshotId: page.anchor?.snapshotId ?? null,
    estimates: {
      ...checkedEstimates(page),
      ...Object.fromEntries(tested.map(({ metric, strength }) => [metric, strength])),
    },
  };
}

function checkedEstimates({ creepCheck, anchor }: PageAudit): CreepCheck['estimates'] {
  return creepCheck && creepCheck.anchorSnapshotId === anchor?.snapshotId ? creepCheck.estimates : {};
}
