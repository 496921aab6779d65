import type { Observed, ObservedPaint } from './state.js';

// Entry types that TypeScript's DOM library does not describe.
interface PaintEntry extends PerformanceEntry {
  element: Element | null;
  url: string;
  size: number;
  paintTime?: number;
  renderTime?: number;
}
interface InteractionPaintEntry extends PerformanceEntry {
  interactionId: number;
  largestContentfulPaint?: PaintEntry;
}
interface SoftNavigationEntry extends PerformanceEntry {
  interactionId: number;
  navigationId: number;
  paintTime?: number;
  presentationTime?: number;
  getLargestInteractionContentfulPaint: () => InteractionPaintEntry | null;
}
interface ShiftEntry extends PerformanceEntry {
  value: number;
  hadRecentInput: boolean;
  navigationId?: number;
  sources: { node: Node | null; previousRect: DOMRectReadOnly; currentRect: DOMRectReadOnly }[];
}
interface FrameEntry extends PerformanceEntry {
  scripts: { sourceURL: string; startTime: number; duration: number }[];
}

/** Runs in every frame before its first script, and records what the browser reports. */
export function observe(): void {
  const flushes: (() => void)[] = [];
  const softNavigation = Reflect.get(window, 'PerformanceSoftNavigation') as
    { prototype: object } | undefined;
  const observed: Observed = {
    fcp: null,
    fcpRenderedAt: null,
    lcp: null,
    shifts: [],
    longTasks: [],
    scripts: [],
    userTimings: [],
    rejected: [],
    contentSeenAt: null,
    refused: [],
    events: [],
    // Before Chromium 151, these entries were an experiment with another shape.
    seesSoftNavigations: 'getLargestInteractionContentfulPaint' in (softNavigation?.prototype ?? {}),
    soft: null,
    tapAt: null,
    lastTarget: null,
    mutatedAt: 0,
    isBlocked: true,
    autoFonts: new Set(),
    flush: () => flushes.forEach((flush) => flush()),
  };
  window.__vitalsdObserved = observed;

  const on = <T extends PerformanceEntry>(type: string, take: (entry: T) => void): void => {
    const observer = new PerformanceObserver((list) => (list.getEntries() as T[]).forEach(take));
    // 16 ms is the lowest threshold that the browser allows for events.
    observer.observe({ type, buffered: true, ...(type === 'event' && { durationThreshold: 16 }) });
    flushes.push(() => (observer.takeRecords() as T[]).forEach(take));
  };

  // Described immediately, because an entry loses its element once that is removed from the DOM.
  const describe = (node: Node | null | undefined): string => {
    const steps: string[] = [];
    let element = node instanceof Element ? node : (node?.parentElement ?? null);
    for (; element && steps.length < 2; element = element.parentElement) {
      const id = element.getAttribute('id');
      const mark = id
        ? `#${id}`
        : [...element.classList]
            .slice(0, 1)
            .map((name) => `.${name}`)
            .join('');
      steps.unshift((element.localName + mark).slice(0, 80));
      if (mark || element.parentElement === document.body) break;
    }
    const root = node?.getRootNode();
    const own = steps.join(' > ') || '(removed element)';
    return root instanceof ShadowRoot ? `${root.host.localName} >>> ${own}` : own;
  };

  // An entry never names an element in a shadow root, so it is looked for: an image by its URL, and text by its area.
  const findInShadow = (url: string, size: number): Element | null => {
    const inside: Element[] = [];
    const closed: Element[] = [];
    const roots: (Document | ShadowRoot)[] = [document];
    for (const root of roots) {
      for (const element of root.querySelectorAll('*')) {
        if (root !== document) inside.push(element);
        if (element.shadowRoot) roots.push(element.shadowRoot);
        else if (!element.hasChildNodes() && !(element instanceof HTMLImageElement)) closed.push(element);
      }
    }
    const areaOf = (element: Element): number => {
      const range = new Range();
      range.selectNodeContents(element);
      const { left, top, right, bottom } = (
        url || !element.hasChildNodes() ? element : range
      ).getBoundingClientRect();
      return (
        Math.max(0, Math.min(right, innerWidth) - Math.max(left, 0)) *
        Math.max(0, Math.min(bottom, innerHeight) - Math.max(top, 0))
      );
    };
    const shows = (element: Element): boolean =>
      url
        ? (element as HTMLImageElement).currentSrc === url ||
          getComputedStyle(element).backgroundImage.includes(url)
        : [...element.childNodes].some((child) => child instanceof Text && child.data.trim() !== '');
    const closest = (elements: Element[]): Element | undefined =>
      elements
        .map((element) => ({ element, area: areaOf(element) }))
        .filter(({ area }) => area >= size / 2)
        .sort((a, b) => Math.abs(a.area - size) - Math.abs(b.area - size))[0]?.element;
    // A closed root cannot be entered. Its host looks empty, and yet takes up the room.
    return closest(inside.filter(shows)) ?? closest(closed) ?? null;
  };

  const noteRejected = ({ target }: Event): void => {
    if (target instanceof HTMLImageElement) observed.rejected.push(target.currentSrc);
    if (target instanceof HTMLScriptElement) observed.rejected.push(target.src);
    // A stylesheet also reports the failure of one that it imports, and is in use all the same.
    if (target instanceof HTMLLinkElement && !target.sheet) observed.rejected.push(target.href);
  };
  addEventListener('error', noteRejected, { capture: true });
  const noteRefused = ({
    blockedURI,
    effectiveDirective,
    disposition,
  }: SecurityPolicyViolationEvent): void => {
    if (disposition === 'enforce' && observed.refused.length < 50)
      observed.refused.push(`${blockedURI.replace(/\?.*/, '')} (${effectiveDirective})`);
  };
  addEventListener('securitypolicyviolation', noteRefused, { capture: true });
  // Only from the load event on: while the page is parsed, it would slow down what we measure.
  addEventListener('load', () => {
    const everything = { subtree: true, childList: true, attributes: true, characterData: true };
    new MutationObserver(() => (observed.mutatedAt = performance.now())).observe(document, everything);
  });

  on<PaintEntry>('paint', ({ name, startTime, paintTime }) => {
    if (name === 'first-contentful-paint')
      Object.assign(observed, { fcp: startTime, fcpRenderedAt: paintTime || startTime });
  });
  const toPaint = ({ paintTime, size, element: named, url }: PaintEntry, time: number): ObservedPaint => {
    const element = named ?? findInShadow(url, size);
    const lazy = element?.getAttribute('loading')?.toLowerCase() === 'lazy';
    return {
      time,
      renderedAt: paintTime || time,
      size,
      element: describe(element),
      node: element,
      url,
      lazy,
    };
  };
  on<PaintEntry>('largest-contentful-paint', (entry) => (observed.lcp = toPaint(entry, entry.startTime)));
  if (observed.seesSoftNavigations) {
    const notePaint = (entry: InteractionPaintEntry | null): void => {
      const [{ soft }, paint] = [observed, entry?.largestContentfulPaint];
      if (paint?.renderTime && soft && soft.interactionId === entry?.interactionId)
        soft.lcp = toPaint(paint, paint.renderTime);
    };
    on<SoftNavigationEntry>('soft-navigation', (entry) => {
      const { startTime: start, navigationId, interactionId, presentationTime, paintTime = start } = entry;
      const fcp = presentationTime || paintTime;
      observed.soft = { start, navigationId, interactionId, fcp, fcpRenderedAt: paintTime, lcp: null };
      notePaint(entry.getLargestInteractionContentfulPaint());
    });
    on<InteractionPaintEntry>('interaction-contentful-paint', notePaint);
  }
  // A load's CLS ignores `hadRecentInput`: it has no input, and mobile emulation sets the flag falsely.
  on<ShiftEntry>('layout-shift', ({ startTime, value, sources, hadRecentInput, navigationId }) => {
    // Not simply the largest: the body may move by a margin's width while the content moves by a banner's.
    const impact = ({ previousRect: from, currentRect: to }: ShiftEntry['sources'][number]): number =>
      from.width * from.height * Math.max(1, Math.hypot(to.x - from.x, to.y - from.y));
    const largest = [...sources].sort((a, b) => impact(b) - impact(a))[0];
    // When the body moves at all, the browser names nothing inside it. Its largest child says more.
    const moved =
      largest?.node === document.body
        ? [...document.body.children].sort((a, b) => b.clientHeight - a.clientHeight)[0]
        : null;
    // For an element in a shadow root, its host is named.
    const { x = 0, y = 0, width = 0, height = 0 } = largest?.currentRect ?? {};
    const node =
      moved ?? largest?.node ?? (largest && document.elementFromPoint(x + width / 2, y + height / 2));
    observed.shifts.push({
      time: startTime,
      score: value,
      element: describe(node),
      hadRecentInput,
      navigationId,
    });
  });
  // An entry has no target once that is removed, as a link is by its route change.
  for (const type of ['click', 'keydown'])
    addEventListener(type, ({ target }) => (observed.lastTarget = describe(target as Node)), {
      capture: true,
    });
  // The first input is reported however quick it is, so a page that is quick to respond still has an INP.
  for (const type of ['event', 'first-input']) {
    on<PerformanceEventTiming & { interactionId: number }>(type, (entry) => {
      const { name, startTime: start, duration, processingStart, processingEnd, target } = entry;
      // An older Chromium gives the first input no id.
      const interactionId = entry.interactionId || (type === 'first-input' ? -1 : 0);
      const element = interactionId ? (target ? describe(target) : observed.lastTarget) : null;
      observed.events.push({ interactionId, name, start, duration, processingStart, processingEnd, element });
    });
  }
  const named = new Set<string>();
  for (const type of ['mark', 'measure']) {
    on(type, ({ name, startTime, duration }) => {
      // A framework may make thousands.
      if (named.has(`${type} ${name}`) || named.size >= 10_000) return;
      named.add(`${type} ${name}`);
      observed.userTimings.push({ name, start: startTime, duration: type === 'mark' ? null : duration });
    });
  }
  on('longtask', ({ startTime, duration }) => observed.longTasks.push({ start: startTime, duration }));
  on<FrameEntry>('long-animation-frame', ({ scripts }) => {
    for (const { sourceURL, startTime, duration } of scripts) {
      observed.scripts.push({ url: sourceURL, start: startTime, duration });
    }
  });
}
