import type { Actions } from './interact.js';

/**
 * Notes the input that leads to another page. A document that is being left can no longer be asked, so from then on it
 * sends what `read` gives through a binding, as JSON.
 */
export function watchTap(binding: string, read: () => Actions): void {
  if (window !== top) return;
  const observed = __vitalsdObserved;
  const send = (): void =>
    (Reflect.get(globalThis, binding) as (text: string) => void)(JSON.stringify(read()));
  let inputAt: number | null = null;
  for (const type of ['click', 'keydown'])
    addEventListener(type, ({ isTrusted, timeStamp }) => isTrusted && (inputAt = timeStamp), {
      capture: true,
    });

  // Routers also rewrite the current entry, to store the scroll position or the heading that is in view.
  const placeOf = (address: string): string => address.replace(/#(?![!/]).*/, '');
  (Reflect.get(window, 'navigation') as EventTarget).addEventListener('navigate', (event) => {
    const { url, sameDocument } = Reflect.get(event, 'destination') as { url: string; sameDocument: boolean };
    if (inputAt === null || placeOf(url) === placeOf(location.href)) return;
    observed.tapAt = inputAt;
    if (sameDocument) return;
    for (const type of ['event', 'first-input', 'longtask', 'long-animation-frame'])
      new PerformanceObserver(send).observe({ type, ...(type === 'event' && { durationThreshold: 16 }) });
    addEventListener('pagehide', send);
    send();
  });
}

/**
 * Puts the paints and shifts of a route change in the place of those of the document's load. As in the `web-vitals`
 * library, a shift counts from the route's first paint on.
 */
export function adoptRouteChange(): 'measured' | 'unsupported' | 'unrecognised' {
  const observed = __vitalsdObserved;
  observed.flush();
  // The entry of an earlier step's route change is not this one's.
  const soft = observed.soft && observed.soft.start >= (observed.tapAt ?? 0) - 1 ? observed.soft : null;
  observed.fcp = soft?.fcp ?? null;
  observed.fcpRenderedAt = soft?.fcpRenderedAt ?? null;
  observed.lcp = soft?.lcp ?? null;
  observed.shifts = observed.shifts.filter(({ navigationId }) => soft && navigationId === soft.navigationId);
  return soft ? 'measured' : observed.seesSoftNavigations ? 'unrecognised' : 'unsupported';
}
