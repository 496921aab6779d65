import type { Progress } from './in-page/read-progress.js';
import type { Request } from './network.js';

/** The state in which a first load settled. A later load that reaches it can skip the quiet period. */
export interface SettledState {
  requests: number;
  shifts: number;
  largest: string;
  /** For how long after its load event the page kept changing. */
  activeMs: number;
}

export function settledStateOf(main: Progress, requests: readonly Request[]): SettledState {
  const activeMs = Math.max(main.lastActive, main.largestPaintAt) - (main.loadedAt ?? 0);
  return { requests: requests.length, shifts: main.shifts, largest: main.largest, activeMs };
}

export function hasReached(
  settledState: SettledState,
  main: Progress,
  requests: readonly Request[],
): boolean {
  return (
    main.loadedAt !== null &&
    main.paintedAt !== null &&
    main.now - main.loadedAt >= settledState.activeMs &&
    main.largest === settledState.largest &&
    main.shifts === settledState.shifts &&
    requests.length === settledState.requests
  );
}

/** The same as `Progress.largest`, from a finished load. */
export function largestOf({ element, url }: { element: string; url: string }): string {
  return `${element} ${url}`;
}
