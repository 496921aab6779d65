import { forEachLimited } from '../../runtime/for-each-limited.js';
import { breakageOf, conclude, profilesOf } from '../../judge/conclude.js';
import { judge, needsOnlyPaints, nextToPair, type Judgement } from '../../judge/stats/judge.js';
import { hasPairs, type Method } from '../../judge/stats/suspect.js';
import { PROBE_MISSED, type Comparison } from '../../model/comparison.js';
import { sidesOf, type Pair } from '../../model/sample.js';
import type { Lab, PagePair, PageVersion } from '../measure/lab.js';
import type { AuditContext, Outcome, Page } from './page.js';
import type { PageWork } from './page-work.js';
import type { PageSuspect } from './suspect.js';
import { isWholePair } from '../../judge/probed-samples.js';
import { unpairedChanges } from '../../judge/unpaired.js';
import type { Screened } from './screen-page.js';

/** The pairs of one run, which share its time limit and its false-alarm rate. */
export class Pairing {
  #spentMs = 0;
  readonly #decided: PageSuspect[] = [];

  constructor(
    private readonly context: AuditContext,
    private readonly work: PageWork,
  ) {}

  /** The outcomes of the pages, with what pairs showed of the suspects. A page whose loads fail is left out. */
  async decide(pages: ReadonlyMap<Page, Screened>): Promise<Map<Page, Outcome>> {
    const judgements = await this.#pair([...pages.values()].flatMap(({ suspect }) => suspect ?? []));
    this.#decided.push(...judgements.keys());
    const hadTime = this.#decided.some(hasPairs);
    const outcomes = new Map(
      [...pages].flatMap(([page, { outcome, suspect }]) => (suspect ? [] : [[page, outcome] as const])),
    );
    for (const [suspect, judgement] of judgements) {
      const outcome = pages.get(suspect.page)?.outcome;
      if (outcome)
        outcomes.set(
          suspect.page,
          await withPairs(
            this.context,
            { ...outcome, profiles: profilesOf(judgement.inferredFrom ?? suspect) },
            suspect,
            conclude(suspect, judgement),
            hadTime,
          ),
        );
    }
    return outcomes;
  }

  /** Loads the pairs that the judge asks for, until it wants no more or the time is up. */
  async #pair(given: readonly PageSuspect[]): Promise<Map<PageSuspect, Judgement<PageSuspect>>> {
    const {
      site,
      runLog,
      measurer: { lab },
    } = this.context;
    const suspects = new Map(given.map((suspect) => [suspect.page, suspect]));
    while (suspects.size > 0) {
      const isTimeUp = this.#spentMs >= site.compare.maxTime;
      const judgements = judge([...this.#decided, ...suspects.values()], site.compare, { isTimeUp });
      for (const suspect of this.#decided) judgements.delete(suspect);
      const wanted = nextToPair(judgements);
      if (wanted.length === 0 || isTimeUp) return judgements;
      const start = performance.now();
      await forEachLimited(wanted.slice(0, lab.concurrency), lab.concurrency, async (suspect) => {
        const { page, path, pairs, sideBySide } = suspect;
        const label = `comparing ${path}, pair ${pairs.length + sideBySide.length + 1}`;
        runLog.progress({
          stage: 'audit',
          done: judgements.size - wanted.length,
          total: judgements.size,
          label,
        });
        const paired = await this.work.attempt(page, () =>
          withPair(lab, suspect, judgements.get(suspect)?.needs),
        );
        if (paired) suspects.set(page, paired);
        else suspects.delete(page);
      });
      this.#spentMs += performance.now() - start;
    }
    return new Map();
  }
}

/** A page that turns out not to load side by side is timed. */
async function withPair(lab: Lab, suspect: PageSuspect, method?: Method | null): Promise<PageSuspect> {
  const { pairs, sideBySide, versions } = suspect;
  if (method === 'side-by-side') {
    const [pair] = await lab.sideBySide([versions]);
    return pair && !('because' in pair)
      ? { ...suspect, sideBySide: [...sideBySide, pair] }
      : { ...suspect, methods: ['timed'], sideBySide: [] };
  }
  const paired = { ...suspect, pairs: [...pairs, await lab.pair(versionsToLoad(suspect), pairs.length)] };
  return { ...paired, breakage: breakageOf(paired) };
}

/** Adds what pairs showed to a page's outcome. A second comparison, as with its anchor, is reported only if it is worse. */
async function withPairs(
  { measurer, site }: AuditContext,
  outcome: Outcome,
  suspect: PageSuspect,
  comparison: Comparison,
  hadTime: boolean,
): Promise<Outcome> {
  const { page, versions, pairs, against } = suspect;
  const hasOwnSettings = versions.candidate.target === page.target;
  const whole = sidesOf(pairs.filter(isWholePair));
  const loads = [...outcome.loads, ...(hasOwnSettings ? whole.candidate : [])].slice(0, page.target.samples);
  const { result } = comparison;
  const isWorse =
    result === 'regressed' || (result === 'inconclusive' && outcome.comparison?.result !== result);
  if (outcome.comparison && !isWorse)
    return { ...outcome, loads, anchor: hasOwnSettings ? outcome.anchor : null };

  const base =
    pairs.length > 0
      ? await measurer.measurementOf(versions.base, whole.base.slice(0, page.target.samples))
      : outcome.base;
  // Otherwise a page could creep up, improve by a little, and so get a slower anchor.
  const sinceAnchor = unpairedChanges(
    { base: outcome.anchor?.samples ?? [], candidate: loads },
    site.compare,
  );
  const isBest = result === 'improved' && sinceAnchor.every(({ thresholds }) => thresholds < 1);
  const startsAgain = isBest || result === 'new' || (!hasOwnSettings && result !== 'regressed');
  return {
    ...outcome,
    evidence: hasPairs(suspect) ? 'paired' : outcome.evidence,
    comparison,
    loads,
    base: against === 'anchor' ? outcome.base : base,
    anchor: startsAgain ? null : outcome.anchor,
    since: comparison.caveat === PROBE_MISSED ? versions.base.siteVersion.commit : null,
    // A page that others left no time for uses up no attempt.
    attempts: (outcome.attempts ?? 0) + Number(hasPairs(suspect) || !hadTime),
  };
}

/** LCP is the largest paint, so a load that has one as large as its probe and all earlier loads had is taken to have it. */
function versionsToLoad(suspect: PageSuspect): PagePair {
  const { versions, pairs } = suspect;
  // A page may have broken after its last paint, which a load that ends early would not see.
  const first = (side: keyof Pair): PageVersion => ({
    ...versions[side],
    withScreenshot: true,
    ...(suspect.breakage !== 'none' && { probe: null }),
  });
  if (pairs.length === 0) return { base: first('base'), candidate: first('candidate') };
  if (!needsOnlyPaints(suspect)) return versions;
  const untilLcp = (side: keyof Pair): PageVersion => {
    const sizes = pairs.map((pair) => pair[side].content?.lcpSize ?? 0);
    return { ...versions[side], untilLcpSize: Math.max(versions[side].probe?.lcpSize ?? 0, ...sizes) };
  };
  return { base: untilLcp('base'), candidate: untilLcp('candidate') };
}
