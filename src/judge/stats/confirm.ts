import type { CompareOptions } from '../../config/schema/compare.js';
import type { Comparison, Result } from '../../model/comparison.js';
import type { MetricName } from '../../model/metrics.js';
import { metricNamesOf } from '../../model/sample.js';
import type { Decision, MetricTest, Pair } from './decide.js';
import { agreeingMembers, groupSuspects, pagesToPair, type Suspect } from './groups.js';
import { decideAll, type StoppingRule } from './pairs.js';

export interface Confirmation<S> {
  result: Result;
  metrics: Comparison['metrics'];
  /** The suspects whose pairs decided it. */
  paired: readonly S[];
  /** Those of the pairs that are of this suspect. */
  pairs: Pair[];
  /** Other regressed suspects that this result depends on, through shared pairs or a relaxed alpha. */
  supportedBy: S[];
}

/** Takes fresh samples of the suspects in turn, on one machine. `stoppingRule` is called when sampling begins. */
export type LoadPairs<S> = (suspects: readonly S[], stoppingRule: () => StoppingRule) => Promise<Pair[]>;

/** The strongest suspect metric gets most of the run's alpha, so that it is decided quickly. */
const LEAD_SHARE = 0.9;

/**
 * Confirms or clears the suspects of one run, group by group. All tests share one false-alarm rate (a weighted Bonferroni
 * split, fixed before any pair is loaded), so the run fails by chance no more often with 200 pages than with 1.
 */
export class Confirmer<S extends Suspect> {
  /** In the order in which to confirm them. */
  readonly groups: readonly (readonly S[])[];
  /** Each group may be tested, and then each member of a larger one by itself. */
  readonly #testCount: number;
  readonly #metrics: readonly MetricName[];
  #isLeadTested = false;
  #firstToFail: readonly S[] = [];

  constructor(
    suspects: readonly S[],
    private readonly options: Pick<CompareOptions, 'falseAlarmRate' | 'maxPairs'>,
    private readonly loadPairs: LoadPairs<S>,
    private readonly timeLeft: () => number = () => Infinity,
  ) {
    this.groups = groupSuspects(suspects);
    this.#metrics = metricNamesOf(suspects.flatMap(({ sides }) => sides.candidate.slice(0, 1)));
    const members = this.groups.filter(({ length }) => length > 1).flat();
    this.#testCount = (this.groups.length + members.length) * this.#metrics.length;
  }

  /** A member whose own loads disagree with its group is left out, and is then to be confirmed by itself. */
  async confirm(group: readonly S[]): Promise<Map<S, Confirmation<S>>> {
    const paired = pagesToPair(group);
    const [lead] = paired;
    if (!lead) return new Map();
    const isLead = !this.#isLeadTested && lead === this.groups[0]?.[0];
    this.#isLeadTested ||= isLead;
    const tests = (): MetricTest[] => this.#metrics.map((metric) => this.#test(lead, metric, isLead));
    const { maxPairs } = this.options;
    const pairs = await this.loadPairs(paired, () => ({
      tests: tests(),
      maxPairs,
      timeLeftMs: this.timeLeft(),
    }));

    let decisions = decideAll(pairs, tests());
    const isFirstToFail = has(decisions, 'regressed') && this.#firstToFail.length === 0;
    if (isFirstToFail) {
      this.#firstToFail = paired;
      decisions = decideAll(pairs, tests());
    }
    const lacksData = lead.suspectMetrics.some(
      ({ metric, direction }) => direction === 'slower' && !decisions.has(metric),
    );
    const result =
      (['regressed', 'inconclusive', 'improved'] as const).find(
        (candidate) => has(decisions, candidate) || (candidate === 'inconclusive' && lacksData),
      ) ?? 'unchanged';
    const metrics = Object.fromEntries(
      [...decisions].map(([metric, { comparison }]) => [metric, comparison]),
    );
    const pairsOf = (suspect: S): Pair[] =>
      pairs.filter((_, index) => paired[index % paired.length] === suspect);

    const agreeing = group.length === 1 ? group : agreeingMembers(group, pairsOf, { result, metrics });
    if (isFirstToFail) this.#firstToFail = paired.filter((suspect) => agreeing.includes(suspect));
    const support =
      result === 'regressed'
        ? [...new Set([...this.#firstToFail, ...paired.filter((suspect) => agreeing.includes(suspect))])]
        : [];
    return new Map(
      agreeing.map((suspect) => [
        suspect,
        {
          result,
          metrics,
          paired,
          pairs: pairsOf(suspect),
          supportedBy: support.filter((other) => other !== suspect),
        },
      ]),
    );
  }

  #test(
    { suspectMetrics, thresholds, cleared, hasMoreWork }: S,
    metric: MetricName,
    isLead: boolean,
  ): MetricTest {
    const suspectMetric = suspectMetrics.find((candidate) => candidate.metric === metric);
    return {
      metric,
      thresholds,
      alpha: this.options.falseAlarmRate * this.#shareOf(isLead && suspectMetric === suspectMetrics[0]),
      suspected: suspectMetric?.direction ?? null,
      isWeak: (suspectMetric?.strength ?? 0) < 1,
      isCleared: cleared.includes(metric),
      byScript: metric === 'tbt' && hasMoreWork,
    };
  }

  #shareOf(isLead: boolean): number {
    // Once a run has failed, a further false positive cannot change its verdict.
    if (this.#firstToFail.length > 0) return 1;
    return isLead ? LEAD_SHARE : (1 - LEAD_SHARE) / (this.#testCount - 1);
  }
}

function has(decisions: ReadonlyMap<MetricName, Decision>, result: Result): boolean {
  return [...decisions.values()].some(({ comparison }) => comparison.result === result);
}
