import { randomUUID } from 'node:crypto';
import { withLostContent } from '../../judge/conclude.js';
import { type Comparison, NEW_PAGE, PROBE_MISSED } from '../../model/comparison.js';
import type { Measurement } from '../../model/measurement.js';
import { hasSameThirdParties, type Sides } from '../../model/sample.js';
import type { NeededEvidence, Readings } from './needed-evidence.js';
import { measureOldPage, notComparable } from './old-page.js';
import { NO_LOADS, type AuditContext, type Outcome, type Page } from './page.js';
import { isIdentical, type Planned } from './plan-pages.js';
import { suspectOf, type PageSuspect } from './suspect.js';
import { lacksRoute } from './missing-routes.js';

/** A page's outcome. With a suspect, its comparison is still to come. */
export interface Screened {
  outcome: Outcome;
  suspect?: PageSuspect;
}

/** A page whose evidence is being gathered. */
export interface Open {
  page: Page;
  planned: Planned;
  readings: Readings;
}

const UNCHANGED: Comparison = { ...NEW_PAGE, result: 'unchanged' };

/** Makes an outcome or a suspect of a page that needs no further probe. One without probes gets a timed load of each side. */
export async function screenPage(
  context: AuditContext,
  { page, planned, readings }: Open,
  need: Exclude<NeededEvidence, { kind: 'probes' }>,
): Promise<Screened> {
  const { measurer, siteVersion, history } = context;
  const { target, old } = page;
  const { last } = planned;
  const known: Outcome = {
    ...NO_LOADS,
    evidence: 'probed',
    earlier: last && { measurement: last.measurement, is: 'identical' },
    notProbedBecause: readings.obstacle,
    attempts: last?.judged?.basis === page.basis ? last.judged.attempts : 0,
  };
  if (!old)
    return { outcome: { ...known, comparison: history.baseline && siteVersion.snapshot && NEW_PAGE } };

  const version = { target, siteVersion: old.siteVersion };
  const identical = (base: Measurement | null, identity: Planned['identity']): Screened => {
    // The very same files make the base's loads today's own.
    const probe = (identity === 'same' && base?.probe) || null;
    const earlier = base ? ({ measurement: base, is: 'identical' } as const) : known.earlier;
    return {
      outcome: {
        ...known,
        evidence: 'identical',
        comparison: UNCHANGED,
        base,
        anchor: old.anchor,
        earlier,
        probe,
      },
    };
  };
  if (!('probed' in need)) {
    const [probe] = readings.base;
    return identical(probe ? await measurer.untimed(version, probe) : old.measurement, readings.identity);
  }

  const isNew = async (loads: Sides): Promise<boolean> =>
    old.mayLackPage && lacksRoute(measurer, { base: version, candidate: { target, siteVersion } }, loads);
  const caveat = old.isProbeMissed ? PROBE_MISSED : undefined;
  if (need.probed) {
    const { base: baseProbe, candidate: probe } = need.probed;
    if (await isNew({ base: [baseProbe.sample], candidate: [probe.sample] }))
      return { outcome: { ...known, comparison: NEW_PAGE, probe } };
    const isCurrent = old.measurement?.samples.every((sample) => hasSameThirdParties(sample, probe.sample));
    const base = (isCurrent && old.measurement) || (await measurer.untimed(version, baseProbe));
    const outcome = { ...known, base, anchor: old.anchor ?? base, probe };
    if (need.kind === 'pairs')
      return {
        outcome,
        suspect: await suspectOf(context, page, {
          against: 'baseline',
          version,
          probed: need.probed,
          caveat,
        }),
      };
    // A page can lose its text or its styles and still do the same work.
    const comparison = withLostContent(UNCHANGED, { base: [baseProbe.sample], candidate: [probe.sample] });
    // Later versions keep these timings only while they do the work of this probe.
    const measurement = base.probe ? base : { ...base, id: randomUUID(), probe: baseProbe };
    return {
      outcome: { ...outcome, comparison, earlier: known.earlier ?? { measurement, is: 'equivalent' } },
    };
  }

  const loads = await measurer.lab.samples({ target, siteVersion }, 1, true);
  const timed = { ...known, evidence: 'paired', loads } as const;
  const before = await measureOldPage(measurer, version, old.measurement, loads);
  if (before.kind === 'missing') return { outcome: { ...timed, comparison: NEW_PAGE } };
  if (before.kind === 'failed')
    return {
      outcome: {
        ...timed,
        base: old.measurement,
        anchor: old.anchor,
        comparison: notComparable(before.reason),
      },
    };
  const base = before.measurement;
  if (await isNew({ base: base.samples, candidate: loads }))
    return { outcome: { ...timed, comparison: NEW_PAGE } };
  // A load without the page's steps does not show all its files.
  const isWhole = before.version.target === target;
  if (readings.identity === 'unknown' && isWhole && isIdentical(planned.identityAfter(base.samples)))
    return { outcome: { ...identical(base, 'renamed').outcome, loads } };
  return {
    outcome: { ...timed, base, anchor: old.anchor ?? base },
    suspect: await suspectOf(context, page, {
      against: 'baseline',
      version: before.version,
      loads: { base: base.samples, candidate: loads },
      caveat,
    }),
  };
}
