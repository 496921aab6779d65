// The judge of a run: a pure function from what is known of its suspects to their results, and to the pairs that are
// still needed. docs/verdicts.md has the method and its error bounds.
import type { CompareOptions } from '../../config/schema/compare.js';
import type { Comparison, Result } from '../../model/comparison.js';
import { metricNamesIn, PAINT_METRICS, type MetricName } from '../../model/metrics.js';
import { groupBy } from '../../util/groups.js';
import { sum } from '../../util/math.js';
import { thresholdOf } from '../threshold.js';
import { decide, isBelow, type ErrorRates, type PairedChange, type Test } from './decide.js';
import { changesOf, hasPairs, methodOf, pairsOf, riseOf, type Method, type Suspect } from './suspect.js';

export interface Judgement<S> {
  result: Result;
  metrics: Comparison['metrics'];
  /** The page whose pairs confirmed what this one's probes show. */
  inferredFrom?: S;
  /** It is `regressed` only because its pairs do not show that the earlier regression is gone. */
  stillStands?: boolean;
  /** The kind of pair that it still needs. */
  needs: Method | null;
}

type Options = Pick<CompareOptions, 'falseAlarmRate' | 'maxPairs'>;

/** Where pairs have not cleared a change, no more than this many of its pages are paired, and one for each further metric. */
const MAX_PAIRED_PAGES = 3;
const NOT_PAIRED = { result: 'inconclusive', metrics: {} } as const;

/**
 * The result of each suspect as it stands. It is final once none wants pairs. With `isTimeUp`, no more pairs will come,
 * so a change that is expected gets the last look that it would have had at `maxPairs`.
 */
export function judge<S extends Suspect>(
  suspects: readonly S[],
  options: Options,
  { isTimeUp = false } = {},
): Map<S, Judgement<S>> {
  const groups = groupsOf(suspects);
  const tested = groups.flatMap((members) =>
    members.filter((member, index) => index === 0 || hasPairs(member)),
  );
  const { falseAlarmRate, maxPairs } = options;
  // A page without pairs gets no last look, and so needs no share of it.
  const looked = tested.filter(hasPairs);
  const limits = {
    ...errorRatesOf(tested, falseAlarmRate),
    lastLook: isTimeUp ? errorRatesOf(looked, falseAlarmRate) : undefined,
    maxPairs,
  };

  const onTheirOwn = new Map(
    groups
      .flat()
      .filter((member) => hasPairs(member) || member.confirmed !== null)
      .map((member) => [member, onOwnPairs<S>(member, limits)]),
  );
  return new Map(groups.flatMap((members) => judgeGroup(members, onTheirOwn)));
}

/** One page of a change is paired to the end before another begins, since its result may settle the others. */
function judgeGroup<S extends Suspect>(
  members: readonly S[],
  onTheirOwn: ReadonlyMap<S, Judgement<S>>,
): [S, Judgement<S>][] {
  const paired = members.flatMap((suspect) => {
    const judgement = onTheirOwn.get(suspect);
    return judgement ? [{ suspect, judgement }] : [];
  });
  const settled = paired.filter(({ judgement }) => !judgement.needs);
  const isCleared = settled.every(({ judgement }) => /unchanged|improved/.test(judgement.result));
  const tried = new Set(settled.flatMap(({ suspect }) => slowerMetricsOf(suspect)));
  const mayBegin = (member: S): boolean =>
    isCleared ||
    settled.length < MAX_PAIRED_PAGES ||
    slowerMetricsOf(member).some((name) => !tried.has(name));
  let hasTurn = settled.length === paired.length;
  return members.map((member) => {
    const [inferred] = settled.flatMap(
      ({ suspect, judgement }) => infer(member, suspect, judgement, isCleared) ?? [],
    );
    const known = onTheirOwn.get(member) ?? inferred;
    const needs = !known && hasTurn && mayBegin(member) ? (member.methods[0] ?? null) : null;
    hasTurn &&= !needs;
    return [member, known ?? { ...NOT_PAIRED, needs }];
  });
}

/** The metrics that a page's probes show to be a threshold worse. */
function slowerMetricsOf({ shown }: Suspect): string[] {
  return Object.keys(shown).filter((name) => shown[name as MetricName]?.result === 'regressed');
}

/**
 * The result of a page without pairs is what its own probes say, once another page's pairs have borne such probes out.
 * They must show a regression themselves, and clear it only if they expect less than the threshold.
 */
function infer<S extends Suspect>(
  member: S,
  source: S,
  judgement: Judgement<S>,
  isCleared: boolean,
): Judgement<S> | null {
  const { result, stillStands } = judgement;
  const confirmed = (stillStands && source.confirmed) || judgement.metrics;
  const shown = Object.entries(member.shown).filter(
    ([metric, own]) => own?.result === result && confirmed[metric as MetricName]?.result === result,
  );
  const found = { result, metrics: Object.fromEntries(shown), inferredFrom: source, needs: null };
  if (result === 'regressed')
    return shown.length > 0 || (source.breakage === 'proven' && member.breakage === 'suspected')
      ? found
      : null;
  const isCovered =
    member.estimate <= source.estimate && member.signs.every((sign) => source.signs.includes(sign));
  if (!isCleared || !isCovered || member.estimate >= 1) return null;
  return shown.length > 0 ? found : { result: 'unchanged', metrics: {}, needs: null };
}

/**
 * Splits the false alarm rate among the metrics that could fail the run (a Bonferroni correction). Those whose mean is
 * under half of the threshold have a p-value above 1/2. They may be left out if the rate is halved:
 * Zhao, Small and Su (2019), https://doi.org/10.1080/01621459.2018.1497499
 */
function errorRatesOf(tested: readonly Suspect[], falseAlarmRate: number): ErrorRates {
  const contenders = sum(
    tested.map((suspect) =>
      !hasPairs(suspect)
        ? 1
        : changesOf(suspect).filter(({ mean, threshold }) => mean > threshold / 2).length,
    ),
  );
  return {
    errorRate: falseAlarmRate / (2 * Math.max(1, contenders)),
    countErrorRate: falseAlarmRate / (2 * Math.max(1, tested.length)),
  };
}

/** The suspects that want pairs. The likeliest regression is first, so that the time goes to it. */
export function nextToPair<S extends Suspect>(judgements: ReadonlyMap<S, Judgement<S>>): S[] {
  const urgencyOf = (suspect: S): number =>
    hasPairs(suspect) ? Math.max(...changesOf(suspect).map(riseOf)) : suspect.estimate;
  const wanted = [...judgements].flatMap(([suspect, { needs }]) => (needs ? [suspect] : []));
  return wanted.sort((a, b) => Number(urgencyOf(b) > urgencyOf(a)) - Number(urgencyOf(b) < urgencyOf(a)));
}

/**
 * Whether a page's next pair may end at LCP, which spares it hydration and prefetches. It may if only paints are expected
 * to be slower, while one of those has risen by its threshold and further than any other metric. So a page's first pair
 * is whole, and so are those that clear it.
 */
export function needsOnlyPaints(suspect: Suspect): boolean {
  const { suspicions, confirmed } = suspect;
  const isExpected = ({ metric }: PairedChange): boolean =>
    (suspicions[metric] ?? suspicions.others) === 'expected' || confirmed?.[metric]?.result === 'regressed';
  const isPaint = ({ metric }: PairedChange): boolean => PAINT_METRICS.includes(metric);
  const changes = changesOf(suspect).filter(({ metric }) => methodOf(suspect, metric) === 'timed');
  const rise = Math.max(...changes.filter(isPaint).filter(isExpected).map(riseOf));
  return (
    rise >= 1 && changes.every((change) => isPaint(change) || (!isExpected(change) && riseOf(change) < rise))
  );
}

/** The suspects of each change, in the order of pairing. One without probes is a group of its own. */
function groupsOf<S extends Suspect>(suspects: readonly S[]): S[][] {
  return [...groupBy(suspects, (suspect) => suspect.changeKey ?? suspect).values()].map(inPairingOrder);
}

/** Of the pages that show about the largest slowdown, the one that paints soonest has the shortest and steadiest loads. */
function inPairingOrder<S extends Suspect>(members: readonly S[]): S[] {
  const sizeOf = ({ estimate }: S): number => Math.min(estimate, Number.MAX_VALUE);
  const shows = ({ shown }: S, result: Result): boolean =>
    Object.values(shown).some((change) => change?.result === result);
  const half = Math.max(...members.filter((member) => shows(member, 'regressed')).map(sizeOf)) / 2;
  const paintOf = (member: S): number =>
    shows(member, 'regressed') && sizeOf(member) >= half ? member.probedLcp : Infinity;
  return members.toSorted(
    (a, b) =>
      paintOf(a) - paintOf(b) ||
      sizeOf(b) - sizeOf(a) ||
      b.signs.length - a.signs.length ||
      Number(shows(b, 'improved')) - Number(shows(a, 'improved')),
  );
}

function onOwnPairs<S>(suspect: Suspect, limits: Omit<Test, 'suspicion'>): Judgement<S> {
  const { suspicions, confirmed, shown, breakage, methods, thresholds } = suspect;
  if (breakage === 'proven') return { result: 'regressed', metrics: {}, needs: null };
  const changes = changesOf(suspect);
  const decisions = changes.map((change) => ({
    change,
    ...decide(change, { ...limits, suspicion: suspicions[change.metric] ?? suspicions.others }),
  }));
  const metrics: Comparison['metrics'] = {};
  for (const { change, comparison } of decisions)
    metrics[change.metric] =
      methodOf(suspect, change.metric) === 'timed' ? comparison : { ...comparison, sideBySide: true };
  const has = (result: Result): boolean => decisions.some(({ comparison }) => comparison.result === result);
  const undecided = decisions.filter(({ needsPairs }) => needsPairs).map(({ change }) => change);
  const untried = methods.filter((method) => pairsOf(suspect, method).length === 0);
  const nextFor = (open: readonly MetricName[], others: readonly Method[] = []): Method | null =>
    methods.find(
      (method) =>
        [...open.map((metric) => methodOf(suspect, metric)), ...others].includes(method) &&
        pairsOf(suspect, method).length < limits.maxPairs,
    ) ?? null;

  if (has('regressed')) {
    // Another metric that has clearly risen is decided too, since it may be the one that names the cause.
    const risenInPairs = undecided.filter((change) => riseOf(change) >= 2).map(({ metric }) => metric);
    const risenInProbes = metricNamesIn(shown).filter((metric) => {
      const { base = 0, delta = 0 } = shown[metric] ?? {};
      return (
        untried.includes(methodOf(suspect, metric)) && delta >= 2 * thresholdOf(metric, base, thresholds)
      );
    });
    return { result: 'regressed', metrics, needs: nextFor([...risenInPairs, ...risenInProbes]) };
  }

  // A regression that an earlier run confirmed is gone once it is shown to be under the threshold, or under half its size.
  const standing = metricNamesIn(confirmed ?? {}).filter((metric) => {
    const was = confirmed?.[metric];
    const now = changes.find((change) => change.metric === metric);
    if (was?.result !== 'regressed') return false;
    return now
      ? !isBelow(now, Math.max(now.threshold, was.delta / 2), limits.maxPairs)
      : untried.includes(methodOf(suspect, metric));
  });
  const needs = nextFor([...standing, ...undecided.map(({ metric }) => metric)], untried);
  if (standing.length > 0) return { result: 'regressed', metrics, stillStands: true, needs };
  const isOpen = untried.length > 0 || has('inconclusive');
  return { result: isOpen ? 'inconclusive' : has('improved') ? 'improved' : 'unchanged', metrics, needs };
}
