import type { Observed } from './state.js';

/** Whether a matching element is visible; 'invalid' for a bad selector; null while the page is being parsed. */
export function isShown(selector: string): boolean | 'invalid' | null {
  if (document.readyState === 'loading') return null;
  try {
    return [...document.querySelectorAll(selector)].some((element) => {
      const { width, height } = element.getBoundingClientRect();
      return width > 0 && height > 0 && element.checkVisibility({ visibilityProperty: true });
    });
  } catch {
    return 'invalid';
  }
}

/** Returns whether the page scrolled. */
export function scrollDown(pixels: number | null): boolean {
  const before = scrollY;
  scrollBy({ top: pixels ?? innerHeight, behavior: 'instant' });
  return scrollY !== before;
}

/** What one document has recorded of a visitor's actions. Times count from its `timeOrigin`. */
export interface Actions extends Pick<
  Observed,
  'events' | 'scripts' | 'longTasks' | 'shifts' | 'tapAt' | 'lastTarget'
> {
  timeOrigin: number;
}

export function readActions(): Actions {
  const observed = __vitalsdObserved;
  observed.flush();
  const { events, scripts, longTasks, shifts, tapAt, lastTarget } = observed;
  return { timeOrigin: performance.timeOrigin, events, scripts, longTasks, shifts, tapAt, lastTarget };
}

/** Runs in every frame before its first script. What the page has stored since is left alone. */
export function fillLocalStorage(origin: string, entries: Record<string, string>): void {
  if (location.origin !== origin) return;
  for (const [key, value] of Object.entries(entries)) {
    if (localStorage.getItem(key) === null) localStorage.setItem(key, value);
  }
}
