import { sum } from '../util/math.js';
import { LONG_TASK_MS, recordOf, type MetricName } from './metrics.js';
import type { Sample } from './sample.js';
import { clockWithWork, workMs, type Moment, type TimelineStep, type Work } from './timeline.js';

/** One load of a page on a simulated clock and network. */
export interface Probe {
  /** Its requests, LCP element and shifts. Its times hold the network's and the timers' delays, and no CPU time. */
  sample: Sample;
  /** By the URL of each request: its priority, and a hash of its reply's headers. */
  requests: Record<string, { priority: string; headers: string }>;
  /** The requests that Chromium held in its own queue, which takes a probe up to 1.5 s to find out. */
  queuedUrls?: string[] | undefined;
  /** The area of the LCP element, in square pixels. */
  lcpSize: number;
  /** The pixels of the LCP image's file. They are decoded off the main thread, where no work is counted. */
  lcpPixels: number;
  domNodes: number;
  /** The delays and durations of the animations that began by the time of LCP, added up. */
  animationMs: number;
  /** The hashes of the scripts that workers ran, whose work is not counted. */
  workerScripts: string[];
  /** For a journey: the handlers of its slowest input. */
  interaction?: Work | undefined;
  /** Its steps up to the last paint, and the moments of its paints. */
  timeline: { steps: TimelineStep[]; fcp: Moment | null; lcp: Moment | null };
  /** The tasks from FCP on that are long, or nearly so, under the profile. */
  tasks: Work[];
  /** What a timed load has to wait for. Nothing after it paints, shifts or blocks. null if the page has no LCP. */
  needed: { urls: string[]; longestDelay: number; largest: string; shifts: number } | null;
}

/** The metrics in which a probe can tell the main thread's share. */
export const WORK_METRICS: readonly MetricName[] = ['lcp', 'fcp', 'tbt', 'inp'];

/** What the main thread adds to a metric of the probe's sample, were its CPU time `scale` times as long. */
export function workIn({ timeline, tasks, interaction }: Probe, metric: MetricName, scale = 1): number {
  if (metric === 'tbt') return sum(tasks.map((task) => Math.max(0, workMs(task, scale) - LONG_TASK_MS)));
  if (metric === 'inp') return interaction ? workMs(interaction, scale) : 0;
  const { steps, fcp, lcp } = timeline;
  const paint = metric === 'lcp' ? lcp : metric === 'fcp' ? fcp : null;
  if (!paint) return 0;
  const timeOf = clockWithWork(steps, scale);
  return Math.max(timeOf(paint), timeOf(fcp ?? paint)) - (steps[paint.step]?.at ?? 0);
}

/** A probe's sample, with the main thread's share added to its metrics. */
export function estimatedSample(probe: Probe): Sample {
  const { metrics } = probe.sample;
  const withWork = (name: MetricName): number | null => {
    const simulated = metrics[name] ?? null;
    return simulated === null ? null : Math.round(simulated + workIn(probe, name));
  };
  return { ...probe.sample, metrics: { ...metrics, ...recordOf(WORK_METRICS, withWork) } };
}

/** Why a page has no probe, as a clause such as "it streams media". */
export interface NotProbed {
  because: string;
}

export function probeOrNull(result: Probe | NotProbed | undefined): Probe | null {
  return result && 'sample' in result ? result : null;
}
