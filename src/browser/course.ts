import type { Progress } from './in-page/read-progress.js';
import type { Request } from './network.js';

/** How far a page got before it came to rest. A later load that has got as far need not wait to see it rest. */
export interface Course {
  requests: number;
  shifts: number;
  largest: string;
  /** For how long after its load event the page kept changing. */
  activeMs: number;
}

/** `now` is on the clock of the requests. */
export function courseOf(main: Progress, requests: readonly Request[], now: number): Course {
  const lastRequest = requests.reduce(
    (latest, { progressAt }) => Math.max(latest, main.now - (now - progressAt)),
    0,
  );
  const activeMs = Math.max(main.lastActive, main.largestPaintAt, lastRequest) - (main.loadedAt ?? 0);
  return { requests: requests.length, shifts: main.shifts, largest: main.largest, activeMs };
}

export function hasRun(course: Course, main: Progress, requests: readonly Request[]): boolean {
  return (
    main.loadedAt !== null &&
    main.paintedAt !== null &&
    main.now - main.loadedAt >= course.activeMs &&
    main.largest === course.largest &&
    main.shifts === course.shifts &&
    requests.length === course.requests
  );
}
