import type { MainContent } from '../../model/sample.js';

/**
 * Notes when a visitor first sees an element like a page's former LCP element. Chromium never counts one that was first
 * painted at opacity 0, or that fills the viewport: https://web.dev/articles/lcp#what-elements-are-considered
 */
export function watchContent({ tag, minArea }: MainContent): void {
  const observed = __vitalsdObserved;
  const areaOf = (element: Element): number => {
    const range = new Range();
    range.selectNodeContents(element);
    const { left, top, right, bottom } = (
      element.textContent?.trim() ? range : element
    ).getBoundingClientRect();
    return (
      Math.max(0, Math.min(right, innerWidth) - Math.max(left, 0)) *
      Math.max(0, Math.min(bottom, innerHeight) - Math.max(top, 0))
    );
  };
  const opacityOf = (element: Element | null): number =>
    element ? Number(getComputedStyle(element).opacity) * opacityOf(element.parentElement) : 1;
  const hasContent = (element: Element): boolean => {
    if (element instanceof HTMLImageElement) return element.complete && element.naturalWidth > 0;
    const image = /url\("(http.*?)"\)/.exec(getComputedStyle(element).backgroundImage)?.[1];
    if (image) return performance.getEntriesByName(image).length > 0;
    return [...element.childNodes].some((child) => child instanceof Text && child.data.trim() !== '');
  };
  const isSeen = (element: Element): boolean =>
    hasContent(element) &&
    areaOf(element) >= minArea &&
    element.checkVisibility({ visibilityProperty: true }) &&
    opacityOf(element) >= 0.5;

  const look = (): void => {
    if (observed.fcp !== null && [...document.getElementsByTagName(tag)].some(isSeen))
      observed.contentSeenAt = performance.now();
    else setTimeout(look, 25);
  };
  if (window === top) look();
}
