// Turns the judge's result into a page's comparison. It adds the causes, and overrules the timings where they mislead:
// for a page that broke, that shows less than it did, or whose baseline had files blocked.
import type { Profile } from '../config/schema/profiles.js';
import type { Notice } from '../runtime/errors.js';
import { median } from '../util/math.js';
import { NEW_PAGE, PROBE_MISSED, type Cause, type Comparison } from '../model/comparison.js';
import { metricNamesIn, PAINT_METRICS, roundMetric } from '../model/metrics.js';
import { sidesOf, valuesOf, type Pair, type Sides } from '../model/sample.js';
import { describeChange } from '../model/text/describe.js';
import { findBreakage, findUnfetched } from './causes/breakage.js';
import { fullLoadWarning } from './causes/journey-causes.js';
import { lostContentWarning } from './causes/lost-content.js';
import { causeKey, rankCauses } from './causes/rank.js';
import { unmeasuredBase } from './causes/unmeasured-base.js';
import { isWholePair } from './probed-samples.js';
import type { Judgement, Suspect } from './stats/judge.js';
import { listSome } from '../util/words.js';

/** All loads of one comparison. */
export interface Evidence {
  path: string;
  profile: Profile;
  against: Comparison['against'];
  caveat: Notice | undefined;
  /** The timed loads that are not paired. */
  loads: Sides;
  probes: Sides | null;
  pairs: readonly Pair[];
}

type Case = Evidence & Pick<Suspect, 'confirmed'>;

/** The ways in which a page broke. One timed load could be chance, so its probes or its pairs must show them too. */
export function provenBreakage({ loads, probes, pairs }: Evidence): Cause[] {
  const more = probes ?? (pairs.length > 0 ? sidesOf(pairs) : null);
  return more && findBreakage(more).length > 0 ? findBreakage(loads) : [];
}

/** `judgement` is not needed for a page that broke. */
export function conclude(evidence: Case, judgement: Judgement<Case> | undefined): Comparison {
  const { against, caveat, loads, probes, confirmed } = evidence;
  const broken = provenBreakage(evidence);
  const result = broken.length > 0 || !judgement ? 'regressed' : judgement.result;
  const noted = caveat && (caveat !== PROBE_MISSED || result === 'regressed') && { caveat };
  if (broken.length > 0 || !judgement) return { result, against, metrics: {}, causes: broken, ...noted };

  const { inferredFrom: source, stillStands } = judgement;
  const metrics =
    stillStands && confirmed ? confirmed : source ? withOwnBase(judgement.metrics, loads) : judgement.metrics;
  const comparison: Comparison = {
    result,
    against,
    metrics,
    // A page that has never been timed shows no inferred change, but its causes are ranked by it.
    causes: result === 'regressed' ? causesOf(evidence, { ...judgement.metrics, ...metrics }, source) : [],
    ...(source && { inferredFrom: source.path, pairedPages: [source.path] }),
    ...(stillStands && { caveat: stillStanding(metrics, judgement.metrics) }),
    ...noted,
  };
  if (result === 'regressed') {
    const unfair = unmeasuredBase(probes ?? loads, comparison.causes[0]);
    return unfair ? { ...NEW_PAGE, caveat: unfair } : comparison;
  }
  const unknown = unknownCost(probes ?? loads);
  if (unknown) return { ...comparison, result: 'inconclusive', metrics: {}, caveat: unknown };
  const fullLoad = fullLoadWarning(loads);
  return withLostContent({ ...(fullLoad && { caveat: fullLoad }), ...comparison }, probes ?? loads);
}

/** A page is not shown to be no slower by loads that lack a file which only it waits for. */
function unknownCost(sides: Sides): Notice | null {
  const urls = findUnfetched(sides).flatMap(({ url }) => url ?? []);
  const message = `It now depends on ${listSome(urls, 3)}, which could not be fetched, so it may be slower than it was measured.`;
  return urls.length > 0 ? { code: 'cost-unknown', message } : null;
}

/** A page that shows less than it did has not improved. */
export function withLostContent(comparison: Comparison, sides: Sides): Comparison {
  const lost = comparison.against === 'baseline' ? lostContentWarning(sides) : null;
  if (!lost) return comparison;
  const notImproved = <T extends string>(result: T): T | 'unchanged' =>
    result === 'improved' ? 'unchanged' : result;
  const metrics = Object.entries(comparison.metrics).map(([name, change]) => [
    name,
    change && { ...change, result: notImproved(change.result) },
  ]);
  return {
    ...comparison,
    result: notImproved(comparison.result),
    metrics: Object.fromEntries(metrics) as Comparison['metrics'],
    caveat: lost,
  };
}

/** Inferred changes, each with this page's own base value in place of the paired page's. */
function withOwnBase(metrics: Comparison['metrics'], { base }: Sides): Comparison['metrics'] {
  return Object.fromEntries(
    metricNamesIn(metrics).flatMap((name) => {
      const [change, own] = [metrics[name], median(valuesOf(base, name))];
      return change && !Number.isNaN(own) ? [[name, { ...change, base: roundMetric(name, own) }]] : [];
    }),
  );
}

/** A page's own causes. Where its result is inferred, the one that the paired page has comes first. */
function causesOf(evidence: Evidence, metrics: Comparison['metrics'], source: Evidence | undefined): Cause[] {
  const worse = metricNamesIn(metrics).filter((name) => metrics[name]?.result === 'regressed');
  const rank = ({ pairs, loads, probes, profile }: Evidence): Cause[] => {
    const isTimed = valuesOf(loads.candidate, 'ttfb').length > 0;
    const covering = worse.every((name) => PAINT_METRICS.includes(name)) ? pairs : pairs.filter(isWholePair);
    return rankCauses(
      covering.length > 0 ? sidesOf(covering) : isTimed ? loads : (probes ?? loads),
      profile,
      worse,
    );
  };
  const [own, [shared]] = [rank(evidence), source ? rank(source) : []];
  if (!shared) return own;
  const isShared = (cause: Cause): boolean => causeKey(cause) === causeKey(shared);
  // Probes have no times of scripts, so a page that was not timed cannot rank one by itself.
  const loadsIt = evidence.loads.candidate[0]?.resources.some(({ url }) => url === shared.url);
  const first = own.find(isShared) ?? (loadsIt ? shared : undefined);
  return first ? [first, ...own.filter((cause) => !isShared(cause))] : own;
}

function stillStanding(confirmed: Comparison['metrics'], today: Comparison['metrics']): Notice {
  const changes = metricNamesIn(today).flatMap((name) =>
    confirmed[name]?.result === 'regressed' && today[name] ? describeChange(name, today[name]) : [],
  );
  const why =
    changes.length > 0
      ? `Today's pairs do not show that it is gone: ${changes.join(', ')}`
      : 'There was no time left for new pairs';
  return { code: 'confirmed-earlier', message: `An earlier run confirmed this regression. ${why}.` };
}
