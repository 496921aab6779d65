import type { Measurement } from '../../model/measurement.js';
import type { Coverage, PageReport } from '../../model/report.js';
import type { Target } from '../../pages/target.js';
import type { Unlisted } from '../../store/baselines.js';
import type { PageRecords } from '../../store/measurements.js';
import { logEvidence } from './audit-log.js';
import { gatherEvidence } from './gather-evidence.js';
import { judgeNewPages } from './new-pages.js';
import { resultsOf } from './page-results.js';
import { PageWork } from './page-work.js';
import type { AuditContext } from './page.js';
import { Pairing } from './pair-suspects.js';
import { planPages } from './plan-pages.js';
import { recheck } from './recheck.js';
import { takeNumbers } from './take-numbers.js';

export interface Audit {
  /** The sample, and the pages outside it that changed or fail. */
  pages: PageReport[];
  records: PageRecords;
  /** By page: the measurement that has its baseline's sizes. */
  baseSizes: ReadonlyMap<string, Measurement | undefined>;
  coverage: Coverage;
  /** The other pages outside the sample. */
  unlisted: Omit<Unlisted, 'sameCause'>;
}

/**
 * Checks each page by a proof, by its own probes or by its own pairs, and then gives it its numbers.
 * A page that fails to load is an error for that page alone.
 */
export async function auditPages(context: AuditContext, targets: readonly Target[]): Promise<Audit> {
  const work = new PageWork(context);
  const pairing = new Pairing(context, work);
  const plan = await planPages(context, targets);
  const screened = await gatherEvidence(context, work, plan);
  logEvidence(context, screened);

  const measured = await takeNumbers(context, work, await pairing.decide(screened));
  const rechecked = await recheck(context, work, measured);
  for (const [page, outcome] of await pairing.decide(rechecked)) {
    const { measurement } = measured.get(page) ?? {};
    if (measurement) measured.set(page, { ...outcome, measurement });
  }
  for (const [page, outcome] of await judgeNewPages(context, work, measured)) measured.set(page, outcome);

  return resultsOf(context, targets, plan.identical, measured, work.errors);
}
