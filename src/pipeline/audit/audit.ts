import { forEachLimited } from '../../runtime/for-each-limited.js';
import type { Measurement } from '../../model/measurement.js';
import { keyOf, type PageReport } from '../../model/report.js';
import type { Target } from '../../pages/target.js';
import type { PageRecords } from '../../store/measurements.js';
import { logProbes } from './audit-log.js';
import { decidePages } from './decide-pages.js';
import { lacksSamples, withAllSamples } from './fill-samples.js';
import { pageOf, type AuditContext, type Outcome, type Page } from './page.js';
import { baseSizesOf, failedPageReport, recordOf, reportOf } from './page-results.js';
import { PageWork } from './page-work.js';
import { probeClasses } from './probe-classes.js';
import { findReusable, type Reusable } from './reuse.js';
import { judgeNewPages } from './new-pages.js';

export interface Audit {
  pages: PageReport[];
  records: PageRecords;
  /** By page: the measurement that has its baseline's sizes. */
  baseSizes: ReadonlyMap<string, Measurement | undefined>;
}

/**
 * Judges pages by the cheapest step that settles each: identical files, an equivalent probe, or timed pairs.
 * A page that fails is an error for that page alone.
 */
export async function auditPages(context: AuditContext, targets: readonly Target[]): Promise<Audit> {
  const work = new PageWork(context);
  const { pages, outcomes: reused, open } = await reuseStored(context, targets);
  const { probes, cleared } = await probeClasses(context, open);
  logProbes(context, { probes, cleared });
  const decided = await decidePages(
    context,
    work,
    new Map([...open].filter(([page]) => !cleared.has(page))),
    probes,
  );
  const filled = await work.forEach(
    [...decided].filter(([page, outcome]) => lacksSamples(context, page, outcome)),
    (page, outcome) => withAllSamples(context, page, outcome),
  );

  const compared = new Map([...reused, ...cleared, ...decided, ...filled]);
  const outcomes = new Map([...compared, ...(await judgeNewPages(context, work, compared))]);
  return {
    pages: pages.map((page) => {
      const outcome = outcomes.get(page);
      if (!outcome || work.errors.has(page)) return failedPageReport(context, page, work.errors.get(page));
      const notProbedBecause = page.old?.exists ? probes.get(page)?.because : undefined;
      return { ...reportOf(context, page, outcome), ...(notProbedBecause && { notProbedBecause }) };
    }),
    records: new Map(
      pages.map((page) => [keyOf(page.target), recordOf(page, outcomes.get(page), work.errors.has(page))]),
    ),
    baseSizes: new Map(
      [...outcomes].map(([page, outcome]) => [keyOf(page.target), baseSizesOf(page, outcome)]),
    ),
  };
}

async function reuseStored(
  context: AuditContext,
  targets: readonly Target[],
): Promise<{ pages: Page[]; outcomes: Map<Page, Outcome>; open: Map<Page, Reusable> }> {
  const found = new Map<Page, Reusable>();
  await forEachLimited(targets, 1, async (target) => {
    const page = pageOf(context, target);
    found.set(page, await findReusable(context, page));
  });
  const results = new Map(
    [...found].map(([{ target }, { outcome }]) => [keyOf(target), outcome?.comparison?.result]),
  );
  const [outcomes, open] = [new Map<Page, Outcome>(), new Map<Page, Reusable>()];
  for (const [page, reusable] of found) {
    const { inferredFrom: path, result } = reusable.outcome?.comparison ?? {};
    // An inferred result is kept only for as long as the page that it came from keeps it.
    const isKept = path === undefined || results.get(keyOf({ ...page.target, path })) === result;
    if (reusable.outcome && isKept) outcomes.set(page, reusable.outcome);
    else open.set(page, reusable);
  }
  return { pages: [...found.keys()], outcomes, open };
}
