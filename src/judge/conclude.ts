// Turns the judge's result into a page's comparison. It adds the causes, and overrules the timings where they mislead:
// for a page that broke, that shows less than it did, or whose baseline had files blocked.
import type { Profile } from '../config/schema/profiles.js';
import type { Notice } from '../runtime/errors.js';
import { NEW_PAGE, PROBE_MISSED, type Cause, type Comparison } from '../model/comparison.js';
import { metricNamesIn, PAINT_METRICS } from '../model/metrics.js';
import { sidesOf, type Pair, type Sides } from '../model/sample.js';
import { describeChange } from '../model/text/describe.js';
import { findBreakage, findUnfetched } from './causes/breakage.js';
import { fullLoadWarning } from './causes/journey-causes.js';
import { lostContentWarning } from './causes/lost-content.js';
import { causeKey, mergeCauses, rankCauses } from './causes/rank.js';
import { unmeasuredBase } from './causes/unmeasured-base.js';
import { isWholePair } from './probed-samples.js';
import type { Judgement } from './stats/judge.js';
import { methodOf, type Paired, type Suspect } from './stats/suspect.js';
import { listSome } from '../util/words.js';
import type { Thresholds } from './threshold.js';

/** All loads of one comparison. */
export interface Evidence extends Paired {
  path: string;
  profile: Profile;
  thresholds: Thresholds;
  against: Comparison['against'];
  caveat: Notice | undefined;
  /** What made it a suspect: a probe of each side, or else a timed load of each. */
  first: Sides;
  /** The side-by-side pairs among those probes. They chose it for pairing, so they do not decide it. */
  screened: readonly Pair[];
}

type Case = Evidence & Pick<Suspect, 'confirmed' | 'breakage'>;

/** One load could be chance, so a page has broken only if a pair shows it too. */
export function breakageOf({ first, pairs }: Pick<Evidence, 'first' | 'pairs'>): Suspect['breakage'] {
  if (findBreakage(first).length === 0) return 'none';
  if (pairs.length === 0) return 'suspected';
  return findBreakage(sidesOf(pairs)).length > 0 ? 'proven' : 'none';
}

export function conclude(evidence: Case, judgement: Judgement<Case>): Comparison {
  const { against, caveat, first, pairs, confirmed, breakage } = evidence;
  const { result, inferredFrom: source, stillStands } = judgement;
  const noted = caveat && (caveat !== PROBE_MISSED || result === 'regressed') && { caveat };
  const inferred = source && { inferredFrom: source.path, pairedPages: [source.path] };
  if (result === 'regressed' && breakage !== 'none' && (source ?? evidence).breakage === 'proven') {
    const causes = findBreakage(pairs.length > 0 ? sidesOf(pairs) : first);
    return { result, against, metrics: {}, causes, ...inferred, ...noted };
  }

  const metrics = stillStands && confirmed ? confirmed : judgement.metrics;
  const comparison: Comparison = {
    result,
    against,
    metrics,
    causes: result === 'regressed' ? causesOf(evidence, metrics, source) : [],
    ...inferred,
    ...(stillStands && { caveat: stillStanding(metrics, judgement.metrics) }),
    ...noted,
  };
  if (result === 'regressed') {
    const unfair = unmeasuredBase(first, comparison.causes[0]);
    return unfair ? { ...NEW_PAGE, caveat: unfair } : comparison;
  }
  const unknown = unknownCost(first);
  if (unknown) return { ...comparison, result: 'inconclusive', metrics: {}, caveat: unknown };
  const fullLoad = fullLoadWarning(first);
  return withLostContent({ ...(fullLoad && { caveat: fullLoad }), ...comparison }, first);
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

/** Its side-by-side loads, if it has any. */
export function profilesOf({ screened, sideBySide }: Evidence): Sides | undefined {
  return screened.length + sideBySide.length > 0 ? sidesOf([...screened, ...sideBySide]) : undefined;
}

/** A page's own causes. Where its result is inferred, the one that the paired page has comes first. */
function causesOf(evidence: Evidence, metrics: Comparison['metrics'], source: Evidence | undefined): Cause[] {
  const worse = metricNamesIn(metrics).filter((name) => metrics[name]?.result === 'regressed');
  const rank = (page: Evidence): Cause[] => {
    const { pairs, first, profile, thresholds } = page;
    const timed = worse.filter((name) => methodOf(page, name) === 'timed');
    const byWork = worse.filter((name) => !timed.includes(name));
    const covering = timed.every((name) => PAINT_METRICS.includes(name)) ? pairs : pairs.filter(isWholePair);
    const ofTimed = rankCauses(covering.length > 0 ? sidesOf(covering) : first, profile, timed, thresholds);
    if (byWork.length === 0) return ofTimed;
    const ofWork = rankCauses(profilesOf(page) ?? first, profile, byWork, thresholds);
    return timed.length === 0 ? ofWork : mergeCauses(ofTimed, ofWork);
  };
  const own = rank(evidence);
  const [shared] = source ? rank(source) : [];
  if (!shared) return own;
  const isShared = (cause: Cause): boolean => causeKey(cause) === causeKey(shared);
  // Probes have no times of scripts, so a page that was not timed cannot rank one by itself.
  const loadsIt = evidence.first.candidate[0]?.resources.some(({ url }) => url === shared.url);
  const borrowed = { ...shared, deltaMs: null, text: `as on ${source?.path}, ${shared.text}` };
  const lead = own.find(isShared) ?? (loadsIt ? borrowed : undefined);
  return lead ? [lead, ...own.filter((cause) => !isShared(cause))] : own;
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
