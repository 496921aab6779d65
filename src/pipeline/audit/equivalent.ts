import { withTodaysFiles } from '../../judge/probed-samples.js';
import { screen, unchanged } from '../../judge/screen.js';
import { PROBE_MISSED } from '../../model/comparison.js';
import type { Measurement } from '../../model/measurement.js';
import { metricNamesIn } from '../../model/metrics.js';
import type { Probe } from '../../model/probe.js';
import { asBaselineFailure } from '../measure/load-failure.js';
import { measureOldPage } from './old-page.js';
import type { AuditContext, OldVersion, PageAudit } from './page-audit.js';
import { mayStayUntimed, settleUnchanged, stillHolds } from './reuse.js';

/** Settles a page that does the same work as the version that was last timed. It keeps those timings if it can. */
export async function settleEquivalent(
  context: AuditContext,
  page: PageAudit,
  old: OldVersion,
  probe: Probe,
): Promise<void> {
  const { measurer, siteVersion } = context;
  const { target } = page;
  const isIdentical = old.timedProbe === probe;
  const timed = page.measurement ? null : await timingsOf(context, page, old);
  if (!timed) return timeAgain(context, page, old, isIdentical);

  page.base ??= timed;
  page.anchor ??= timed;
  page.reusedBecause = isIdentical ? 'identical' : 'equivalent';
  const samples = timed.samples.map((sample) => withTodaysFiles(sample, probe));
  const { takenAt, wanted, isUntimed } = timed;
  page.measurement = isIdentical
    ? timed
    : {
        ...(await measurer.measurementOf({ target, siteVersion, probe }, samples)),
        takenAt,
        wanted,
        isUntimed,
        timed,
      };
  settleUnchanged(page);
}

/** The old version's measurement, with its probe. null if today's version is to be timed instead. */
async function timingsOf(
  context: AuditContext,
  { target }: PageAudit,
  old: OldVersion,
): Promise<Measurement | null> {
  const { measurer, history, site } = context;
  const { timed, timedVersion, timedProbe: probe } = old;
  if (timed && (await stillHolds(context, timed, target)))
    return timed.probe === probe ? timed : measurer.withProbe(timed, probe);
  const version = { target, siteVersion: timedVersion, probe };
  if (probe && mayStayUntimed(context, target)) return measurer.untimed(version, probe);
  // When two builds are compared, an equivalent page is timed once, on the base, and both sides use those timings.
  const isTwoBuilds = !timed && !history.baseline?.creep && site.compare.reuseFor > 0;
  return isTwoBuilds ? measurer.measure(version).catch(asBaselineFailure) : null;
}

/** Times an equivalent page again. A rise of a full threshold becomes a suspect, in case the probe missed a regression. */
async function timeAgain(
  context: AuditContext,
  page: PageAudit,
  old: OldVersion,
  isIdentical: boolean,
): Promise<void> {
  const { measurer, siteVersion, site } = context;
  const { target } = page;
  const today = { target, siteVersion, probe: page.probe };
  const { samples } = (page.measurement ??= await measurer.measure(today));
  const { timed, timedVersion, timedProbe: probe } = old;
  const version = { target, siteVersion: timedVersion, probe };
  if (isIdentical) page.isNewAnchor = page.anchor?.snapshotId === timedVersion.snapshot?.id;
  // With no earlier timings there are none to check, unless fresh ones were asked for.
  const isChecked = !isIdentical && (timed !== null || site.compare.reuseFor === 0);
  const before = isChecked ? await measureOldPage(measurer, version, timed, target.samples) : null;
  if (before?.kind !== 'measured' || before.version.target !== target) {
    if (probe && !isIdentical) page.anchor ??= await measurer.untimed(version, probe);
    return settleUnchanged(page);
  }
  page.anchor ??= before.measurement;
  page.since = timedVersion.commit;

  const sides = { base: before.measurement.samples, candidate: samples };
  const risen = screen(sides, target.profile, site.compare).filter(
    ({ direction, strength }) => direction === 'slower' && strength >= 1,
  );
  Object.assign(page, { base: before.measurement, comparison: unchanged(sides) });
  if (risen.length === 0) return;
  page.suspects.push({
    page,
    against: 'baseline',
    base: { target, siteVersion: timedVersion },
    candidate: { target, siteVersion },
    caveat: PROBE_MISSED,
    isProbed: false,
    hasMoreWork: false,
    sides,
    // The probe found no change, so these are weak suspects.
    suspectMetrics: risen.map((suspectMetric) => ({ ...suspectMetric, strength: 0 })),
    cleared: metricNamesIn(samples[0]?.metrics).filter(
      (name) => !risen.some(({ metric }) => metric === name),
    ),
    thresholds: site.compare,
    causeKey: 'cleared by its probe',
  });
}
