// A page that is no slower than its baseline may still be slower than an older version: its anchor, if small changes
// have added up, or the version that was last timed, if a probe was wrong.
import { compareProbes, type EstimatedChange } from '../../judge/compare-probes.js';
import { creepThresholds } from '../../judge/threshold.js';
import { unpairedChanges } from '../../judge/unpaired.js';
import { PROBE_MISSED } from '../../model/comparison.js';
import type { Measurement } from '../../model/measurement.js';
import { probeOrNull } from '../../model/probe.js';
import { hasSameThirdParties } from '../../model/sample.js';
import { sideBySideIfNeeded } from '../measure/lab.js';
import { measuredVersion } from './baseline.js';
import { measureOldPage } from './old-page.js';
import type { PageWork } from './page-work.js';
import type { AuditContext, Measured, Page } from './page.js';
import type { Screened } from './screen-page.js';
import { suspectOf } from './suspect.js';

/** Creep is paired from this share of its limit. It is high because the page's next change checks again. */
const SUSPECT_SHARE = 0.75;

/** The pages that have become suspects, or whose anchor has changed. One that keeps older timings was checked with those. */
export async function recheck(
  context: AuditContext,
  work: PageWork,
  pages: ReadonlyMap<Page, Measured>,
): Promise<Map<Page, Screened>> {
  const passed = [...pages].filter(
    ([{ old }, { comparison, evidence, loads, measurement }]) =>
      old &&
      !measurement.timed &&
      /unchanged|improved|inconclusive/.test(comparison?.result ?? '') &&
      (evidence !== 'identical' || (loads.length > 0 && old.measurement?.timed)),
  );
  return work.forEach(
    passed,
    async (page, outcome) =>
      (await checkProbe(context, page, outcome)) ?? (await checkCreep(context, page, outcome)),
  );
}

/** New timings of a page that only probes have cleared since it was last timed are a check on those probes. */
async function checkProbe(context: AuditContext, page: Page, outcome: Measured): Promise<Screened | null> {
  const { measurement: stored } = page.old ?? {};
  const timed = stored?.timed ?? stored;
  const siteVersion = timed && measuredVersion(context.history, timed);
  const { evidence, comparison, measurement } = outcome;
  if (!timed || !siteVersion || evidence === 'paired' || comparison?.result !== 'unchanged') return null;
  const loads = { base: timed.samples, candidate: measurement.samples };
  // Timed loads tell a change in TBT far worse than the side-by-side loads of the same two versions have.
  const isTbtDecided = outcome.profiles !== undefined && timed === stored;
  const hasRisen = unpairedChanges(loads, context.site.compare).some(
    ({ metric, thresholds }) => thresholds >= 1 && !(isTbtDecided && metric === 'tbt'),
  );
  if (!hasRisen) return null;
  const version = { target: page.target, siteVersion };
  const suspect = await suspectOf(context, page, {
    against: 'baseline',
    version,
    loads,
    caveat: PROBE_MISSED,
  });
  if (isTbtDecided) suspect.suspicions.tbt = 'none';
  return { outcome, suspect };
}

async function checkCreep(context: AuditContext, page: Page, outcome: Measured): Promise<Screened | null> {
  const { measurer, history, site } = context;
  const { target, old, conditions } = page;
  const { measurement } = outcome;
  let { anchor } = outcome;
  if (!old || !anchor || anchor.snapshotId === old.siteVersion.snapshot?.id || anchor.id === measurement.id)
    return null;
  const siteVersion = measuredVersion(history, anchor);
  if (!siteVersion) return { outcome: { ...outcome, anchor: null } };
  const version = { target, siteVersion };

  const { probe } = measurement;
  const isCurrent = (stored: Measurement): boolean =>
    stored.conditions === conditions &&
    stored.samples.every((was) => measurement.samples.every((now) => hasSameThirdParties(was, now)));
  if (probe && !(isCurrent(anchor) && anchor.probe)) {
    const fresh = probeOrNull((await measurer.lab.probes([version]))[0]);
    if (fresh) anchor = await measurer.untimed(version, fresh);
  }
  const thresholds = creepThresholds(site.compare);
  const base = isCurrent(anchor) ? anchor.probe : undefined;
  // CPU time can only have crept past the limit if it has moved in this run.
  const today = { target, siteVersion: context.siteVersion };
  const sideBySide =
    probe && base && outcome.profiles
      ? await sideBySideIfNeeded(
          measurer.lab,
          { base: { ...version, probe: base }, candidate: { ...today, probe } },
          thresholds,
        )
      : [];
  const probed = probe &&
    base && {
      base,
      candidate: probe,
      sideBySide,
      difference: { estimates: compareProbes(base, probe, thresholds, sideBySide).estimates, changes: [] },
    };
  // One load is too noisy to ask for pairs where there are probes.
  const hasTimings =
    isCurrent(anchor) && !anchor.isUntimed && outcome.loads.length >= (probed ? target.samples : 1);
  const timed = hasTimings
    ? unpairedChanges({ base: anchor.samples, candidate: outcome.loads }, thresholds)
    : undefined;
  const isNear = ({ thresholds: share }: EstimatedChange): boolean => share >= SUSPECT_SHARE;
  const isOpen = (!probed && !timed) || old.regression?.against === 'anchor' || timed?.some(isNear);
  if (probed?.difference.estimates.some(isNear))
    return {
      outcome: { ...outcome, anchor },
      suspect: await suspectOf(context, page, { against: 'anchor', version, probed }),
    };
  if (!isOpen) return { outcome: { ...outcome, anchor } };

  const before = await measureOldPage(measurer, version, anchor, measurement.samples);
  // An anchor that does not load with today's settings is replaced.
  if (before.kind !== 'measured') return { outcome: { ...outcome, anchor: null } };
  const loads = { base: before.measurement.samples, candidate: measurement.samples };
  return {
    outcome: { ...outcome, anchor: before.measurement },
    suspect: await suspectOf(context, page, { against: 'anchor', version: before.version, loads }),
  };
}
