import { isWholePair } from '../../judge/probed-samples.js';
import { unpairedChanges } from '../../judge/unpaired.js';
import { keyOf } from '../../model/report.js';
import { logTimedPage } from './audit-log.js';
import { screenCreep } from './creep.js';
import type { AuditContext, Outcome, Page } from './page.js';
import type { PageWork } from './page-work.js';
import { pairSuspects, type Paired } from './pair-suspects.js';
import { NOT_PROBED, type Probed } from './probe-pages.js';
import type { Reusable } from './reuse.js';
import { screenPage, type Screened } from './screen-page.js';

/** Sets each page against its baseline, and then those that passed against their anchors. */
export async function decidePages(
  context: AuditContext,
  work: PageWork,
  pages: ReadonlyMap<Page, Reusable>,
  probes: ReadonlyMap<Page, Probed>,
): Promise<Map<Page, Outcome>> {
  const screen = (batch: Iterable<[Page, Reusable]>, mayPutOff: boolean): Promise<Map<Page, Screened>> =>
    work.forEach(
      batch,
      (page, reusable) => screenPage(context, page, probes.get(page) ?? NOT_PROBED, reusable, mayPutOff),
      (page, { outcome: { measurement, reusedBecause } }, pace) => {
        if (reusedBecause || measurement.isUntimed) return;
        // In case the run is interrupted.
        if (!page.old?.exists) context.history.unfinished?.set(keyOf(page.target), measurement);
        logTimedPage(context, page, measurement.samples, pace);
      },
    );
  const screened = await screen(pages, true);
  const rounds = new Rounds(context, work);
  await rounds.decide(screened);
  await rounds.decide(
    await screen(
      rounds.takeClearedWithoutLoad().map((page) => [page, {}]),
      false,
    ),
  );
  const passed = [...rounds.outcomes].filter(
    ([page, { comparison }]) =>
      screened.get(page)?.mayHaveCrept && !/regressed|new/.test(comparison?.result ?? ''),
  );
  await rounds.decide(await work.forEach(passed, (page, outcome) => screenCreep(context, page, outcome)));
  return rounds.outcomes;
}

/** The rounds of pairs in one run, which share its time limit and its false-alarm rate. */
class Rounds {
  readonly outcomes = new Map<Page, Outcome>();
  readonly #deadline: number;
  #paired: Paired[] = [];

  constructor(
    private readonly context: AuditContext,
    private readonly work: PageWork,
  ) {
    this.#deadline = performance.now() + context.site.compare.maxTime;
  }

  async decide(pages: ReadonlyMap<Page, Screened>): Promise<void> {
    for (const [page, { outcome }] of pages) this.outcomes.set(page, outcome);
    const suspects = [...pages.values()].flatMap(({ suspect }) => suspect ?? []);
    if (suspects.length === 0) return;
    const decided = this.#paired.map(({ suspect }) => suspect);
    const paired = await pairSuspects(this.context, this.work, suspects, decided, this.#deadline);
    this.#paired.push(...paired);
    const hadTime = this.#paired.some(({ suspect }) => suspect.pairs.length > 0);
    for (const one of paired) {
      const outcome = this.outcomes.get(one.suspect.page);
      if (outcome) this.outcomes.set(one.suspect.page, await withPairs(this.context, outcome, one, hadTime));
    }
  }

  /** A suspect is not cleared by inference without a load of its own, so these are to be decided again. */
  takeClearedWithoutLoad(): Page[] {
    const isOpen = ({ suspect: { page }, comparison: { result, inferredFrom } }: Paired): boolean =>
      inferredFrom !== undefined &&
      result !== 'regressed' &&
      this.outcomes.get(page)?.measurement.isUntimed === true;
    const open = this.#paired.filter(isOpen);
    this.#paired = this.#paired.filter((one) => !open.includes(one));
    return open.map(({ suspect }) => suspect.page);
  }
}

/** Adds what pairs showed to a page's outcome. Of its two comparisons, the anchor's is reported only if it is worse. */
async function withPairs(
  { measurer, site }: AuditContext,
  outcome: Outcome,
  { suspect: { page, versions, pairs, against }, comparison }: Paired,
  hadTime: boolean,
): Promise<Outcome> {
  const hasOwnSettings = versions.candidate.target === page.target;
  const loads = hasOwnSettings ? pairs.filter(isWholePair).map(({ candidate }) => candidate) : [];
  const measurement = await measurer.withSamples(outcome.measurement, versions.candidate, loads);
  const { result } = comparison;
  const isWorse =
    result === 'regressed' || (result === 'inconclusive' && outcome.comparison?.result !== result);
  if (against === 'anchor' && !isWorse)
    return { ...outcome, measurement, anchor: hasOwnSettings ? outcome.anchor : null };

  // Otherwise a page could creep up, improve by a little, and so get a slower anchor.
  const sinceAnchor = unpairedChanges(
    { base: outcome.anchor?.samples ?? [], candidate: measurement.samples },
    site.compare,
  );
  const isBest = result === 'improved' && sinceAnchor.every(({ thresholds }) => thresholds < 1);
  const startsAgain = isBest || result === 'new' || (!hasOwnSettings && result !== 'regressed');
  return {
    ...outcome,
    measurement,
    comparison,
    anchor: startsAgain ? null : outcome.anchor,
    // A page that others left no time for uses up no attempt.
    attempts: (outcome.attempts ?? 0) + Number(pairs.length > 0 || !hadTime),
  };
}
