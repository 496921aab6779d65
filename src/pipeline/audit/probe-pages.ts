import { criticalGrowthMs } from '../../judge/causes/resource-causes.js';
import {
  bestProbe,
  compareProbes,
  isEquivalent,
  NO_DIFFERENCE,
  compareCounts,
} from '../../judge/compare-probes.js';
import { thresholdOf } from '../../judge/threshold.js';
import { median } from '../../math.js';
import type { Probe } from '../../model/probe.js';
import { keyOf } from '../../model/report.js';
import type { PageVersion } from '../measure/lab.js';
import { measuredVersion } from './baseline.js';
import { type AuditContext, type OldVersion, type PageAudit, anchorPrecedes } from './page-audit.js';

/** Probes that differ are repeated, since a busy machine may have disturbed one. CPU time is noisier, so it gets more repeats. */
const REPEATS = { counts: 1, cpu: 3, cpuOfFew: 7 };

/** So few pages may still differ because their base caught a fast moment. More probes cost far less than pairs. */
const FEW_PAGES = 2;

/** The number of pages whose base is probed again to tell whether the machine has become slower. */
const CALIBRATION_PAGES = 3;

interface Compared {
  page: PageAudit;
  old: OldVersion;
  candidate: [Probe, ...Probe[]];
  /** Base probes from this run. They replace the stored probe, whose CPU time may be stale. */
  base: Probe[];
  /** How much more CPU time the machine takes now than when the stored probe was made. */
  drift: number;
}

/** Probes the pages, and says of each how its work differs from the version that was last timed. */
export async function probePages(context: AuditContext, pages: readonly PageAudit[]): Promise<void> {
  const { measurer, siteVersion } = context;
  const worthwhile = pages.filter((page) => isWorthProbing(context, page));
  const missing = worthwhile.filter(({ probe }) => !probe);
  const probes = await probeAll(
    context,
    missing.map(({ target }) => ({ target, siteVersion })),
  );
  missing.forEach((page, index) => (page.probe = probes[index] ?? null));

  const compared: Compared[] = [];
  for (const page of worthwhile) {
    const { target, probe, old } = page;
    if (!probe || !old?.exists || requestsVary(old)) continue;
    if (measurer.servesProbedFiles(old.timedVersion, siteVersion, probe, target)) {
      old.timedProbe = probe;
      page.difference = NO_DIFFERENCE;
      continue;
    }
    const stored =
      old.timed?.conditions === (await measurer.conditionsOf(target)) ? old.timed.probe : undefined;
    // Another machine's CPU time says nothing about this one's.
    old.timedProbe = stored?.sample.takenOn.machine === probe.sample.takenOn.machine ? stored : null;
    compared.push({ page, old, candidate: [probe], base: [], drift: 1 });
  }

  const unprobed = compared.filter(({ old }) => !old.timedProbe);
  const ofBase = await probeAll(context, unprobed.map(baseOf));
  unprobed.forEach(({ base }, index) => base.push(...(ofBase[index] ? [ofBase[index]] : [])));

  await calibrate(context, compared);
  let open = compared;
  for (let repeats = 0; ; repeats++) {
    const isFew = open.length <= FEW_PAGES;
    open = open.filter((entry) => needsRepeat(context, entry, repeats, isFew));
    if (open.length === 0) break;
    const again = await probeAll(
      context,
      open.flatMap((entry) => [baseOf(entry), { target: entry.page.target, siteVersion }]),
    );
    open.forEach(({ base, candidate }, index) => {
      const [was, now] = [again[2 * index], again[2 * index + 1]];
      if (was) base.push(was);
      if (now) candidate.push(now);
    });
  }
  for (const { page } of compared) if (isStillSlow(context, page)) page.difference = null;
  await probeAnchors(context, compared);
}

/** Where many pages differ in CPU time alone, a few of their bases show whether it is the machine, which spares the rest a repeat. */
async function calibrate(context: AuditContext, compared: readonly Compared[]): Promise<void> {
  const { compare } = context.site;
  const unsure = compared.flatMap((entry) => {
    const [{ timedProbe: stored }, [now], { profile }] = [entry.old, entry.candidate, entry.page.target];
    const isByCpu =
      stored &&
      !isEquivalent(compareProbes(stored, now, profile, compare)) &&
      isEquivalent(compareCounts(stored, now, profile, compare));
    return isByCpu ? [{ entry, stored }] : [];
  });
  if (unsure.length <= CALIBRATION_PAGES) return;
  const chosen = unsure.slice(0, CALIBRATION_PAGES);
  const fresh = await probeAll(
    context,
    chosen.map(({ entry }) => baseOf(entry)),
  );
  const cpuOf = ({ cpuMs }: Probe): number => cpuMs.beforeLcp + cpuMs.afterFcp + 1;
  const drift = median(chosen.map(({ stored }, index) => cpuOf(fresh[index] ?? stored) / cpuOf(stored)));
  for (const entry of compared) entry.drift = drift;
}

/** An anchor with no probe of today's conditions is replaced by one. It is timed again only if creep is suspected. */
async function probeAnchors(context: AuditContext, compared: readonly Compared[]): Promise<void> {
  const { measurer, history } = context;
  const outdated: { page: PageAudit; version: PageVersion }[] = [];
  for (const { page, old } of compared) {
    const { anchor, target, difference } = page;
    if (!anchor || !difference || !anchorPrecedes(page, old)) continue;
    if (anchor.probe && anchor.conditions === (await measurer.conditionsOf(target))) continue;
    const siteVersion = measuredVersion(history, anchor);
    if (siteVersion) outdated.push({ page, version: { target, siteVersion } });
  }
  const probes = await probeAll(
    context,
    outdated.map(({ version }) => version),
  );
  for (const [index, { page, version }] of outdated.entries()) {
    const probe = probes[index];
    // Where the anchor cannot be probed, only timings can show creep.
    if (probe) page.anchor = await measurer.untimed(version, probe);
    else page.difference = null;
  }
}

/** Without a baseline, a probe only lets the timed loads end early, which is not worth it for one sample. */
function isWorthProbing({ siteVersion }: AuditContext, { target, old, measurement }: PageAudit): boolean {
  // Steps are timed interactions, and a live server may answer otherwise each time.
  const isSimulable =
    siteVersion.snapshot !== null &&
    target.settings.steps.length === 0 &&
    !old?.measurement?.samples.some(({ live }) => live);
  return isSimulable && !old?.isProbeMissed && (old?.exists === true || (!measurement && target.samples > 1));
}

/** Its timed loads asked for different files, and a probe sees only one choice. */
function requestsVary({ timed }: OldVersion): boolean {
  return timed !== null && new Set(timed.samples.map(({ asked }) => asked.join())).size > 1;
}

/** A page that last regressed or was inconclusive, and whose counts are unchanged, must not pass on a lucky CPU reading. */
function isStillSlow({ history, site }: AuditContext, { target, probe, difference }: PageAudit): boolean {
  const last = history.previous.get(keyOf(target));
  const slow =
    ['regressed', 'inconclusive'].includes(last?.judged?.comparison.result ?? '') && last?.measurement?.probe;
  if (!slow || !probe || !difference || !isEquivalent(difference)) return false;
  return isEquivalent(compareCounts(slow, probe, target.profile, site.compare));
}

/** Compares the probes so far, and tells whether more of them could change the answer. */
function needsRepeat(
  { site }: AuditContext,
  { page, old, candidate, base, drift }: Compared,
  repeats: number,
  isFew: boolean,
): boolean {
  const [first, ...others] = base;
  if (first) old.timedProbe = bestProbe([first, ...others]);
  if (!old.timedProbe) return false;
  const { profile } = page.target;
  const { beforeLcp, afterFcp } = old.timedProbe.cpuMs;
  const cpuMs = { beforeLcp: beforeLcp * drift, afterFcp: afterFcp * drift };
  const [was, now] = [
    first ? old.timedProbe : { ...old.timedProbe, cpuMs },
    (page.probe = bestProbe(candidate)),
  ];
  page.difference = compareProbes(was, now, profile, site.compare);
  if (isEquivalent(page.difference)) return false;

  const counted = compareCounts(was, now, profile, site.compare);
  if (isEquivalent(counted)) return repeats < (isFew ? REPEATS.cpuOfFew : REPEATS.cpu);
  // Bytes are free of noise, so they need no repeat. The page's CPU time is then left to the pairs.
  const byBytes = criticalGrowthMs({ base: [was.sample], candidate: [now.sample] }, profile);
  if (Math.abs(byBytes) < thresholdOf('lcp', was.sample.metrics.lcp ?? 0, site.compare))
    return repeats < REPEATS.counts;
  page.difference = {
    ...counted,
    cleared: page.difference.cleared.filter((name) => counted.cleared.includes(name)),
  };
  return false;
}

function baseOf({ page, old }: Compared): PageVersion {
  return { target: page.target, siteVersion: old.timedVersion };
}

function probeAll(
  { measurer, runLog }: AuditContext,
  pages: readonly PageVersion[],
): Promise<(Probe | null)[]> {
  if (pages.length === 0) return Promise.resolve([]);
  let done = 0;
  const show = (): void =>
    runLog.progress({ stage: 'audit', done: done++, total: pages.length, label: 'probing' });
  show();
  return measurer.lab.probes(pages, show);
}
