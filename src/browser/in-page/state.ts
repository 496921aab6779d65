// The functions in this folder are sent to the page as text. Each must stand alone: it can use no import
// but types, and nothing else from its file.
//
// They run in an isolated world, which shares the page's DOM and performance entries but none of its objects, so the
// page can neither see nor replace what they use. Only `track-activity.ts` and `clock.ts` run in the page's own world,
// because they watch its timers. They take what they need before the page's first script runs.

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
  /** It came within 500 ms of an input, and so was expected. */
  hadRecentInput?: boolean;
  /** Changes with each soft navigation. */
  navigationId?: number | undefined;
}

/** An entry of Event Timing. */
export interface ObservedEvent extends Span {
  /** 0 for an event that is part of no interaction, such as `mouseover`. */
  interactionId: number;
  name: string;
  processingStart: number;
  processingEnd: number;
  element: string | null;
}

/** A route change that the browser recognised: https://github.com/WICG/soft-navigations */
export interface SoftNavigation {
  start: number;
  navigationId: number;
  interactionId: number;
  fcp: number;
  fcpRenderedAt: number;
  lcp: ObservedPaint | null;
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
  /** The first mark or measure of each name. A mark has no duration. */
  userTimings: { name: string; start: number; duration: number | null }[];
  /** The files that an element could not use, such as a damaged image or a script that fails its integrity check. */
  rejected: string[];
  /** When `watchContent` first saw what it looks for. */
  contentSeenAt: number | null;
  /** What the page's Content Security Policy refused. */
  refused: string[];
  events: ObservedEvent[];
  seesSoftNavigations: boolean;
  /** The last one. */
  soft: SoftNavigation | null;
  /** In a journey: the time of the last input that led to another page. */
  tapAt: number | null;
  /** The element of the last click or key. */
  lastTarget: string | null;
  /** The last time that the DOM changed after the load event. */
  mutatedAt: number;
  /** In a probe: rendering is blocked. Asking for the page's animations would compute its styles too early. */
  isBlocked: boolean;
  /** In a probe: the fonts that the page declared with `font-display: auto`. */
  autoFonts: Set<FontFace>;
  /** Processes the entries that the observers have not received yet. */
  flush: () => void;
}

/** What a frame's or a worker's scripts have scheduled. */
export interface Activity {
  /** How long ago a timer fell due, or a script asked to be called back soon. */
  idleMs: number;
  /** How long until the next timer; null if none is pending. */
  nextInMs: number | null;
  nondeterministic: boolean;
}

export interface ActivityTracker {
  /** Timers with a delay above `longestDelay` are left out. */
  read: (longestDelay: number) => Activity;
  noteNondeterminism: () => void;
}

export interface ClockState {
  /** How long until a timer is due; null if none is pending. */
  nextInMs: number | null;
  longestDelay: number;
}

/** The simulated clock of a probe. */
export interface Clock {
  /** Moves it on, and runs the timers that fall due. */
  advance: (ms: number) => Promise<void>;
  read: () => ClockState;
}

declare global {
  /** In the isolated world. */
  var __vitalsdObserved: Observed;
  /** In the page's world, where neither can be written or deleted. */
  const __vitalsdActivity: ActivityTracker;
  const __vitalsdClock: Clock;
}
