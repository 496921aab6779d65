import { sum } from '../../util/math.js';
import { METRIC_NAMES, recordOf, roundMetric, type VitalName } from '../../model/metrics.js';
import type { Sample } from '../../model/sample.js';
import type { Recording } from './recording.js';
import { blockingTime, worstShiftWindow } from './vitals.js';

/** The performance entries of a load. They are complete once the page has settled, before any step runs. */
export type LoadEntries = Pick<Recording, 'main' | 'shifts'>;

/** How one metric is read from a load. Times are in ms from the start of the navigation. */
interface Collector {
  /** Unrounded; null if the load has no such value. */
  value: (recording: Recording) => number | null;
  /**
   * The time of the last entry that counts towards the value. A load may end once every metric is
   * final, so a time that is too early gives wrong values.
   */
  finalAt: (entries: LoadEntries) => number;
}

/** For a metric that is final by the time of LCP, which is always waited for. */
const coveredByLcp = (): number => 0;

const COLLECTORS: Record<VitalName, Collector> = {
  lcp: {
    value: ({ main }) => main.lcp?.time ?? null,
    finalAt: ({ main }) => main.lcp?.time ?? 0,
  },
  fcp: {
    value: ({ main }) => main.fcp,
    finalAt: coveredByLcp,
  },
  cls: {
    // Without its entry, the browser does not say which shifts are a route change's.
    value: ({ shifts, journey }) =>
      journey && journey.timing !== 'measured'
        ? null
        : sum(worstShiftWindow(shifts).map(({ score }) => score)),
    finalAt: ({ shifts }) => Math.max(0, ...shifts.map(({ time }) => time)),
  },
  tbt: {
    value: (recording) => {
      const since = blockingSince(recording);
      return since === null ? null : sum(recording.main.longTasks.map((task) => blockingTime(task, since)));
    },
    finalAt: ({ main }) => Math.max(0, ...main.longTasks.map(({ start, duration }) => start + duration)),
  },
  ttfb: {
    value: (recording) => (recording.journey?.navigation === 'soft' ? null : timeToFirstByte(recording)),
    finalAt: coveredByLcp,
  },
  inp: {
    value: ({ inp }) => inp?.duration ?? null,
    // Steps run after the load, and a page with steps is never probed.
    finalAt: () => 0,
  },
};

export function collectMetrics(recording: Recording, userTimings: readonly string[]): Sample['metrics'] {
  const vitals = recordOf(METRIC_NAMES, (name) => {
    const value = COLLECTORS[name].value(recording);
    return value === null ? null : roundMetric(name, value);
  });
  return {
    ...vitals,
    ...Object.fromEntries(userTimings.map((name) => [`user:${name}`, userTiming(recording, name)])),
  };
}

/** A measure's duration, or else a mark's time. */
function userTiming({ main }: Recording, wanted: string): number | null {
  const entries = main.userTimings.filter(({ name }) => name === wanted);
  const value = entries.find(({ duration }) => duration !== null)?.duration ?? entries[0]?.start;
  return value === undefined ? null : Math.round(value);
}

/** The time after which no metric of a load changed. Only meaningful for a load that has an LCP. */
export function finalTime(entries: LoadEntries): number {
  return Math.max(...METRIC_NAMES.map((name) => COLLECTORS[name].finalAt(entries)));
}

/** A load's TBT counts from its first paint. In a journey there is a page to be blocked all along. */
export function blockingSince({ main, journey }: Recording): number | null {
  return journey ? 0 : main.fcp;
}

/** The start of the navigation, or a journey's tap, on the clock of the requests. */
export function timeOriginOf({ main, document, journey }: Recording): number {
  return journey?.tapAt ?? (document.firstByteAt ?? document.start) - main.responseStart;
}

export function timeToFirstByte({ main, journey }: Recording): number {
  return journey?.navigation === 'soft' ? 0 : main.responseStart;
}
