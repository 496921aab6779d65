// What the judge knows of a page, and which of its pairs decide each metric.
import type { Comparison } from '../../model/comparison.js';
import { PAINT_METRICS, type MetricName } from '../../model/metrics.js';
import { WORK_METRICS } from '../../model/probe.js';
import { metricNamesOf, sidesOf, type Pair } from '../../model/sample.js';
import { median } from '../../util/math.js';
import type { Thresholds } from '../threshold.js';
import { pairedChange, type PairedChange, type Suspicion } from './decide.js';

/** How a pair is loaded: in turns and throttled, or at once on one core. */
export type Method = 'timed' | 'side-by-side';

/** A page's pairs. */
export interface Paired {
  /** The kinds of pairs that it gets, in that order. */
  methods: readonly Method[];
  /** The timed ones. */
  pairs: readonly Pair[];
  sideBySide: readonly Pair[];
}

/** One page that may have changed, against its baseline or its anchor. */
export interface Suspect extends Paired {
  thresholds: Thresholds;
  /** Equal for pages for which the same shared files changed. null without probes. */
  changeKey: string | null;
  /** Its largest expected slowdown, as a multiple of the threshold. Infinite where its probes cannot tell the cost. */
  estimate: number;
  /** The metrics that its probes expect to rise, and the other ways in which they differ. */
  signs: readonly string[];
  /** The changes of a threshold or more that its own probes show. */
  shown: Comparison['metrics'];
  /** Its first loads or its probes show that it broke, and then whether a pair has shown that too. */
  breakage: 'none' | 'suspected' | 'proven';
  /** Its probe's LCP, in ms. Infinite without one. */
  probedLcp: number;
  /** By metric; `others` is for those that are not listed. */
  suspicions: Partial<Record<MetricName, Suspicion>> & { others: Suspicion };
  /** The regression that an earlier run confirmed against the same base. */
  confirmed: Comparison['metrics'] | null;
}

/** A paint depends on the network too, so it is decided side by side only where nothing is timed. */
export function methodOf({ methods }: Pick<Paired, 'methods'>, metric: MetricName): Method {
  const isTimed =
    !WORK_METRICS.includes(metric) || (PAINT_METRICS.includes(metric) && methods.includes('timed'));
  return !isTimed && methods.includes('side-by-side') ? 'side-by-side' : 'timed';
}

export function pairsOf({ pairs, sideBySide }: Paired, method: Method): readonly Pair[] {
  return method === 'timed' ? pairs : sideBySide;
}

export function hasPairs({ pairs, sideBySide }: Paired): boolean {
  return pairs.length + sideBySide.length > 0;
}

/** A cache. The judge runs again after every pair, when all but one suspect are as they were. */
const knownChanges = new WeakMap<Suspect, PairedChange[]>();

export function changesOf(suspect: Suspect): PairedChange[] {
  const { pairs, sideBySide, thresholds } = suspect;
  const changes =
    knownChanges.get(suspect) ??
    metricNamesOf(sidesOf([...pairs, ...sideBySide]).candidate).flatMap(
      (metric) => pairedChange(pairsOf(suspect, methodOf(suspect, metric)), metric, thresholds) ?? [],
    );
  knownChanges.set(suspect, changes);
  return changes;
}

/** In thresholds. The median keeps one stalled load from counting as a rise. */
export function riseOf({ mean, differences, threshold }: PairedChange): number {
  return Math.min(mean, median(differences)) / threshold;
}
