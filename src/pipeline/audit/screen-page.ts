import { isCountedSlower, isEquivalent } from '../../judge/compare-probes.js';
import { withTodaysFiles } from '../../judge/probed-samples.js';
import { unchanged, unpairedChanges } from '../../judge/unpaired.js';
import { NEW_PAGE, PROBE_MISSED } from '../../model/comparison.js';
import type { Measurement } from '../../model/measurement.js';
import type { Probe } from '../../model/probe.js';
import { firstSamplesOf } from '../../pages/target.js';
import { asBaselineFailure } from '../measure/load-failure.js';
import { measureOldPage, notComparable, type OldPage } from './old-page.js';
import { dropOutdatedLoads, type AuditContext, type OldVersion, type Outcome, type Page } from './page.js';
import type { Probed } from './probe-pages.js';
import {
  failsOnKeptTimings,
  mayPutOffTiming,
  mayStayUntimed,
  sameAsBaseline,
  stillHolds,
  type Reusable,
} from './reuse.js';
import { suspectOf, type PageSuspect } from './suspect.js';

export interface Screened {
  /** With a suspect, its comparison is provisional. */
  outcome: Outcome;
  suspect?: PageSuspect;
  /** It has timings of its own from a new version, so its creep is looked at. */
  mayHaveCrept?: boolean;
}

/** What a page has before it is set against its baseline. */
type Known = Pick<Outcome, 'measurement' | 'reusedBecause' | 'attempts'>;

/** Settles a page without pairs if it can, and else makes it a suspect. */
export async function screenPage(
  context: AuditContext,
  page: Page,
  probed: Probed,
  reusable: Reusable,
  mayPutOff: boolean,
): Promise<Screened> {
  const { target, old } = page;
  const { probe, difference } = probed;
  const isIdentical = probe !== null && probed.base === probe;
  const isCleared = difference !== null && isEquivalent(difference) && (isIdentical || !old?.regression);
  if (old && probe && isCleared && !reusable.measurement) {
    const timed = await timingsOf(context, page, old, probed.base);
    const outcome = timed && (await withStoredTimings(context, page, timed, probe, isIdentical));
    if (outcome && !failsOnKeptTimings(context, outcome.measurement, target)) return { outcome };
  }

  const count = old?.exists && !isCleared ? 1 : firstSamplesOf(target);
  const known: Known = {
    measurement: reusable.measurement ?? (await measureToday(context, page, probed, count, mayPutOff)),
    reusedBecause: reusable.measurement && 'identical',
    attempts: reusable.attempts,
  };
  dropOutdatedLoads(page, known.measurement.samples[0]);
  return againstBaseline(context, page, known, probed, { isCleared, count });
}

/** A page whose counts show that it is slower is not timed yet: its class will most likely regress, and it then needs no load. */
function measureToday(
  context: AuditContext,
  { target }: Page,
  { probe: own, difference }: Probed,
  count: number,
  mayPutOff: boolean,
): Promise<Measurement> {
  const { measurer, siteVersion } = context;
  const today = { target, siteVersion, probe: own };
  const isSlower = difference?.changes.length === 0 && isCountedSlower(difference);
  if (own && isSlower && mayPutOff && mayPutOffTiming(context, target)) return measurer.untimed(today, own);
  // A page may have broken after its last paint, which a load that ends early would not see.
  const probe = own && difference?.changes.length ? { ...own, needed: null } : own;
  return measurer.measure({ ...today, probe }, count);
}

async function againstBaseline(
  context: AuditContext,
  page: Page,
  known: Known,
  probed: Probed,
  { isCleared, count }: { isCleared: boolean; count: number },
): Promise<Screened> {
  const { measurer, site } = context;
  const [{ target, old }, { measurement }, { difference }] = [page, known, probed];
  if (!old?.exists) return { outcome: { ...known, base: null, anchor: null, comparison: old && NEW_PAGE } };
  if (measurer.servesSameFiles(old.timedVersion, measurement, target)) {
    const anchor = old.anchor?.snapshotId === old.timedVersion.snapshot?.id ? null : old.anchor;
    return { outcome: { ...known, ...sameAsBaseline(measurement, old.measurement, anchor) } };
  }

  // The versions since the last timed one were only probed, so that one is the base.
  const version = { target, siteVersion: old.timedVersion, probe: probed.base };
  const hasTimings = old.timed?.conditions === measurement.conditions && !old.timed.isUntimed;
  if (isCleared && probed.base && !hasTimings && site.compare.reuseFor > 0) {
    const base = await measurer.untimed(version, probed.base);
    return {
      outcome: { ...known, ...sameAsBaseline(measurement, base, old.anchor ?? base) },
      mayHaveCrept: true,
    };
  }
  const before: OldPage =
    measurement.isUntimed && probed.base && !hasTimings
      ? { kind: 'measured', version, measurement: await measurer.untimed(version, probed.base) }
      : await measureOldPage(measurer, version, old.timed, count);
  if (before.kind === 'missing')
    return { outcome: { ...known, base: null, anchor: null, comparison: NEW_PAGE } };
  if (before.kind === 'failed')
    return {
      outcome: {
        ...known,
        base: old.measurement,
        anchor: old.anchor,
        comparison: notComparable(before.reason),
      },
    };

  const sides = { base: before.measurement.samples, candidate: measurement.samples };
  // Unless the probes show the slowdown, a version that was only probed may have brought it.
  const isExplained = difference?.estimates.some(({ thresholds }) => thresholds >= 1);
  const outcome: Outcome = {
    ...known,
    base: before.measurement,
    anchor: old.anchor ?? before.measurement,
    comparison: unchanged(sides),
    since: old.measurement?.timed && !isExplained ? old.timedVersion.commit : null,
  };
  // New timings of an equivalent page are a check on its probe.
  const risen = isCleared
    ? unpairedChanges(sides, site.compare).filter(({ thresholds }) => thresholds >= 1)
    : null;
  if (risen?.length === 0) return { outcome, mayHaveCrept: true };
  const suspect = await suspectOf(context, page, {
    against: 'baseline',
    before,
    measurement,
    probed: risen ? { ...probed, difference: { estimates: risen, changes: [] } } : probed,
    caveat: risen || old.isProbeMissed ? PROBE_MISSED : undefined,
  });
  return { outcome, suspect, mayHaveCrept: true };
}

/** The timings that an equivalent page may keep, with their probe. null if today's version is to be timed instead. */
async function timingsOf(
  context: AuditContext,
  { target }: Page,
  { timed, timedVersion }: OldVersion,
  probe: Probe | null,
): Promise<Measurement | null> {
  const { measurer, history, site } = context;
  if (timed && (await stillHolds(context, timed, target)))
    return timed.probe === probe ? timed : measurer.withProbe(timed, probe);
  const version = { target, siteVersion: timedVersion, probe };
  if (probe && mayStayUntimed(context, target, timed)) return measurer.untimed(version, probe);
  // When two builds are compared, an equivalent page is timed once, on the base, and both sides use those timings.
  const isTwoBuilds = !timed && !history.baseline?.creep && site.compare.reuseFor > 0;
  return isTwoBuilds ? measurer.measure(version, firstSamplesOf(target)).catch(asBaselineFailure) : null;
}

/** An equivalent page keeps its timings, and gets today's files and sizes. */
async function withStoredTimings(
  { measurer, siteVersion }: AuditContext,
  { target, old }: Page,
  timed: Measurement,
  probe: Probe,
  isIdentical: boolean,
): Promise<Outcome> {
  const { takenAt, wanted, isUntimed } = timed;
  const samples = timed.samples.map((sample) => withTodaysFiles(sample, probe));
  const measurement = isIdentical
    ? timed
    : {
        ...(await measurer.measurementOf({ target, siteVersion, probe }, samples)),
        takenAt,
        wanted,
        isUntimed,
        timed,
      };
  const outcome = sameAsBaseline(measurement, old?.measurement ?? timed, old?.anchor ?? timed);
  return { ...outcome, reusedBecause: isIdentical ? 'identical' : 'equivalent' };
}
