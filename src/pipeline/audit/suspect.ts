import type { Notice } from '../../runtime/errors.js';
import { hashOf } from '../../util/hash.js';
import { lostLargestElement } from '../../judge/causes/lost-content.js';
import { matchResources } from '../../judge/causes/match-resources.js';
import { countedKindOf, isCountedSlower, kindOf } from '../../judge/compare-probes.js';
import type { Evidence } from '../../judge/conclude.js';
import type { Suspect } from '../../judge/stats/judge.js';
import { creepThresholds } from '../../judge/threshold.js';
import { unpairedChanges } from '../../judge/unpaired.js';
import type { Comparison } from '../../model/comparison.js';
import type { Measurement } from '../../model/measurement.js';
import type { Probe } from '../../model/probe.js';
import { placeOf } from '../../model/report.js';
import { stableName } from '../../model/stable-name.js';
import { outlineOf } from '../../pages/outline.js';
import { fileOfPage } from '../../pages/served-as.js';
import type { PagePair } from '../measure/lab.js';
import { caveatOf, type MeasuredPage } from './old-page.js';
import type { AuditContext, Page } from './page.js';
import type { Probed } from './probe-pages.js';

/** A comparison that pairs have to decide. */
export interface PageSuspect extends Suspect, Evidence {
  page: Page;
  /** Their target omits `waitFor` or `steps` if the base loads only without them. */
  versions: PagePair;
}

interface Grounds {
  against: Comparison['against'];
  before: MeasuredPage;
  measurement: Measurement;
  probed: Probed;
  caveat?: Notice | undefined;
}

/** A page against its baseline, or against its anchor. Only the thresholds differ. */
export async function suspectOf(
  context: AuditContext,
  page: Page,
  { against, before, measurement, probed, caveat }: Grounds,
): Promise<PageSuspect> {
  const { measurer, siteVersion, site, focus } = context;
  const { target, old } = page;
  const { probe, base: baseProbe, difference } = probed;
  const thresholds = against === 'anchor' ? creepThresholds(site.compare) : site.compare;
  const hasOwnSettings = before.version.target === target;
  const candidate = { target: before.version.target, siteVersion, probe: hasOwnSettings ? probe : null };
  const loads = {
    base: before.measurement.samples,
    candidate: hasOwnSettings ? measurement.samples : await measurer.lab.samples(candidate, 1, false),
  };
  const probes = probe && baseProbe && { base: [baseProbe.sample], candidate: [probe.sample] };
  const mainContent = target.settings.journey ? undefined : lostLargestElement(probes ?? loads);
  const unpaired = unpairedChanges(loads, thresholds);
  const estimates = difference?.estimates ?? [];
  return {
    page,
    path: placeOf(target),
    profile: target.profile,
    against,
    caveat: caveatOf(before.version.target, target) ?? caveat,
    versions: { base: { ...before.version, mainContent }, candidate: { ...candidate, mainContent } },
    loads,
    probes,
    thresholds,
    ...(await keysOf(context, page, probed, [against, caveat?.code, hasOwnSettings])),
    estimate: (difference ? estimates : unpaired)[0]?.thresholds ?? 0,
    probedLcp: probe?.sample.metrics.lcp ?? Infinity,
    suspicions: {
      ...Object.fromEntries(
        estimates.map(({ metric, counted }) => [metric, counted >= 1 ? 'expected' : 'possible']),
      ),
      ...(difference?.changes.length && { lcp: 'expected' }),
      ...(focus && { [focus]: 'expected' }),
      others: difference || focus ? 'none' : 'expected',
    },
    hasMoreWork: estimates.some(({ metric, counted }) => metric === 'tbt' && counted >= 1),
    unpaired: Object.fromEntries(unpaired.map(({ metric, delta }) => [metric, delta])),
    confirmed: old?.regression?.against === against ? old.regression.metrics : null,
    pairs: [],
  };
}

/** Only probes can show that two pages have changed in the same way. */
async function keysOf(
  { services, siteVersion: { snapshot } }: AuditContext,
  { target: { path, profile, settings } }: Page,
  { probe, base, difference }: Probed,
  comparison: unknown[],
): Promise<Pick<Suspect, 'classKey' | 'slowdownKey'>> {
  const html = snapshot && fileOfPage(snapshot, path);
  if (!html || !probe || !base || !difference) return { classKey: null, slowdownKey: null };
  const files = changedFiles(base, probe);
  const change = [comparison, profile.name, settings, files];
  const isSharedSlowdown = files.length > 0 && isCountedSlower(difference);
  return {
    classKey: hashOf([change, kindOf(difference), (await outlineOf(services.blobs, html)).blockingTemplate]),
    slowdownKey: isSharedSlowdown ? hashOf([change, countedKindOf(difference)]) : null,
  };
}

/** Without the page's own HTML, which names them, and what it only prefetches. */
function changedFiles({ sample: base }: Probe, { sample }: Probe): string[] {
  const matches = matchResources(base.resources, sample.resources);
  const changed = sample.resources
    .slice(1)
    .filter((now) => now.hash !== matches.get(now)?.hash)
    .filter(({ type, startMs }) => type !== 'other' || startMs < (sample.metrics.lcp ?? 0));
  return [...new Set(changed.map(({ url }) => stableName(url)))].sort();
}
