import type { Box } from '../../model/sample.js';
import type { Observed, ObservedPaint } from './state.js';

export interface FrameResults extends Omit<
  Observed,
  | 'flush'
  | 'lcp'
  | 'events'
  | 'seesSoftNavigations'
  | 'soft'
  | 'tapAt'
  | 'lastTarget'
  | 'mutatedAt'
  | 'isBlocked'
  | 'autoFonts'
> {
  url: string;
  timeOrigin: number;
  /** Navigation Timing's first byte. */
  responseStart: number;
  lcp: Omit<ObservedPaint, 'node'> | null;
  /** Where the LCP element is in the viewport. */
  lcpBox: Box | null;
  /** The URLs of the resources that blocked the first paint, or the largest one. */
  renderBlocking: string[];
  /** The page's root is, or was, animated or styled so that it can start out invisible. */
  fadesIn: boolean;
  /** The frame shows the browser's own error page, as that of a blocked host does. */
  isErrorPage: boolean;
  textLength: number;
  mainText: number;
  htmlBytes: number;
  firstScreenText: number;
  styles: number;
  isLcpHidden: boolean;
  /** The files among `rejected` whose element has an `integrity` attribute. */
  withIntegrity: string[];
  lcpPixels: number;
  domNodes: number;
}

export function readResults(): FrameResults {
  const observed = __vitalsdObserved;
  observed.flush();
  const { fcp, fcpRenderedAt, lcp, shifts, longTasks, scripts, userTimings, rejected, refused } = observed;
  const navigation = performance.getEntriesByType('navigation')[0] as PerformanceNavigationTiming | undefined;

  const inHead = (
    performance.getEntriesByType('resource') as (PerformanceEntry & { renderBlockingStatus: string })[]
  )
    .filter((entry) => entry.renderBlockingStatus === 'blocking')
    .map((entry) => entry.name);
  // The browser does not call these render-blocking, but the parser waits for them before it reaches the content.
  const beforeContent = [
    ...document.querySelectorAll<HTMLScriptElement | HTMLLinkElement>(
      'body script[src]:not([defer], [type="module"]), body link[rel="stylesheet"]:not([media])',
    ),
  ]
    .filter((tag) => lcp?.node && tag.compareDocumentPosition(lcp.node) === Node.DOCUMENT_POSITION_FOLLOWING)
    .map((tag) => (tag instanceof HTMLLinkElement ? tag.href : tag.async ? '' : tag.src));

  const fadesIn = [...document.querySelectorAll('html, body, body > *, body > * > *')]
    .slice(0, 200)
    .some((root) => {
      const { opacity, animationName, transitionProperty, transitionDuration } = getComputedStyle(root);
      const eases = /opacity|all/.test(transitionProperty) && parseFloat(transitionDuration) > 0;
      return opacity === '0' || animationName !== 'none' || eases;
    });

  const isVisible = (element: Element): boolean =>
    element.checkVisibility({ opacityProperty: true, visibilityProperty: true });
  // What a browser gives an element that no stylesheet has styled.
  const unstyled = {
    color: /^rgb\(0, 0, (0|238)\)$/,
    'background-color': /^rgba\(0, 0, 0, 0\)$/,
    'font-family': /^("Times New Roman"|Times|monospace)$/,
    'line-height': /^normal$/,
    'max-width': /^none$/,
    'margin-left': /^(0|8|40)px$/,
    'padding-top': /^0px$/,
    'border-radius': /^0px$/,
    display: /^(?!.*(flex|grid))/,
  };
  const styles = new Set<string>();
  let firstScreenText = 0;
  for (const element of [...document.querySelectorAll('body, body *')].slice(0, 1000)) {
    if (!isVisible(element) || element.getBoundingClientRect().top >= innerHeight) continue;
    for (const child of element.childNodes)
      if (child instanceof Text) firstScreenText += child.data.trim().length;
    const style = getComputedStyle(element);
    for (const [name, initial] of Object.entries(unstyled))
      if (!initial.test(style.getPropertyValue(name))) styles.add(`${name} ${style.getPropertyValue(name)}`);
  }

  const frame = 'header, nav, aside, footer, [role="banner"], [role="navigation"], [role="contentinfo"]';
  const lettersIn = (element: HTMLElement | null): number =>
    element?.innerText?.replace(/\s/g, '').length ?? 0;
  const mainText = [...document.querySelectorAll<HTMLElement>(frame)]
    .filter((part) => !part.parentElement?.closest(frame) && part.checkVisibility())
    .reduce((left, part) => left - lettersIn(part), lettersIn(document.body));
  const box = lcp?.node?.isConnected ? lcp.node.getBoundingClientRect() : null;

  return {
    lcpBox: box && [
      box.x / innerWidth,
      box.y / innerHeight,
      box.width / innerWidth,
      box.height / innerHeight,
    ],
    url: navigation?.name ?? location.href,
    timeOrigin: performance.timeOrigin,
    responseStart: navigation?.responseStart ?? 0,
    fcp,
    fcpRenderedAt,
    lcpPixels: lcp?.node instanceof HTMLImageElement ? lcp.node.naturalWidth * lcp.node.naturalHeight : 0,
    domNodes: document.getElementsByTagName('*').length,
    lcp: lcp && {
      time: lcp.time,
      renderedAt: lcp.renderedAt,
      size: lcp.size,
      element: lcp.element,
      url: lcp.url.startsWith('http') ? lcp.url : '',
      lazy: lcp.lazy,
    },
    shifts,
    longTasks,
    scripts,
    userTimings,
    rejected,
    refused,
    renderBlocking: [...inHead, ...beforeContent],
    fadesIn,
    contentSeenAt: observed.contentSeenAt,
    firstScreenText,
    styles: styles.size,
    isLcpHidden: lcp?.node?.isConnected === true && !isVisible(lcp.node),
    withIntegrity: [...document.querySelectorAll<HTMLScriptElement | HTMLLinkElement>('[integrity]')]
      .map((tag) => (tag instanceof HTMLLinkElement ? tag.href : tag.src))
      .filter((url) => rejected.includes(url)),
    isErrorPage: location.protocol === 'chrome-error:',
    htmlBytes: navigation?.decodedBodySize ?? 0,
    textLength: document.body?.innerText.length ?? 0,
    mainText: Math.max(0, mainText),
  };
}
