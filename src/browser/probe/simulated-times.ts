// Moves what the browser recorded in real time onto the simulated clock.
import type { Recording } from '../sample/recording.js';
import type { Request } from '../tab/network.js';
import type { ProbeRecording } from './probe.js';
import type { Step } from './simulation.js';

/** A shift is expected for this long after an input: https://wicg.github.io/layout-instability/#dom-layoutshift-hadrecentinput */
const RECENT_INPUT_MS = 500;

/** The time of the step that a real time fell into. */
export function simulatedTime(steps: readonly Step[], real: number): number {
  return steps.findLast(({ realAt }) => realAt <= real)?.at ?? 0;
}

/** The steps, with times that count as a recording's do. */
export function stepsOf(recording: Recording, steps: readonly Step[]): Step[] {
  const origin = originOf(recording, steps);
  return steps.map((step) => ({
    ...step,
    at: step.at - origin,
    realAt: step.realAt - recording.main.timeOrigin,
  }));
}

/** Each paint and shift gets the time of the step that it came in, and each request its times on the simulated link. */
export function onSimulatedClock(
  recording: Recording,
  probed: Pick<ProbeRecording, 'steps' | 'requests'>,
): Recording {
  const { main, journey } = recording;
  const origin = originOf(recording, probed.steps);
  const steps = stepsOf(recording, probed.steps);
  const simulated = (real: number): number => simulatedTime(steps, real);
  const onLink = (request: Request): Request => {
    const times = probed.requests[request.index];
    const {
      start = 0,
      end = null,
      bodyBytes = 0,
      fromCache = false,
      connectMs = 0,
      firstByte = start,
    } = times ?? {};
    // The browser counts a body that it refuses to show the page, such as HTML in place of an image, as decoded.
    const counted = Math.min(request.bytes, request.unsplitBytes ?? Infinity);
    return {
      ...request,
      start,
      connectMs,
      // For a prefetch or a worker's script, the browser may report the end before it has counted the body.
      bytes: request.end === null ? counted : Math.max(counted, bodyBytes),
      fromCache: request.fromCache || fromCache,
      end: request.end === null ? null : (end ?? start),
      firstByteAt: firstByte,
    };
  };
  const document = onLink(recording.document);
  const lcpAt = simulated(main.lcp?.renderedAt ?? 0);
  return {
    ...recording,
    requests: recording.requests.map(onLink),
    shifts: recording.shifts
      .map((shift) => ({ ...shift, time: simulated(shift.time) }))
      .map((shift) => ({ ...shift, hadRecentInput: !!journey && shift.time < RECENT_INPUT_MS })),
    document,
    inp: null,
    ...(journey && {
      journey: { ...journey, tapAt: origin, first: onSimulatedClock(journey.first, probed) },
    }),
    main: {
      ...main,
      responseStart: (document.firstByteAt ?? 0) - origin,
      fcp: main.fcp === null ? null : simulated(main.fcpRenderedAt ?? main.fcp),
      lcp: main.lcp && { ...main.lcp, time: lcpAt, renderedAt: lcpAt },
      userTimings: main.userTimings.map(({ name, start, duration }) => ({
        name,
        start: simulated(start),
        duration: duration === null ? null : simulated(start + duration) - simulated(start),
      })),
      longTasks: [],
      scripts: [],
    },
  };
}

/** The simulated time of the first navigation, or of a journey's tap. */
function originOf({ main, journey }: Recording, steps: readonly Step[]): number {
  return journey ? simulatedTime(steps, main.timeOrigin) : 0;
}
