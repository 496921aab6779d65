export interface FoundLink {
  href: string;
  /** Where to tap it, in the viewport. */
  x: number;
  y: number;
  /** The page was scrolled to bring it into view. */
  isScrolledTo: boolean;
}

/**
 * The links to other pages of the site that a visitor can tap: those of the main content first, as they stand in the
 * page. With `wanted`, it gives only one link to that address, and leaves it in view.
 */
export function findLinks(wanted: string | null): { tappable: FoundLink[]; hidden: number } {
  const MAX_TRIED = 200;
  // Hosts serve a page under several spellings. A fragment counts where it is a route.
  const placeOf = (address: string): string => {
    const { origin, pathname, search, hash } = new URL(address);
    const path = pathname
      .replace(/(\/index)?\.html?$|\/$/, '')
      .replace(/%(?!2f)([0-9a-f]{2})/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
    return origin + path + search + (/^#[!/]/.test(hash) ? hash : '');
  };
  const isInContent = (link: Element): number =>
    Number(!link.closest('nav, aside, body > header, body > footer') && !!link.closest('main, article'));
  const links = [...document.querySelectorAll('a[href]:not([download])')]
    .filter((link) => link instanceof HTMLAnchorElement)
    .filter(({ origin, target }) => origin === location.origin && ['', '_self', '_top'].includes(target))
    .filter(({ href }) => placeOf(href) !== placeOf(location.href))
    .filter(({ href }) => wanted === null || placeOf(href) === placeOf(wanted))
    .sort((a, b) => isInContent(b) - isInContent(a));

  // A link in a closed menu or under a banner has a box too, but a tap there would not reach it.
  const pointOf = (link: HTMLAnchorElement, isScrolledTo: boolean): FoundLink[] => {
    if (isScrolledTo) link.scrollIntoView({ block: 'center', behavior: 'instant' });
    const { offsetLeft = 0, offsetTop = 0 } = visualViewport ?? {};
    return [link, ...link.children]
      .flatMap((element) => [...element.getClientRects()])
      .map(({ x, y, width, height }) => ({ x: x + width / 2, y: y + height / 2 }))
      .filter(({ x, y }) => link.contains(document.elementFromPoint(x, y)))
      .map(({ x, y }) => ({ href: link.href, x: x - offsetLeft, y: y - offsetTop, isScrolledTo }))
      .slice(0, 1);
  };
  const shown = links.filter((link) => link.checkVisibility({ opacityProperty: true })).slice(0, MAX_TRIED);
  const tappable = wanted === null ? [] : shown.flatMap((link) => pointOf(link, false)).slice(0, 1);
  for (const link of shown)
    if (wanted === null || tappable.length === 0) tappable.push(...pointOf(link, true));
  return { tappable, hidden: links.length - tappable.length };
}
