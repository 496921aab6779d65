// The functions in this folder are sent to the page as text. Each must stand alone: it can use no import
// but types, and nothing else from its file. They share their state through `window.__vitalsd`.

export interface ObservedPaint {
  time: number;
  /** When the main thread had rendered it, which is before `time`. */
  renderedAt: number;
  size: number;
  element: string;
  node: Element | null;
  url: string;
  lazy: boolean;
}

export interface ObservedShift {
  time: number;
  score: number;
  element: string;
}

export interface Span {
  start: number;
  duration: number;
}

export interface Observed {
  fcp: number | null;
  fcpRenderedAt: number | null;
  lcp: ObservedPaint | null;
  shifts: ObservedShift[];
  longTasks: Span[];
  scripts: (Span & { url: string })[];
  /** The files that an element could not use, such as a damaged image or a script that fails its integrity check. */
  rejected: string[];
  /** The duration of each interaction, by its id. */
  interactions: Map<number, number>;
  /** Processes the entries that the observers have not received yet. */
  flush: () => void;
}

export interface Activity {
  /** When each pending timer first fires, and whether it goes on after that. */
  timers: Map<unknown, { due: number; delay: number; repeats: boolean }>;
  /** The last time that the page changed its DOM or asked to be called back soon. */
  lastActivity: number;
  nondeterministic: boolean;
}

export interface PendingTimer {
  due: number;
  delay: number;
  repeats: boolean;
  run: () => unknown;
}

/** The simulated clock of a probe. */
export interface Clock {
  now: number;
  /** The time that the page's readings of the clock have taken. */
  waitedMs: number;
  timers: Map<number, PendingTimer>;
  fired: number;
  longestDelay: number;
  isInTimer: boolean;
  /** Rendering is blocked. Asking for the page's animations would compute its styles too early. */
  isBlocked: boolean;
  native: Pick<Window, 'setTimeout' | 'requestAnimationFrame'> & {
    now: () => number;
    postTask: (run: unknown, options?: { delay?: number; priority?: string }) => Promise<unknown>;
  };
}

declare global {
  interface Window {
    __vitalsd: { observed: Observed; activity: Activity; clock?: Clock };
  }
}
