import type { Target } from '../../pages/target.js';
import { logEvidence } from './audit-log.js';
import { gatherEvidence } from './gather-evidence.js';
import { judgeNewPages } from './new-pages.js';
import { resultsOf, type Audit } from './page-results.js';
import { PageWork } from './page-work.js';
import type { AuditContext } from './page.js';
import { Pairing } from './pair-suspects.js';
import { planPages } from './plan-pages.js';
import { recheck } from './recheck.js';
import { takeNumbers } from './take-numbers.js';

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
