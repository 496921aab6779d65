import { compareProbes } from '../../judge/compare-probes.js';
import { creepThresholds } from '../../judge/threshold.js';
import { unpairedChanges } from '../../judge/unpaired.js';
import { measuredVersion } from './baseline.js';
import { measureOldPage } from './old-page.js';
import type { AuditContext, Outcome, Page } from './page.js';
import { probeEach } from './probe-pages.js';
import type { Screened } from './screen-page.js';
import { suspectOf } from './suspect.js';

/** Creep is paired from this share of its limit. It is high because the page's next change checks again. */
const SUSPECT_SHARE = 0.75;

/** Makes a page a suspect against its anchor if its small changes may have added up to the limit. */
export async function screenCreep(context: AuditContext, page: Page, outcome: Outcome): Promise<Screened> {
  const { measurer, history, site } = context;
  const { target, old } = page;
  const { measurement, base } = outcome;
  let { anchor } = outcome;
  if (!old || !anchor || anchor.snapshotId === old.timedVersion.snapshot?.id || anchor === base)
    return { outcome };
  const siteVersion = measuredVersion(history, anchor);
  if (!siteVersion) return { outcome: { ...outcome, anchor: null } };

  const { probe = null } = measurement;
  const isCurrent = anchor.conditions === measurement.conditions;
  if (probe && !(isCurrent && anchor.probe)) {
    const [fresh] = (await probeEach(context, [{ target, siteVersion }], (version) => version)).values();
    if (fresh)
      anchor = isCurrent
        ? measurer.withProbe(anchor, fresh)
        : await measurer.untimed({ target, siteVersion }, fresh);
  }
  const anchorProbe = (probe && anchor.conditions === measurement.conditions && anchor.probe) || null;
  const thresholds = creepThresholds(site.compare);
  const counted =
    probe && anchorProbe && compareProbes(anchorProbe, probe, target.profile, thresholds).estimates;
  // One load is too noisy to ask for pairs where there are probes.
  const hasTimings = isCurrent && !anchor.isUntimed && !(counted && measurement.wanted);
  const timed = hasTimings
    ? unpairedChanges({ base: anchor.samples, candidate: measurement.samples }, thresholds)
    : null;
  const estimates = [...(timed ?? []), ...(counted ?? [])]
    .filter((change) => change.thresholds >= SUSPECT_SHARE)
    .sort((a, b) => b.thresholds - a.thresholds);
  const isCleared = (counted ?? timed) && estimates.length === 0 && old.regression?.against !== 'anchor';
  if (isCleared) return { outcome: { ...outcome, anchor } };

  const before = await measureOldPage(measurer, { target, siteVersion, probe: anchorProbe }, anchor, 1);
  // An anchor that does not load with today's settings is replaced.
  if (before.kind !== 'measured') return { outcome: { ...outcome, anchor: null } };
  const probed = { probe, base: anchorProbe, difference: counted && { estimates, changes: [] } };
  return {
    outcome: { ...outcome, anchor: before.measurement },
    suspect: await suspectOf(context, page, { against: 'anchor', before, measurement, probed }),
  };
}
