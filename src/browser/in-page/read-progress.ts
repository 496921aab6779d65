/** The progress of a frame's load. Times count from the start of its navigation. */
export interface Progress {
  timeOrigin: number;
  now: number;
  loadedAt: number | null;
  paintedAt: number | null;
  largestPaintAt: number;
  /** Identifies the current LCP candidate. */
  largest: string;
  shifts: number;
  /** The last time that anything ran, moved or changed. */
  lastActive: number;
  /** How long until the next thing that is scheduled; null if nothing is. */
  nextInMs: number | null;
}

/** Without the page's timers, which only its own world knows of. */
export function readProgress(): Progress {
  const observed = __vitalsdObserved;
  observed.flush();
  const now = performance.now();
  const navigation = performance.getEntriesByType('navigation')[0] as PerformanceNavigationTiming | undefined;
  const loadedAt = document.readyState === 'complete' ? navigation?.loadEventEnd || now : null;
  const upcoming: number[] = [];

  // An animation that ends may end by showing something. One that never ends is decoration.
  const willEnd = (animation: Animation): boolean =>
    animation.playState === 'running' &&
    animation.timeline === document.timeline &&
    Number.isFinite(Number(animation.effect?.getComputedTiming().endTime));
  if (document.getAnimations().some(willEnd)) upcoming.push(0);

  const refresh = document.querySelector('meta[http-equiv="refresh" i]')?.getAttribute('content');
  if (refresh && loadedAt !== null)
    upcoming.push(Math.max(0, loadedAt + (parseFloat(refresh) || 0) * 1000 - now));

  const task = observed.longTasks.at(-1);
  return {
    timeOrigin: performance.timeOrigin,
    now,
    loadedAt,
    paintedAt: observed.fcp,
    largestPaintAt: observed.lcp?.time ?? 0,
    largest: `${observed.lcp?.element} ${observed.lcp?.url.startsWith('http') ? observed.lcp.url : ''}`,
    shifts: observed.shifts.length,
    lastActive: Math.max(
      observed.mutatedAt,
      observed.shifts.at(-1)?.time ?? 0,
      task ? task.start + task.duration : 0,
    ),
    nextInMs: upcoming.length > 0 ? upcoming.reduce((a, b) => Math.min(a, b)) : null,
  };
}

/** Resolves once everything rendered so far has been presented, and so reported to the observers. */
export async function awaitFrames(): Promise<void> {
  // The compositor runs at most two frames behind.
  for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
}

/** Resolves once the page has an LCP candidate of at least this area. */
export function awaitLcpSize(size: number): Promise<true> {
  return new Promise((resolve) => {
    new PerformanceObserver((list) => {
      if (list.getEntries().some((entry) => Number(Reflect.get(entry, 'size')) >= size)) resolve(true);
    }).observe({ type: 'largest-contentful-paint', buffered: true });
  });
}
