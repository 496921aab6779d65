import type { CompareOptions } from '../../config/schema/compare.js';
import type { Comparison, Result } from '../../model/comparison.js';
import { METRIC_NAMES, type MetricName } from '../../model/metrics.js';
import { byUrgency, type SuspectMetric } from '../screen.js';
import type { Thresholds } from '../threshold.js';
import type { Decision, Pair, MetricTest } from './decide.js';
import { decideAll, type StoppingRule } from './pairs.js';

/** A page that screening wants loaded in pairs. */
export interface Suspect {
  /** At least one, the strongest first. */
  suspectMetrics: readonly SuspectMetric[];
  thresholds: Thresholds;
  /** Equal for pages that seem to have changed for the same reason; null if no reason shows. */
  causeKey: string | null;
  /** Takes fresh samples on one machine. `stoppingRule` is called when sampling begins. */
  loadPairs: (stoppingRule: () => StoppingRule) => Promise<Pair[]>;
}

export interface Confirmation<S> {
  result: Result;
  metrics: Comparison['metrics'];
  pairs: Pair[];
  /** The other suspects without whose regressions this one might not have counted as one. */
  supportedBy: S[];
}

/** The strongest suspect metric gets most of the run's alpha, so that it is decided quickly. */
const LEAD_SHARE = 0.9;

/** Once a cause is confirmed in full on this many pages, two pairs are enough for each further page. */
const FULL_CONFIRMATIONS = 3;

/**
 * Confirms or clears the suspects of one run. Their metrics share one false-alarm rate (a weighted Bonferroni
 * split, fixed before any pair is loaded), so the run fails by chance no more often with 200 pages than with 1.
 */
export class Confirmer<S extends Suspect> {
  /** In the order in which to confirm them. */
  readonly suspects: readonly S[];
  readonly #confirmed = new Map<string, S[]>();
  #firstToFail: S | null = null;

  constructor(
    suspects: readonly S[],
    private readonly options: Pick<CompareOptions, 'falseAlarmRate' | 'maxPairs'>,
    private readonly timeLeft: () => number = () => Infinity,
  ) {
    this.suspects = suspects.toSorted(({ suspectMetrics: [a] }, { suspectMetrics: [b] }) =>
      a && b ? byUrgency(a, b) : 0,
    );
  }

  async confirm(suspect: S): Promise<Confirmation<S>> {
    const { maxPairs } = this.options;
    const pairs = await suspect.loadPairs(() => ({
      tests: this.#tests(suspect),
      maxPairs,
      timeLeftMs: this.timeLeft(),
    }));
    let decisions = decideAll(pairs, this.#tests(suspect));
    if (has(decisions, 'regressed') && !this.#firstToFail) {
      this.#firstToFail = suspect;
      decisions = decideAll(pairs, this.#tests(suspect));
    }
    const supportedBy = new Set(this.#firstToFail && has(decisions, 'regressed') ? [this.#firstToFail] : []);
    for (const [metric, { comparison }] of suspect.causeKey === null ? [] : decisions) {
      const key = `${comparison.result} ${metric} ${suspect.causeKey}`;
      const confirmed = this.#confirmed.get(key) ?? [];
      if (confirmed.length < FULL_CONFIRMATIONS) this.#confirmed.set(key, [...confirmed, suspect]);
      else if (comparison.result === 'regressed') for (const other of confirmed) supportedBy.add(other);
    }
    supportedBy.delete(suspect);
    const lacksData = suspect.suspectMetrics.some(
      ({ metric, direction }) => direction === 'slower' && !decisions.has(metric),
    );
    const result = (['regressed', 'inconclusive', 'improved'] as const).find(
      (candidate) => has(decisions, candidate) || (candidate === 'inconclusive' && lacksData),
    );
    const metrics = Object.fromEntries(
      [...decisions].map(([metric, { comparison }]) => [metric, comparison]),
    );
    return { result: result ?? 'unchanged', metrics, pairs, supportedBy: [...supportedBy] };
  }

  #tests(suspect: S): MetricTest[] {
    return METRIC_NAMES.map((metric) => this.#test(suspect, metric));
  }

  #test(suspect: S, metric: MetricName): MetricTest {
    const isConfirmed = (result: Result): boolean =>
      (this.#confirmed.get(`${result} ${metric} ${suspect.causeKey}`)?.length ?? 0) >= FULL_CONFIRMATIONS;
    const suspectMetric = suspect.suspectMetrics.find((candidate) => candidate.metric === metric);
    return {
      metric,
      thresholds: suspect.thresholds,
      alpha: this.options.falseAlarmRate * this.#shareOf(suspect, metric),
      suspected: suspectMetric?.direction ?? null,
      isWeak: suspectMetric?.direction === 'slower' && suspectMetric.strength < 1,
      confirmedElsewhere: isConfirmed('regressed') ? 'slower' : isConfirmed('improved') ? 'faster' : null,
    };
  }

  #shareOf(suspect: S, metric: MetricName): number {
    // Once a run has failed, a further false positive cannot change its verdict.
    if (this.#firstToFail) return 1;
    if (suspect === this.suspects[0] && metric === suspect.suspectMetrics[0]?.metric) return LEAD_SHARE;
    return (1 - LEAD_SHARE) / (this.suspects.length * METRIC_NAMES.length - 1);
  }
}

function has(decisions: ReadonlyMap<MetricName, Decision>, result: Result): boolean {
  return [...decisions.values()].some(({ comparison }) => comparison.result === result);
}
