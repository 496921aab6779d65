import { median } from '../../math.js';
import type { Comparison } from '../../model/comparison.js';
import { metricNamesIn, type MetricName } from '../../model/metrics.js';
import { sidesOf, valuesOf, type Sample, type Sides } from '../../model/sample.js';
import { byUrgency, type SuspectMetric } from '../screen.js';
import { thresholdOf, type Thresholds } from '../threshold.js';
import type { Pair } from './decide.js';

/** A page that screening wants loaded in pairs. */
export interface Suspect {
  /** At least one, the strongest first. */
  suspectMetrics: readonly SuspectMetric[];
  /** Its probes differ. Otherwise only its timings make it a suspect. */
  isProbed: boolean;
  /** Its probes estimate that TBT has risen by a threshold or more. */
  hasMoreWork: boolean;
  /** The metrics in which its probe shows no difference. */
  cleared: readonly MetricName[];
  thresholds: Thresholds;
  /** Its timed loads so far, which are not paired. */
  sides: Sides;
  /** Equal for pages that seem to have changed for the same reason; null if no reason shows. */
  causeKey: string | null;
}

const MAX_PAIRED = 3;
/** The strongest suspect of a group is at most this many times as strong as the weakest. */
const MAX_SPREAD = 1.5;

/** Groups the suspects that have one cause and about the same effect. The strongest group, and member, comes first. */
export function groupSuspects<S extends Suspect>(suspects: readonly S[]): S[][] {
  const leadOf = ({ suspectMetrics: [lead] }: S): SuspectMetric =>
    lead ?? { metric: 'lcp', direction: 'slower', strength: 0 };
  const groups: S[][] = [];
  const open = new Map<string, { members: S[]; strength: number }>();
  for (const suspect of suspects.toSorted((a, b) => byUrgency(leadOf(a), leadOf(b)))) {
    const { direction, strength } = leadOf(suspect);
    const key = `${suspect.causeKey} ${direction}`;
    let group = suspect.causeKey === null ? undefined : open.get(key);
    // Suspects below the threshold share a group, since they will probably all pass.
    if (!group || group.strength > Math.max(1, strength * MAX_SPREAD)) {
      open.set(key, (group = { members: [], strength }));
      groups.push(group.members);
    }
    group.members.push(suspect);
  }
  return groups;
}

/** The strongest, the middle and the weakest member. */
export function pagesToPair<S>(group: readonly S[]): S[] {
  const count = Math.min(MAX_PAIRED, group.length);
  return Array.from(
    { length: count },
    (_, index) => group[Math.round((index * (group.length - 1)) / Math.max(1, count - 1))] as S,
  );
}

/** The members whose own loads fit what the group's pairs showed. */
export function agreeingMembers<S extends Suspect>(
  group: readonly S[],
  pairsOf: (suspect: S) => Pair[],
  { result, metrics }: Pick<Comparison, 'result' | 'metrics'>,
): S[] {
  if (result === 'inconclusive') return [...group];
  const names = metricNamesIn(metrics);
  const medianOf = (samples: readonly Sample[], metric: MetricName): number =>
    median(valuesOf(samples, metric));
  // Stored timings are from another time. The pairs show how much the machine has changed since.
  const driftOf = (metric: MetricName): number => {
    const drifts = group.map(
      (suspect) => medianOf(sidesOf(pairsOf(suspect)).base, metric) - medianOf(suspect.sides.base, metric),
    );
    return median(drifts.filter(Number.isFinite)) || 0;
  };
  const drifts = new Map(names.map((metric) => [metric, driftOf(metric)]));

  const fits = (suspect: S, metric: MetricName, expected: Comparison['result']): boolean => {
    const [shared, pairs] = [metrics[metric], pairsOf(suspect)];
    const { base, candidate } = pairs.length > 0 ? sidesOf(pairs) : suspect.sides;
    const drift = pairs.length > 0 ? 0 : (drifts.get(metric) ?? 0);
    const own = medianOf(candidate, metric) - medianOf(base, metric) - drift;
    if (!shared || Number.isNaN(own)) return expected === 'unchanged';
    const threshold = thresholdOf(metric, medianOf(base, metric), suspect.thresholds);
    // A single load is allowed the noise that the pairs had.
    const noise = (shared.high ?? 0) - (shared.low ?? 0);
    if (expected === 'unchanged')
      return suspect.cleared.includes(metric) || own < threshold + (suspect.isProbed ? noise / 2 : 0);
    const [size, sign] = [Math.abs(shared.delta), Math.sign(shared.delta)];
    const isProbeSure = suspect.isProbed && (suspect.suspectMetrics[0]?.strength ?? 0) >= 2;
    const isShown = isProbeSure || own * sign >= threshold / 2;
    // The machine may have changed only after this load. Without the probe, that looks the same as no regression.
    const readings = isProbeSure ? [own, own + drift] : [own];
    const tolerance = Math.max(2 * threshold, size / 2, noise);
    return size >= threshold && isShown && readings.some((ms) => Math.abs(ms - shared.delta) <= tolerance);
  };
  const changed = names.filter((metric) => metrics[metric]?.result === result);
  const hasTheChange = (suspect: S): boolean =>
    result === 'unchanged' || changed.some((metric) => fits(suspect, metric, result));
  const isNoWorse = (suspect: S): boolean => names.every((metric) => fits(suspect, metric, 'unchanged'));
  return group.filter((suspect) => hasTheChange(suspect) && (result === 'regressed' || isNoWorse(suspect)));
}
