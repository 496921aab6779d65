import { hashOf } from '../../util/hash.js';
import { lostLargestElement } from '../../judge/causes/lost-content.js';
import { matchResources } from '../../judge/causes/match-resources.js';
import { breakageOf, type Evidence } from '../../judge/conclude.js';
import type { Method, Suspect } from '../../judge/stats/suspect.js';
import { creepThresholds, type Thresholds } from '../../judge/threshold.js';
import { unpairedChanges } from '../../judge/unpaired.js';
import { WORK_METRICS } from '../../model/probe.js';
import { placeOf } from '../../model/report.js';
import { stableName } from '../../model/stable-name.js';
import { outlineOf } from '../../pages/outline.js';
import { fileOfPage } from '../../pages/served-as.js';
import type { PagePair, PageVersion } from '../measure/lab.js';
import { caveatOf } from './old-page.js';
import type { AuditContext, Page } from './page.js';
import type { Probed } from './needed-evidence.js';
import { needsSideBySide, type WorkDifference } from '../../judge/compare-probes.js';
import { filesOf, type Sides } from '../../model/sample.js';
import type { Notice } from '../../runtime/errors.js';

/** A comparison that pairs have to decide. */
export interface PageSuspect extends Suspect, Evidence {
  page: Page;
  /** Their target omits `waitFor` or `steps` if the base loads only without them. */
  versions: PagePair;
  difference: WorkDifference | undefined;
}

/** What makes a page a suspect against an older `version`: probes of both sides, or timed loads of both. */
type Grounds = { against: Evidence['against']; version: PageVersion; caveat?: Notice | undefined } & (
  { probed: Probed } | { probed?: undefined; loads: Sides }
);

const TIMED: readonly Method[] = ['timed'];

/** A page against its baseline, or against its anchor. Only the thresholds differ. */
export async function suspectOf(context: AuditContext, page: Page, grounds: Grounds): Promise<PageSuspect> {
  const { measurer, siteVersion, site, focus } = context;
  const { target, old } = page;
  const { against, version, probed, caveat } = grounds;
  const thresholds = against === 'anchor' ? creepThresholds(site.compare) : site.compare;
  const candidate = { target: version.target, siteVersion, probe: probed?.candidate };
  const first = grounds.probed
    ? { base: [grounds.probed.base.sample], candidate: [grounds.probed.candidate.sample] }
    : version.target === target
      ? grounds.loads
      : { ...grounds.loads, candidate: await measurer.lab.samples(candidate, 1, false) };
  const mainContent = target.settings.journey ? undefined : lostLargestElement(first);
  const {
    estimates = unpairedChanges(first, thresholds),
    changes = [],
    hasUnknownCost,
  } = probed?.difference ?? {};
  const slower = estimates.filter(({ delta }) => delta > 0);
  const confirmed = old?.regression?.against === against ? old.regression.metrics : null;
  const methods = probed ? methodsFor(probed, thresholds, confirmed, focus) : TIMED;
  const evidence = {
    methods,
    path: placeOf(target),
    profile: target.profile,
    against,
    first,
    pairs: [],
    sideBySide: [],
    screened: probed?.sideBySide ?? [],
    caveat: caveatOf(version.target, target) ?? caveat,
  };
  return {
    ...evidence,
    page,
    versions: {
      base: { ...version, probe: probed?.base, mainContent },
      candidate: { ...candidate, mainContent },
    },
    thresholds,
    difference: probed?.difference,
    changeKey: probed && !caveat ? await changeKeyOf(context, page, probed, against) : null,
    estimate: hasUnknownCost ? Infinity : Math.max(0, ...slower.map((change) => change.thresholds)),
    signs: [...slower.map(({ metric }) => metric), ...changes.map(stableName)],
    shown: Object.fromEntries(estimates.flatMap(({ metric, shown }) => (shown ? [[metric, shown]] : []))),
    breakage: breakageOf(evidence),
    probedLcp: probed?.candidate.sample.metrics.lcp ?? Infinity,
    suspicions: {
      ...Object.fromEntries(
        (probed ? estimates : []).map(({ metric, thresholds: size }) => [
          metric,
          size >= 1 ? 'expected' : 'possible',
        ]),
      ),
      ...(changes.length > 0 && { lcp: 'expected' }),
      ...(focus && { [focus]: 'expected' }),
      others: probed || focus ? 'none' : 'expected',
    },
    confirmed,
  };
}

/** A page with much work is paired side by side. It is timed too if anything else may have changed. */
function methodsFor(
  { base, candidate, difference: { estimates, changes } }: Probed,
  thresholds: Thresholds,
  confirmed: Suspect['confirmed'],
  focus: AuditContext['focus'],
): readonly Method[] {
  if (!needsSideBySide(base, candidate, thresholds)) return TIMED;
  const isOnlyWork =
    changes.length === 0 &&
    estimates.every(({ isByWork }) => isByWork) &&
    Object.values(confirmed ?? {}).every((change) => change?.result !== 'regressed' || change.sideBySide) &&
    (!focus || WORK_METRICS.includes(focus));
  return isOnlyWork ? ['side-by-side'] : ['side-by-side', 'timed'];
}

/** The files that changed, without the page's own HTML and what it only prefetches. If there are none, its template. */
async function changeKeyOf(
  { services, siteVersion: { snapshot } }: AuditContext,
  { target: { path, profile, settings } }: Page,
  probed: Probed,
  against: Evidence['against'],
): Promise<string> {
  const [base, sample] = [probed.base.sample, probed.candidate.sample];
  const matches = matchResources(filesOf(base), filesOf(sample));
  const changed = filesOf(sample)
    .filter((now) => now.type !== 'document' && now.hash !== matches.get(now)?.hash)
    .filter(({ type, startMs }) => type !== 'other' || startMs < (sample.metrics.lcp ?? 0));
  const files = [...new Set(changed.map(({ url }) => stableName(url)))].sort();
  const html = files.length === 0 && snapshot && fileOfPage(snapshot, path);
  const template = html && (await outlineOf(services.blobs, html)).blockingTemplate;
  // A page that waits longer for its files has another cause than one that works longer.
  const isSlowerByWork = probed.difference.estimates
    .slice(0, 1)
    .some(({ delta, isByWork }) => delta > 0 && isByWork);
  return hashOf([against, profile.name, settings, files, template, isSlowerByWork]);
}
