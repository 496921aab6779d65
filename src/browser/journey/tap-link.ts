import { LINK_GONE } from '../../model/journey.js';
import { displayUrl, pageUrl } from '../../model/site-url.js';
import { Failure } from '../../runtime/errors.js';
import { findLinks, type FoundLink } from '../in-page/find-links.js';
import type { LoadRequest } from '../load-request.js';
import type { Pause } from '../tab/pause.js';
import type { Tab } from '../tab/tab.js';

/** A quick visitor's. Routers use this time to prefetch: https://instant.page/ */
const HOVER_MS = 200;
const PRESS_MS = 80;

/** Brings a link to the page at `path` into view. Throws a Failure if none can be tapped. */
export async function showLink(
  { frames, page }: Tab,
  { site }: Pick<LoadRequest, 'site'>,
  path: string,
): Promise<FoundLink> {
  const found = await frames.run(frames.mainId, findLinks, pageUrl(site, path).href);
  if (!found) throw new Failure('collection-failed', 'The page loaded, but its links could not be read.');
  const [link] = found.tappable;
  if (link) return link;
  const from = displayUrl(site, page.url());
  throw new Failure(
    LINK_GONE,
    found.hidden > 0
      ? `The link from ${from} to ${path} is hidden or covered. Add "steps" that show it, or choose another journey.`
      : `${from} has no link to ${path}. Restore it, or choose another journey.`,
  );
}

export async function tap(
  { page }: Tab,
  { x, y }: FoundLink,
  { profile }: Pick<LoadRequest, 'profile'>,
  pause: Pause,
): Promise<void> {
  if (profile.mobile) {
    await page.touchscreen.touchStart(x, y);
    await pause(PRESS_MS);
    return page.touchscreen.touchEnd();
  }
  await page.mouse.move(x, y);
  await pause(HOVER_MS);
  await page.mouse.down();
  await pause(PRESS_MS);
  await page.mouse.up();
}
