// Probes pages until each is settled or a suspect: the whole sample, and the others for as long as there is time.
import { isEquivalent, kindOfDifference, type WorkDifference } from '../../judge/compare-probes.js';
import type { Thresholds } from '../../judge/threshold.js';
import { isNotComparable } from '../../model/comparison.js';
import { placeOf } from '../../model/report.js';
import { giveWay } from '../../runtime/give-way.js';
import { groupBy } from '../../util/groups.js';
import type { PagePair, PageVersion } from '../measure/lab.js';
import {
  compareReadings,
  isRepeated,
  neededEvidence,
  obstacleOf,
  type NeededEvidence,
  type Side,
} from './needed-evidence.js';
import { Pace } from './pace.js';
import type { PageWork } from './page-work.js';
import { NO_LOADS, pageOf, type AuditContext, type Outcome, type Page } from './page.js';
import { isIdentical, type AuditPlan, type Planned } from './plan-pages.js';
import { screenPage, type Open, type Screened } from './screen-page.js';

/** For each timed load that the lab can make at once. More would overrun the time limit, and fewer would leave cores idle. */
const PAGES_PER_ROUND = 24;
/** An inconclusive page is tested in at most this many runs, and then keeps its result until something changes. */
const MAX_ATTEMPTS = 3;

export async function gatherEvidence(
  context: AuditContext,
  work: PageWork,
  { sample, queue }: AuditPlan,
): Promise<Map<Page, Screened>> {
  const { site, siteVersion, measurer } = context;
  const screened = new Map<Page, Screened>();
  const waiting = [...sample, ...queue].reverse();
  const pace = new Pace(waiting.length);
  const standing = await standingResults(context, waiting);
  /** The differences that have held when a page was probed again. */
  const repeated = new Set<string>();
  let open: Open[] = [];
  while (open.length > 0 || waiting.length > 0) {
    for (
      let planned;
      open.length < PAGES_PER_ROUND * measurer.lab.concurrency && (planned = waiting.pop());
    ) {
      const outcome = standing.get(planned);
      if (!outcome && !isIdentical(planned.identity) && !work.hasTimeFor(planned.target)) continue;
      await giveWay();
      const page = await pageOf(context, planned.target);
      const readings = {
        identity: planned.identity,
        obstacle: obstacleOf(page, !siteVersion.snapshot && !siteVersion.isRecorded),
        base: [],
        candidate: [],
        sideBySide: [],
      };
      if (outcome) screened.set(page, { outcome });
      else open.push({ page, planned, readings });
    }

    for (const one of open) if (isRepeated(one.readings)) repeated.add(kindOf(one, site.compare) ?? '');
    const isShared = (difference: WorkDifference): boolean => repeated.has(kindOfDifference(difference));
    const needs = open.map((one) => ({
      ...one,
      need: neededEvidence(one.page, one.readings, site.compare, isShared),
    }));
    open = needs.filter(({ need }) => need.kind === 'probes');

    const settled = needs.flatMap((one) =>
      one.need.kind === 'probes' ? [] : [[one.page, { ...one, need: one.need }] as const],
    );
    const results = await work.forEach(settled, async (_, { need, ...one }) =>
      need.kind === 'pairs' && !need.probed && !work.hasTimeFor(one.page.target)
        ? null
        : screenPage(context, one, need),
    );
    for (const [page, result] of results) screened.set(page, result);
    pace.done = pace.total - waiting.length - open.length;
    await probePages(context, work, needs, pace);
  }
  return screened;
}

async function probePages(
  context: AuditContext,
  work: PageWork,
  needs: readonly (Open & { need: NeededEvidence })[],
  pace: Pace,
): Promise<void> {
  const all = needs.flatMap(({ need, ...one }) => (need.kind === 'probes' ? { ...one, ...need } : []));
  // Of the pages that differ in the same way, one is probed again first. If it holds there, the others need not be.
  const wanted = [
    ...groupBy(all, (one) => (one.isRepeat && kindOf(one, context.site.compare)) || one).values(),
  ].flatMap((group) => group.slice(0, 1));
  const versionOf = ({ target, old }: Page, side: Side): PageVersion => ({
    target,
    siteVersion: side === 'base' && old ? old.siteVersion : context.siteVersion,
  });

  const together = wanted.filter(({ sides }) => sides.length === 0);
  const pairOf = ({ page, readings }: Open): PagePair => {
    const probed = compareReadings(page, readings, context.site.compare);
    return {
      base: { ...versionOf(page, 'base'), probe: probed?.base },
      candidate: { ...versionOf(page, 'candidate'), probe: probed?.candidate },
    };
  };
  for (const [{ readings }, result] of await work.sideBySide(together, pairOf, pace)) {
    if ('because' in result) readings.obstacle ??= result.because;
    else readings.sideBySide.push(result);
  }

  const alone = wanted.flatMap((one) => one.sides.map((side) => ({ ...one, side })));
  const probes = await work.probe(alone, ({ page, side }) => versionOf(page, side), pace);
  for (const [{ planned, readings, side }, result] of probes) {
    if ('because' in result) {
      readings.obstacle ??=
        side === 'base' && readings.candidate.length > 0
          ? `in its baseline, ${result.because}`
          : result.because;
      continue;
    }
    readings[side].push(result);
    if (readings.identity === 'unknown') readings.identity = planned.identityAfter([result.sample]);
  }
}

/** How a page's probes differ; null if they do not, or if it lacks a probe. */
function kindOf({ page, readings }: Open, thresholds: Thresholds): string | null {
  const difference = compareReadings(page, readings, thresholds)?.difference;
  return difference && !isEquivalent(difference) ? kindOfDifference(difference) : null;
}

/** The same files against the same baseline get the same verdict, so a regression keeps failing at no cost. */
async function standingResults(
  context: AuditContext,
  pages: readonly Planned[],
): Promise<Map<Planned, Outcome>> {
  const standing = new Map<Planned, Outcome>();
  for (const planned of pages) {
    const { measurement, judged, base = null, anchor = null } = planned.last ?? {};
    if (
      !measurement ||
      !judged ||
      isIdentical(planned.identity) ||
      measurement.samples.some(({ live }) => live)
    )
      continue;
    const { basis, comparison, attempts = 0, since } = judged;
    const isFinal =
      comparison.result !== 'inconclusive' || isNotComparable(comparison) || attempts >= MAX_ATTEMPTS;
    const isFresh = Date.now() - measurement.takenAt < context.site.compare.reuseFor;
    if (!isFinal || !isFresh || basis !== (await pageOf(context, planned.target)).basis) continue;
    const isPaired = Object.values(comparison.metrics).some((change) => change?.pairs);
    const earlier = { measurement, is: 'identical' } as const;
    standing.set(planned, {
      ...NO_LOADS,
      evidence: isPaired ? 'paired' : 'probed',
      comparison,
      base,
      anchor,
      earlier,
      attempts,
      since,
    });
  }
  // An inferred result stands only for as long as that of the page that was paired for it.
  const places = new Set(
    [...standing.keys()].map(({ target }) => `${target.profile.name} ${placeOf(target)}`),
  );
  return new Map(
    [...standing].filter(
      ([{ target }, { comparison }]) =>
        !comparison?.inferredFrom || places.has(`${target.profile.name} ${comparison.inferredFrom}`),
    ),
  );
}
