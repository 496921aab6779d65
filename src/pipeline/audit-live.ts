import { findingsOf } from '../judge/findings.js';
import { compareWithHistory, LOADS, worseThanEver } from '../judge/live-history.js';
import { keyOf, pagesAndJourneys } from '../model/report.js';
import { targetAt } from '../pages/target.js';
import type { Store } from '../store/store.js';
import { NO_HISTORY } from './audit/baseline.js';
import { previousOf } from './audit/load-history.js';
import type { Policy } from './audit/policy.js';
import type { Draft } from './draft.js';
import { LoadFailure } from './measure/load-failure.js';
import { siteVersionOf } from './revision/site-version-at.js';
import type { RunContext } from './run-context.js';
import { auditStage } from './stages.js';

/** How many earlier runs of a page it is compared with. */
const EARLIER_RUNS = 10;

/** Audits a live site into the draft, and compares each page with its earlier runs that did not regress. */
export async function auditLive(
  context: RunContext,
  store: Store,
  draft: Draft,
  policy: Policy,
): Promise<void> {
  const { site, services } = context;
  const { report, measurer } = draft;
  const last = store.runs.latest(site.name, { audited: true });
  const siteVersion = await siteVersionOf(context, null, null);
  // So that the second run has enough to be compared with.
  const samples = !last && (site.samples ?? 'auto') === 'auto' ? LOADS.earlier : site.samples;
  const history = { ...NO_HISTORY, ...previousOf(store, last) };
  await auditStage({ ...context, site: { ...site, samples } }, draft, siteVersion, history, policy);

  const records = new Map(draft.records);
  for (const page of pagesAndJourneys(report)) {
    const record = records.get(keyOf(page));
    const target = targetAt(page, site, services.config.profiles);
    if (!record?.measurement || !target) continue;
    const { conditions, samples: own } = record.measurement;
    const earlier = store.measurements
      .lastNoWorse(site.name, keyOf(page), EARLIER_RUNS)
      .filter((measurement) => measurement.conditions === conditions);
    const base = earlier.flatMap((measurement) => measurement.samples);
    if (base.length < LOADS.earlier) continue;

    const sides = { base, candidate: [...own] };
    while (sides.candidate.length < LOADS.today && worseThanEver(sides, site.compare).length > 0) {
      const more = await measurer.lab.samples({ target, siteVersion }, 1, false).catch((error: unknown) => {
        if (error instanceof LoadFailure) return [];
        throw error;
      });
      if (more.length === 0) break;
      sides.candidate.push(...more);
    }
    const comparison = compareWithHistory(sides, target.profile, site.compare);
    page.comparison = comparison;
    if (comparison.caveat) page.warnings.unshift(comparison.caveat);
    records.set(keyOf(page), {
      ...record,
      base: earlier[0] ?? null,
      judged: { basis: 'history', comparison },
    });
  }
  draft.records = records;
  report.findings = findingsOf(pagesAndJourneys(report));
}
