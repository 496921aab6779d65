// The judge of a run: a pure function from what is known of its suspects to their results, and to the pairs that are
// still needed. docs/verdicts.md has the method and its error bounds.
import type { CompareOptions } from '../../config/schema/compare.js';
import { median, sum } from '../../util/math.js';
import type { Comparison, MetricComparison, Result } from '../../model/comparison.js';
import { PAINT_METRICS, type MetricName } from '../../model/metrics.js';
import { metricNamesOf, sidesOf, type Pair } from '../../model/sample.js';
import type { Thresholds } from '../threshold.js';
import {
  decide,
  isBelow,
  pairedChange,
  type ErrorRates,
  type PairedChange,
  type Suspicion,
  type Test,
} from './decide.js';

/** One page that may have changed, against its baseline or its anchor. */
export interface Suspect {
  thresholds: Thresholds;
  /**
   * Names its class: the pages with the same template, changed files and suspect metrics. One of them is paired for all.
   * null if only its own pairs count.
   */
  classKey: string | null;
  /** The same whatever the template. null unless counts alone make the page a threshold slower. */
  slowdownKey: string | null;
  /** Its largest expected change, as a multiple of the threshold. It orders the pairing, and limits what is inferred. */
  estimate: number;
  /** Its probe's LCP, in ms. Infinite without one. */
  probedLcp: number;
  /** By metric; `others` is for those that are not listed. */
  suspicions: Partial<Record<MetricName, Suspicion>> & { others: Suspicion };
  /** Its probes count added script work that is worth at least the threshold. */
  hasMoreWork: boolean;
  /** By metric: its timed loads in this run, minus its stored ones. That can get it pairs of its own, but not a result. */
  unpaired: Partial<Record<MetricName, number>>;
  /** The regression that an earlier run confirmed against the same base. */
  confirmed: Comparison['metrics'] | null;
  pairs: readonly Pair[];
}

export interface Judgement<S> {
  result: Result;
  metrics: Comparison['metrics'];
  /** The page whose pairs gave the result. */
  inferredFrom?: S;
  /** It is `regressed` only because its pairs do not show that the earlier regression is gone. */
  stillStands?: boolean;
  needsPairs: boolean;
}

type Options = Pick<CompareOptions, 'falseAlarmRate' | 'maxPairs'>;

/** A regression is inferred for members with at least this share of the paired page's estimate. */
const LEAST_SHARE_TO_INFER = 0.5;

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
  const classes = classesOf(suspects);
  const tested = classes.flatMap((members) =>
    members.filter(({ pairs }, index) => index === 0 || pairs.length > 0),
  );
  const { falseAlarmRate, maxPairs } = options;
  // A page without pairs gets no last look, and so needs no share of it.
  const looked = tested.filter(({ pairs }) => pairs.length > 0);
  const limits = {
    ...errorRatesOf(tested, falseAlarmRate),
    lastLook: isTimeUp ? errorRatesOf(looked, falseAlarmRate) : undefined,
    maxPairs,
  };

  const onTheirOwn = new Map(
    classes
      .flat()
      .filter(({ pairs, confirmed }) => pairs.length > 0 || confirmed !== null)
      .map((member) => [member, onOwnPairs<S>(member, limits)]),
  );
  const paired = [...onTheirOwn].filter(([, { needsPairs }]) => !needsPairs);
  const judgements = new Map<S, Judgement<S>>();
  for (const members of classes) {
    let isWaiting = false;
    for (const member of members) {
      const source = paired.find((entry) => carriesOver(...entry, member));
      const judgement: Judgement<S> =
        onTheirOwn.get(member) ?? (source ? inferred(...source) : { ...NOT_PAIRED, needsPairs: !isWaiting });
      judgements.set(member, judgement);
      isWaiting ||= judgement.needsPairs;
    }
  }
  return judgements;
}

/**
 * Splits the false alarm rate among the metrics that could fail the run (a Bonferroni correction). Those whose mean is
 * under half of the threshold have a p-value above 1/2. They may be left out if the rate is halved:
 * Zhao, Small and Su (2019), https://doi.org/10.1080/01621459.2018.1497499
 */
function errorRatesOf(tested: readonly Suspect[], falseAlarmRate: number): ErrorRates {
  const contenders = sum(
    tested.map((suspect) =>
      suspect.pairs.length === 0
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
    suspect.pairs.length === 0 ? suspect.estimate : Math.max(...changesOf(suspect).map(riseOf));
  const wanted = [...judgements].flatMap(([suspect, { needsPairs }]) => (needsPairs ? [suspect] : []));
  return groupBy(wanted, 'slowdownKey')
    .flatMap(firstToPair)
    .sort((a, b) => urgencyOf(b) - urgencyOf(a));
}

/**
 * Of the suspects with the same counted slowdown, one is paired to the end before another begins, since its result may
 * settle them all. Among those with a like estimate, the one that paints soonest has the shortest and steadiest loads.
 */
function firstToPair<S extends Suspect>(suspects: readonly S[]): S[] {
  const least = Math.max(...suspects.map(({ estimate }) => estimate)) * LEAST_SHARE_TO_INFER;
  const rankOf = ({ estimate }: S): number => Number(estimate >= least);
  return suspects
    .toSorted(
      (a, b) =>
        b.pairs.length - a.pairs.length ||
        rankOf(b) - rankOf(a) ||
        a.probedLcp - b.probedLcp ||
        b.estimate - a.estimate,
    )
    .slice(0, 1);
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
  const changes = changesOf(suspect);
  const rise = Math.max(...changes.filter(isPaint).filter(isExpected).map(riseOf));
  return (
    rise >= 1 && changes.every((change) => isPaint(change) || (!isExpected(change) && riseOf(change) < rise))
  );
}

/** In thresholds. The median keeps one stalled load from counting as a rise. */
function riseOf({ mean, differences, threshold }: PairedChange): number {
  return Math.min(mean, median(differences)) / threshold;
}

/** Each class in the order of pairing: pages that have regressed before, and then the largest estimate first. */
function classesOf<S extends Suspect>(suspects: readonly S[]): S[][] {
  const rankOf = ({ confirmed }: S): number => Number(confirmed !== null);
  return groupBy(
    suspects.toSorted((a, b) => rankOf(b) - rankOf(a) || b.estimate - a.estimate),
    'classKey',
  );
}

/** A suspect without the key is a group of its own. */
function groupBy<S extends Suspect>(suspects: readonly S[], key: 'classKey' | 'slowdownKey'): S[][] {
  const groups = new Map<string | S, S[]>();
  for (const suspect of suspects) {
    const members = groups.get(suspect[key] ?? suspect) ?? [];
    groups.set(suspect[key] ?? suspect, members);
    members.push(suspect);
  }
  return [...groups.values()];
}

function onOwnPairs<S>(suspect: Suspect, limits: Omit<Test, 'suspicion'>): Judgement<S> {
  const { suspicions, hasMoreWork, confirmed, pairs } = suspect;
  const changes = changesOf(suspect);
  const decisions = changes.map((change) => {
    const suspicion = suspicions[change.metric] ?? suspicions.others;
    return [change.metric, decide(change, { ...limits, suspicion, byScript: hasMoreWork })] as const;
  });
  const metrics = Object.fromEntries(decisions.map(([metric, { comparison }]) => [metric, comparison]));
  const has = (result: Result): boolean =>
    decisions.some(([, { comparison }]) => comparison.result === result);
  if (has('regressed')) return { result: 'regressed', metrics, needsPairs: false };

  // A regression that an earlier run confirmed is gone once it is shown to be under the threshold, or under half its size.
  const stillStands = Object.entries(confirmed ?? {}).some(([metric, was]) => {
    const now = changes.find((change) => change.metric === metric);
    if (was?.result !== 'regressed') return false;
    return now ? !isBelow(now, Math.max(now.threshold, was.delta / 2), limits.maxPairs) : pairs.length === 0;
  });
  const isOpen = pairs.length === 0 || stillStands || decisions.some(([, { needsPairs }]) => needsPairs);
  const needsPairs = isOpen && pairs.length < limits.maxPairs;
  if (stillStands) return { result: 'regressed', metrics, stillStands, needsPairs };
  const result =
    pairs.length === 0 || has('inconclusive') ? 'inconclusive' : has('improved') ? 'improved' : 'unchanged';
  return { result, metrics, needsPairs };
}

/** Whether a paired page's result holds for one without pairs. A counted slowdown carries over to other templates too. */
function carriesOver<S extends Suspect>(paired: S, { result }: Judgement<S>, member: S): boolean {
  const shares = (key: 'classKey' | 'slowdownKey'): boolean =>
    member[key] !== null && member[key] === paired[key];
  if (result === 'regressed')
    return (
      (shares('classKey') || shares('slowdownKey')) &&
      member.estimate >= paired.estimate * LEAST_SHARE_TO_INFER
    );
  if (result === 'inconclusive' || !shares('classKey')) return false;
  // The machine's drift since the stored loads is in both pages' unpaired changes. A clearly larger one is thus the page's own.
  const standsOut = ({ metric, threshold, noise }: PairedChange): boolean =>
    (member.unpaired[metric] ?? 0) - (paired.unpaired[metric] ?? 0) >= Math.max(threshold, 2 * noise);
  return member.estimate <= paired.estimate && !changesOf(paired).some(standsOut);
}

/** The judgement of a class member that was not paired: the paired page's changes, without their intervals. */
function inferred<S extends Suspect>(
  source: S,
  { result, metrics, stillStands }: Judgement<S>,
): Judgement<S> {
  const withoutPairs = (change: MetricComparison): MetricComparison => ({
    result: change.result,
    base: change.base,
    delta: change.delta,
    low: null,
    high: null,
    confidence: null,
    pairs: 0,
    values: [],
  });
  const changed = Object.entries((stillStands && source.confirmed) || metrics).flatMap(([metric, change]) =>
    change && change.result !== 'inconclusive' ? [[metric, withoutPairs(change)] as const] : [],
  );
  return { result, metrics: Object.fromEntries(changed), inferredFrom: source, needsPairs: false };
}

/** A cache. The judge runs again after every pair, when all but one suspect are as they were. */
const knownChanges = new WeakMap<Suspect, PairedChange[]>();

function changesOf(suspect: Suspect): PairedChange[] {
  const { pairs, thresholds } = suspect;
  const changes =
    knownChanges.get(suspect) ??
    metricNamesOf(sidesOf(pairs).candidate).flatMap(
      (metric) => pairedChange(pairs, metric, thresholds) ?? [],
    );
  knownChanges.set(suspect, changes);
  return changes;
}
