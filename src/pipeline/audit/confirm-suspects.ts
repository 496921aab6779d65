import { inTurns } from '../../for-each-limited.js';
import { causeKey, rankCauses } from '../../judge/causes/rank.js';
import { screen } from '../../judge/screen.js';
import { Confirmer, type Suspect } from '../../judge/stats/confirm.js';
import type { Comparison } from '../../model/comparison.js';
import { METRIC_NAMES } from '../../model/metrics.js';
import { sidesOf } from '../../model/sample.js';
import type { Edition } from '../../model/site-version.js';
import type { Target } from '../../pages/target.js';
import type { Loader } from '../measure/measurer.js';
import type { Work } from '../run-context.js';
import type { Doubt, Examined } from './screen-page.js';

/** One page on its way through an audit. */
export interface PageState {
  target: Target;
  /** null if it could not be measured. */
  examined: Examined | null;
  /** What loading it threw. */
  error: unknown;
}

interface Case extends Suspect {
  state: PageState;
  page: Examined;
  doubt: Doubt;
}

/** Loads the suspect pages in pairs, and writes what that shows into their comparisons. */
export async function resolveDoubts(
  work: Work,
  loader: Loader,
  edition: Edition,
  states: readonly PageState[],
): Promise<void> {
  const { site, journal, signal } = work;
  const cases = states.flatMap((state) => casesOf(state, loader, edition));
  const deadline = performance.now() + site.compare.maxTime;
  const confirmer = new Confirmer(cases, site.compare, () => deadline - performance.now());
  const [paired, unpaired] = [new Set<Examined>(), new Set<Examined>()];
  await inTurns(confirmer.suspects, loader.lab.width, async (suspect, done) => {
    const { state, page, doubt } = suspect;
    const { path, profile } = state.target;
    const settled =
      page.comparison?.result === 'regressed' &&
      (doubt.against === 'anchor' || page.comparison.against === 'baseline');
    if (state.error || settled) return;
    journal.progress({ stage: 'audit', done, total: cases.length, label: `comparing ${path}` });
    try {
      const { result, metrics, pairs, supportedBy } = await confirmer.confirm(suspect);
      (pairs.length > 0 ? paired : unpaired).add(page);
      const worse = METRIC_NAMES.filter((name) => metrics[name]?.result === 'regressed');
      const causes = worse.length > 0 ? rankCauses(sidesOf(pairs), profile, worse) : [];
      const found = {
        result,
        against: doubt.against,
        metrics,
        causes,
        ...(doubt.caveat && { caveat: doubt.caveat }),
      };
      if (outweighs(found, page.comparison)) {
        page.comparison = found;
        page.supportedBy = supportedBy.map((other) => other.page.measurement.id);
      }
      if (page.comparison?.result === 'improved' && isNoWorseThanAnchor(page, work, state.target))
        page.anchor = page.measurement;
    } catch (error) {
      signal.throwIfAborted();
      state.error = error;
    }
  });
  // A page for which the others left no time has not had its try.
  for (const page of paired.size > 0 ? paired : unpaired) page.attempts++;
}

function casesOf(state: PageState, loader: Loader, edition: Edition): Case[] {
  const { target, examined: page } = state;
  if (!page) return [];
  const slowedAtOnce = page.doubts.some(
    ({ against, suspicions: [lead] }) =>
      against === 'baseline' && lead?.direction === 'slower' && lead.strength >= 1,
  );
  return page.doubts.map((doubt) => {
    const { sides, thresholds, against } = doubt;
    // A step that is large by itself also shows against the anchor. It is tested first, and as what it is.
    const suspicions = doubt.suspicions.map((s) =>
      against === 'anchor' && slowedAtOnce ? { ...s, strength: 0 } : s,
    );
    const direction = suspicions[0]?.direction;
    const metrics = suspicions
      .filter((suspicion) => suspicion.direction === direction)
      .map(({ metric }) => metric);
    const forward = direction === 'slower' ? sides : { base: sides.candidate, candidate: sides.base };
    const [cause] = rankCauses(forward, target.profile, metrics);
    return {
      state,
      page,
      doubt,
      suspicions,
      thresholds,
      causeKey:
        cause && cause.kind !== 'lcp-part' ? `${against} ${target.profile.name} ${causeKey(cause)}` : null,
      loadPairs: (terms) =>
        loader.lab.pairs(doubt.target, { base: doubt.edition, candidate: edition }, terms),
    };
  });
}

/** Of a page's two comparisons the worse one is reported; of two alike, the one with the baseline. */
function outweighs(found: Comparison, current: Comparison | null): boolean {
  const weight = ({ result }: Comparison): number =>
    result === 'regressed' ? 2 : Number(result === 'inconclusive');
  const lead = weight(found) - (current ? weight(current) : 0);
  return lead > 0 || (lead === 0 && found.against === 'baseline');
}

/** Otherwise a page could creep up, improve by a little, and so start afresh from higher up. */
function isNoWorseThanAnchor(
  { anchor, measurement }: Examined,
  { site }: Work,
  { profile }: Target,
): boolean {
  const sides = { base: anchor.samples, candidate: measurement.samples };
  return screen(sides, profile, site.compare).every(({ direction }) => direction === 'faster');
}
