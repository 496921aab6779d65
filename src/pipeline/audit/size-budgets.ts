// Limits on bytes and requests need no timing, so a page need not wait for its turn to be checked against them.
import { checkBudgets, hasSizeBudget, isTimingCheck } from '../../judge/budgets.js';
import { summarize } from '../../judge/summarize.js';
import { keyOf } from '../../model/report.js';
import { targetsOf, type Target } from '../../pages/target.js';
import type { AuditContext } from './page.js';
import { probeEach } from './probe-pages.js';
import { budgetedPage } from './reuse.js';

/** The waiting pages whose probe breaks such a limit, or that have one and no probe. They are to be audited. */
export async function pagesOverSizeBudgets(
  context: AuditContext,
  waiting: readonly string[],
  unchecked: (paths: readonly string[]) => Promise<string[]>,
): Promise<Set<string>> {
  const { site, services, siteVersion, history } = context;
  const budgeted = (path: string): Target[] =>
    targetsOf({ path }, site, services.config.profiles).filter((target) =>
      hasSizeBudget(site.budgets, budgetedPage(context, target)),
    );
  const targets = (await unchecked(waiting.filter((path) => budgeted(path).length > 0))).flatMap(budgeted);
  const probes = await probeEach(context, targets, (target) => ({ target, siteVersion }));
  const bases = await probeEach(
    context,
    site.budgets.some(({ growth }) => growth) ? targets : [],
    (target) => ({
      target,
      siteVersion: history.baseline?.siteVersionOf(keyOf(target)) ?? siteVersion,
    }),
  );
  const isOver = (target: Target): boolean => {
    const [probe, base] = [probes.get(target), bases.get(target)];
    const page = {
      ...budgetedPage(context, target),
      baseBytes: base && summarize([base.sample]).transferBytes,
    };
    return (
      !probe ||
      checkBudgets(site.budgets, page, summarize([probe.sample])).some(
        (check) => check.broken && !isTimingCheck(check),
      )
    );
  };
  return new Set(targets.filter(isOver).map(({ path }) => path));
}
