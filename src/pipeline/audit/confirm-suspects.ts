import { forEachLimited } from '../../for-each-limited.js';
import { causeKey, rankCauses } from '../../judge/causes/rank.js';
import { screen } from '../../judge/screen.js';
import { Confirmer, type Suspect } from '../../judge/stats/confirm.js';
import type { Comparison } from '../../model/comparison.js';
import { METRIC_NAMES } from '../../model/metrics.js';
import { sidesOf } from '../../model/sample.js';
import type { SiteVersion } from '../../model/site-version.js';
import type { Target } from '../../pages/target.js';
import type { Measurer } from '../measure/measurer.js';
import type { RunContext } from '../run-context.js';
import type { SuspectComparison, ScreenedPage } from './screen-page.js';

/** One page on its way through an audit. */
export interface PageState {
  target: Target;
  /** null if it could not be measured. */
  screened: ScreenedPage | null;
  /** What loading it threw. */
  error: unknown;
}

interface SuspectPage extends Suspect {
  state: PageState;
  page: ScreenedPage;
  suspected: SuspectComparison;
}

/** Loads the suspect pages in pairs, and writes what that shows into their comparisons. */
export async function confirmSuspects(
  context: RunContext,
  measurer: Measurer,
  siteVersion: SiteVersion,
  states: readonly PageState[],
): Promise<void> {
  const { site, runLog, signal } = context;
  const suspectPages = states.flatMap((state) => suspectPagesOf(state, measurer, siteVersion));
  const deadline = performance.now() + site.compare.maxTime;
  const confirmer = new Confirmer(suspectPages, site.compare, () => deadline - performance.now());
  const [paired, unpaired] = [new Set<ScreenedPage>(), new Set<ScreenedPage>()];
  await forEachLimited(confirmer.suspects, measurer.lab.width, async (suspect, done) => {
    const { state, page, suspected } = suspect;
    const { path, profile } = state.target;
    const settled =
      page.comparison?.result === 'regressed' &&
      (suspected.against === 'anchor' || page.comparison.against === 'baseline');
    if (state.error || settled) return;
    runLog.progress({ stage: 'audit', done, total: suspectPages.length, label: `comparing ${path}` });
    try {
      const { result, metrics, pairs, supportedBy } = await confirmer.confirm(suspect);
      (pairs.length > 0 ? paired : unpaired).add(page);
      const worse = METRIC_NAMES.filter((name) => metrics[name]?.result === 'regressed');
      const causes = worse.length > 0 ? rankCauses(sidesOf(pairs), profile, worse) : [];
      const found = {
        result,
        against: suspected.against,
        metrics,
        causes,
        ...(suspected.caveat && { caveat: suspected.caveat }),
      };
      if (outweighs(found, page.comparison)) {
        page.comparison = found;
        page.supportedBy = supportedBy.map((other) => other.page.measurement.id);
      }
      if (page.comparison?.result === 'improved' && isNoWorseThanAnchor(page, context, state.target))
        page.anchor = page.measurement;
    } catch (error) {
      signal.throwIfAborted();
      state.error = error;
    }
  });
  // A page for which the others left no time has not had its try.
  for (const page of paired.size > 0 ? paired : unpaired) page.attempts++;
}

function suspectPagesOf(state: PageState, measurer: Measurer, siteVersion: SiteVersion): SuspectPage[] {
  const { target, screened: page } = state;
  if (!page) return [];
  const slowedAtOnce = page.suspects.some(
    ({ against, suspectMetrics: [lead] }) =>
      against === 'baseline' && lead?.direction === 'slower' && lead.strength >= 1,
  );
  return page.suspects.map((suspected) => {
    const { sides, thresholds, against } = suspected;
    // A step that is large by itself also shows against the anchor. It is tested first, and as what it is.
    const suspectMetrics = suspected.suspectMetrics.map((s) =>
      against === 'anchor' && slowedAtOnce ? { ...s, strength: 0 } : s,
    );
    const direction = suspectMetrics[0]?.direction;
    const metrics = suspectMetrics
      .filter((suspectMetric) => suspectMetric.direction === direction)
      .map(({ metric }) => metric);
    const forward = direction === 'slower' ? sides : { base: sides.candidate, candidate: sides.base };
    const [cause] = rankCauses(forward, target.profile, metrics);
    return {
      state,
      page,
      suspected,
      suspectMetrics,
      thresholds,
      causeKey:
        cause && cause.kind !== 'lcp-part' ? `${against} ${target.profile.name} ${causeKey(cause)}` : null,
      loadPairs: (stoppingRule) =>
        measurer.lab.pairs(
          suspected.target,
          { base: suspected.siteVersion, candidate: siteVersion },
          stoppingRule,
        ),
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
  { anchor, measurement }: ScreenedPage,
  { site }: RunContext,
  { profile }: Target,
): boolean {
  const sides = { base: anchor.samples, candidate: measurement.samples };
  return screen(sides, profile, site.compare).every(({ direction }) => direction === 'faster');
}
