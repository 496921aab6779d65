import { findBreakage } from '../../judge/causes/breakage.js';
import { causeKey, rankCauses } from '../../judge/causes/rank.js';
import type { WorkDifference } from '../../judge/compare-probes.js';
import { screen, unchanged, type SuspectMetric } from '../../judge/screen.js';
import { creepThresholds } from '../../judge/threshold.js';
import { NEW_PAGE, PROBE_MISSED } from '../../model/comparison.js';
import type { Measurement } from '../../model/measurement.js';
import type { Probe } from '../../model/probe.js';
import { sidesOf, type Sample, type Sides } from '../../model/sample.js';
import type { PagePair } from '../measure/lab.js';
import { asBaselineFailure } from '../measure/load-failure.js';
import { measuredVersion } from './baseline.js';
import { CREEP_SCREEN_SHARE, creepOf, noteCreepCheck } from './creep.js';
import { caveatOf, measureOldPage, notComparable } from './old-page.js';
import {
  type AuditContext,
  type OldVersion,
  type PageAudit,
  type PageSuspect,
  anchorPrecedes,
} from './page-audit.js';
import { settleUnchanged } from './reuse.js';

/**
 * Times a page that is not known to be equivalent, and finds what has to be loaded in pairs. Where its probes show
 * what differs, one load is enough for now. Where they cannot tell, its timings are screened.
 */
export async function screenPage(context: AuditContext, page: PageAudit): Promise<void> {
  const { measurer, siteVersion } = context;
  const { target, old, probe, difference } = page;
  const count = difference ? 1 : target.samples;
  const measurement = (page.measurement ??= await measurer.measure({ target, siteVersion, probe }, count));
  if (!old) return;
  if (measurer.servesSameFiles(old.timedVersion, measurement, target)) {
    page.isNewAnchor = page.anchor?.snapshotId === old.timedVersion.snapshot?.id;
    return settleUnchanged(page);
  }

  // The versions since the last timed one were only probed, so that one is the base.
  const version = { target, siteVersion: old.timedVersion, probe: probe && old.timedProbe };
  const before = old.exists ? await measureOldPage(measurer, version, old.timed, count) : null;
  if (!before || before.kind === 'missing')
    return void Object.assign(page, { anchor: null, comparison: NEW_PAGE });
  if (before.kind === 'failed') return void (page.comparison = notComparable(before.reason));

  const hasOlderAnchor = anchorPrecedes(page, old);
  // Unless the probes show the slowdown, one of those versions may have brought it.
  const isExplained = difference?.suspectMetrics.some(
    ({ direction, strength }) => direction === 'slower' && strength >= 1,
  );
  if (old.measurement?.timed && !isExplained) page.since = old.timedVersion.commit;
  page.base = before.measurement;
  page.anchor ??= before.measurement;
  await screenAgainstBaseline(context, page, old, pairOf(context, page, before.version), before.measurement);
  if (hasOlderAnchor && page.comparison?.result !== 'regressed')
    await screenAgainstAnchor(context, page, page.anchor);
}

async function screenAgainstBaseline(
  context: AuditContext,
  page: PageAudit,
  old: OldVersion,
  pair: PagePair,
  before: Measurement,
): Promise<void> {
  const { measurer, site } = context;
  const { target, probe, difference } = page;
  const caveat = caveatOf(pair.base.target, target) ?? (old.isProbeMissed ? PROBE_MISSED : undefined);
  const shown = caveat && caveat !== PROBE_MISSED && { caveat };
  page.isNewAnchor = pair.base.target !== target;

  // Had the machine been busy when the stored samples were taken, they would hide a slowdown now.
  const isStale = !difference && before.takenAt < measurer.startedAt;
  const fresh = isStale ? await measurer.lab.samples(pair.base, 1, false).catch(asBaselineFailure) : [];
  const all = { base: [...before.samples, ...fresh], candidate: await samplesOf(context, page, pair) };
  const probed = difference && probeSides(old.timedProbe, probe);
  const causes = findBreakage(all);
  // With a single timed load, the probes have to show it too.
  if (causes.length > 0 && (!probed || findBreakage(probed).length > 0))
    return void (page.comparison = { ...NEW_PAGE, result: 'regressed', causes, ...shown });

  const sides = difference ? all : await onOneMachine(context, pair, all);
  const timed = screen(sides, target.profile, site.compare);
  page.comparison = { ...unchanged(sides), ...shown };
  addSuspect(page, probed ?? sides, {
    ...pair,
    against: 'baseline',
    caveat,
    sides,
    suspectMetrics: difference ? withTimings(difference, timed) : timed,
    cleared: difference?.cleared ?? [],
    thresholds: site.compare,
  });
}

async function screenAgainstAnchor(
  context: AuditContext,
  page: PageAudit,
  anchor: Measurement,
): Promise<void> {
  const { measurer, history, site } = context;
  const { target, probe } = page;
  const thresholds = creepThresholds(site.compare);
  const difference = creepOf(context, page);
  const anchorProbe = difference && anchor.probe;

  const siteVersion = measuredVersion(history, anchor);
  const before =
    siteVersion &&
    (await measureOldPage(measurer, { target, siteVersion, probe: anchorProbe }, anchor, target.samples));
  page.isNewAnchor ||= before?.kind !== 'measured' || before.version.target !== target;
  if (before?.kind !== 'measured') return;
  page.anchor = before.measurement;
  const pair = pairOf(context, page, before.version);
  const sides = { base: before.measurement.samples, candidate: await samplesOf(context, page, pair) };
  const timed = screen(sides, target.profile, thresholds, CREEP_SCREEN_SHARE).filter(
    ({ direction }) => direction === 'slower',
  );
  const estimated = difference?.suspectMetrics ?? [];
  if (estimated.length > 0) noteCreepCheck(page, estimated);
  const others = timed.filter(
    ({ metric }) =>
      !difference?.cleared.includes(metric) && !estimated.some((other) => other.metric === metric),
  );
  // One large regression also shows against the anchor. Test it against the baseline first, so that it is not reported as creep.
  const [lead] = page.suspects[0]?.suspectMetrics ?? [];
  const isOneStep = lead?.direction === 'slower' && lead.strength >= 1;
  addSuspect(page, (difference && probeSides(anchorProbe, probe)) ?? sides, {
    ...pair,
    against: 'anchor',
    caveat: caveatOf(pair.base.target, target),
    sides,
    suspectMetrics: [...estimated, ...others].map((suspectMetric) =>
      isOneStep ? { ...suspectMetric, strength: 0 } : suspectMetric,
    ),
    cleared: difference?.cleared ?? [],
    thresholds,
  });
}

/** The probes say how large a change is, if they can estimate it. Where they cannot, the timed load says where to look. */
function withTimings(
  { suspectMetrics, changes, cleared }: WorkDifference,
  timed: readonly SuspectMetric[],
): SuspectMetric[] {
  const isSlower = ({ direction }: SuspectMetric): boolean => direction === 'slower';
  const isShown = ({ metric }: SuspectMetric): boolean =>
    timed.some((other) => other.metric === metric && isSlower(other));
  // Work that was added around the paint may count towards either LCP or TBT.
  const estimated = suspectMetrics.toSorted(
    (a, b) => Number(isSlower(b) && isShown(b)) - Number(isSlower(a) && isShown(a)),
  );
  const others = timed.filter(
    ({ metric }) => !cleared.includes(metric) && !estimated.some((other) => other.metric === metric),
  );
  const hasLead = estimated.some(
    (suspectMetric) => isSlower(suspectMetric) && (isShown(suspectMetric) || !others.some(isSlower)),
  );
  const all = hasLead
    ? [...estimated, ...others]
    : [...others, ...estimated].sort((a, b) => Number(isSlower(b)) - Number(isSlower(a)));
  const unknown: SuspectMetric[] =
    changes.length > 0 && !all.some(isSlower) && !all.some(({ metric }) => metric === 'lcp')
      ? [{ metric: 'lcp', direction: 'slower', strength: 0 }]
      : [];
  return [...unknown, ...all];
}

/** The cause is derived from `evidence`: the probes, which are free of noise, if there are any. */
function addSuspect(
  page: PageAudit,
  evidence: Sides,
  suspect: Omit<PageSuspect, 'page' | 'causeKey' | 'isProbed' | 'hasMoreWork'>,
): void {
  const [lead] = suspect.suspectMetrics;
  if (!lead) return;
  const { profile } = page.target;
  const metrics = suspect.suspectMetrics
    .filter(({ direction }) => direction === lead.direction)
    .map(({ metric }) => metric);
  const forward =
    lead.direction === 'slower' ? evidence : { base: evidence.candidate, candidate: evidence.base };
  const [cause] = rankCauses(forward, profile, metrics);
  const key =
    cause &&
    cause.kind !== 'lcp-part' &&
    `${suspect.against} ${profile.name} ${causeKey(cause)} ${suspect.caveat?.code}`;
  const hasMoreWork = (page.difference?.suspectMetrics ?? []).some(
    ({ metric, direction, strength }) => metric === 'tbt' && direction === 'slower' && strength >= 1,
  );
  page.suspects.push({
    ...suspect,
    page,
    isProbed: page.difference !== null,
    hasMoreWork,
    causeKey: key || null,
  });
}

function pairOf(
  { siteVersion }: AuditContext,
  { target, probe }: PageAudit,
  base: PagePair['base'],
): PagePair {
  return {
    base,
    candidate: { target: base.target, siteVersion, probe: base.target === target ? probe : null },
  };
}

function probeSides(base: Probe | null | undefined, candidate: Probe | null): Sides | null {
  return base && candidate ? { base: [base.sample], candidate: [candidate.sample] } : null;
}

/** The page's samples under the settings with which its old version could be loaded. */
async function samplesOf(
  { measurer }: AuditContext,
  { target, measurement }: PageAudit,
  { candidate }: PagePair,
): Promise<Sample[]> {
  return candidate.target === target && measurement
    ? measurement.samples
    : measurer.lab.samples(candidate, target.samples, false);
}

/** A quicker machine for the candidate would hide a slowdown, so the last load of the base must be from its machine. */
async function onOneMachine({ measurer }: AuditContext, pair: PagePair, sides: Sides): Promise<Sides> {
  const isSameMachine = ({ takenOn }: Sample): boolean =>
    takenOn.machine === sides.candidate[0]?.takenOn.machine;
  if (sides.base.slice(-1).every(isSameMachine)) return { ...sides, base: sides.base.filter(isSameMachine) };
  const onePair = { tests: [], maxPairs: 1, timeLeftMs: Number.MAX_SAFE_INTEGER };
  return sidesOf(await measurer.lab.pairs([pair], () => onePair));
}
