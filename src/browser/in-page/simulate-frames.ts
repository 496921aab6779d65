/** Moves a probe's animations on. Returns the real Unix time at its start. */
export function advanceAnimations(ms: number): number {
  const startedAt = performance.timeOrigin + performance.now();
  for (const animation of __vitalsdObserved.isBlocked ? [] : document.getAnimations()) {
    if (animation.playState === 'running' && animation.timeline === document.timeline)
      animation.currentTime = Number(animation.currentTime) + ms * animation.playbackRate;
  }
  return startedAt;
}

/** A frame of a probe, once it has nothing left to do at the present time. */
export interface IdleFrame {
  /** How long until an animation starts or ends; null if none will. */
  nextInMs: number | null;
  isLoaded: boolean;
}

/** Waits until the main thread is idle and `frames` frames are drawn. A page whose rendering is blocked draws none. */
export async function awaitIdle(
  frames: number,
  pending: { blocking: boolean; stylesheet: boolean },
): Promise<IdleFrame> {
  const observed = __vitalsdObserved;
  const scheduler = Reflect.get(window, 'scheduler') as {
    postTask: (run: () => null, options: object) => Promise<null>;
  };
  // Unlike an idle callback, this also runs while rendering is blocked.
  const idle = (): Promise<null> => scheduler.postTask(() => null, { priority: 'background' });
  await idle();
  // The request of a stylesheet that was preloaded is not reported as blocking.
  const isAwaited = ({ sheet, media, disabled }: HTMLLinkElement): boolean =>
    !sheet && !disabled && matchMedia(media).matches;
  const links = [...document.querySelectorAll<HTMLLinkElement>('head link[rel~="stylesheet" i]')];
  observed.isBlocked =
    observed.fcp === null && (pending.blocking || (pending.stylesheet && links.some(isAwaited)));
  const drawsFrame = (): Promise<boolean> =>
    new Promise((resolve) => {
      requestAnimationFrame(() => resolve(true));
      setTimeout(() => resolve(false), 400);
    });
  for (let left = observed.isBlocked ? 0 : frames; left > 0; left--) if (!(await drawsFrame())) break;
  // Chromium raises the priority of an image in the viewport at the next layout. A lazy image is requested after a
  // layout, and whether another follows is a race. This makes one follow, in a way that no MutationObserver sees.
  const isAwaitedInView = (image: HTMLImageElement): boolean =>
    !image.complete && image.loading === 'lazy' && image.getBoundingClientRect().top < innerHeight;
  if (!observed.isBlocked && [...document.images].some(isAwaitedInView)) {
    const sheet = new CSSStyleSheet();
    sheet.replaceSync('html { min-width: 1px }');
    document.adoptedStyleSheets.push(sheet);
    document.documentElement.getBoundingClientRect();
    document.adoptedStyleSheets.pop();
    await drawsFrame();
  }
  await idle();

  const upcoming: number[] = [];
  for (const { playState, timeline, effect, currentTime } of observed.isBlocked
    ? []
    : document.getAnimations()) {
    if (playState !== 'running' || timeline !== document.timeline || !effect) continue;
    const { delay = 0, endTime } = effect.getComputedTiming();
    const ahead = [delay, Number(endTime)].map((time) => time - Number(currentTime));
    upcoming.push(...ahead.filter((ms) => ms > 0 && Number.isFinite(ms)));
  }
  const refresh = document.querySelector('meta[http-equiv="refresh" i]');
  return {
    nextInMs: upcoming.length > 0 ? upcoming.reduce((a, b) => Math.min(a, b)) : null,
    isLoaded: document.readyState === 'complete' && !refresh,
  };
}

/** Leaves a mark in the trace, and returns its real Unix time. */
export function markTrace(name: string): number {
  console.time(name);
  return performance.timeOrigin + performance.now();
}
