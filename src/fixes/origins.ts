// Fixes for the files that a paint waits for, and that come from another origin.
import type { RequestRule } from '../config/schema/requests.js';
import escapeRegex from 'escape-string-regexp';
import { criticalRequests } from '../judge/causes/network-causes.js';
import type { Resource } from '../model/sample.js';
import { listSome } from '../util/words.js';
import { names, onlyUrl, ownFiles, type Fix, type Page } from './fix.js';
import { addToHead, startTag } from './html.js';

export async function originFixes(page: Page): Promise<Fix[]> {
  const waiting = criticalRequests(page.sample).filter(
    ({ url, connectMs }) => URL.canParse(url) && connectMs,
  );
  const origins = [...new Set(waiting.map(({ url }) => new URL(url).origin))];
  const fixes: Fix[] = [];
  for (const origin of origins) {
    const files = waiting.filter(({ url }) => url.startsWith(`${origin}/`));
    fixes.push(...preconnected(page, origin, files), ...(await selfHosted(page, origin, files)));
  }
  return fixes;
}

/** A file that the HTML names is asked for as early as a hint would be. */
function preconnected(page: Page, origin: string, files: readonly Resource[]): Fix[] {
  const late = files.filter(({ url }) => !page.tags.some((tag) => names(tag, page, url)));
  const lines = [...new Set(late.map(({ type }) => type === 'font'))]
    .filter(
      (isAnonymous) =>
        !page.sample.hints?.some(
          (hint) => hint.rel === 'preconnect' && hint.origin === origin && hint.isAnonymous === isAnonymous,
        ),
    )
    .map((isAnonymous) =>
      startTag('link', { rel: 'preconnect', href: origin, crossorigin: isAnonymous ? '' : undefined }),
    )
    .join(' ');
  if (lines === '') return [];
  return [
    {
      kind: 'preconnect',
      url: onlyUrl(late.map(({ url }) => url)),
      text: `The connection to ${new URL(origin).host} is opened late. Add to the head: ${lines}`,
      aims: ['lcp', 'fcp'],
      apply: (copy) => copy.edit(page.url, (html) => addToHead(html, page.url, lines)),
    },
  ];
}

/** The files get addresses on the site's origin, and a rule answers those from where the files are now. */
async function selfHosted(page: Page, origin: string, files: readonly Resource[]): Promise<Fix[]> {
  const { host } = new URL(origin);
  const folder = `/_hosted/${encodeURIComponent(host)}/`;
  const moved = (text: string): string =>
    text.replace(new RegExp(`(https?:)?//${escapeRegex(host)}/(?=[^"'\\s>])`, 'g'), folder);
  const places: URL[] = [];
  for (const url of [
    page.url,
    ...ownFiles(page, 'stylesheet').map((sheet) => new URL(sheet.url, page.url)),
  ]) {
    const text = await page.files.text(url);
    if (text !== null && moved(text) !== text) places.push(url);
  }
  const rule: RequestRule = { regex: `^${escapeRegex(page.url.origin + folder)}`, rewrite: `${origin}/` };
  const urls = files.map(({ url }) => url);
  if (places.length === 0) return [];
  return [
    {
      kind: 'self-host',
      url: onlyUrl(urls),
      text: `A paint waits for a connection to ${host}. Serve these from the site's own origin: ${listSome(urls)}`,
      aims: ['lcp', 'fcp'],
      requests: [rule],
      async apply(copy) {
        for (const url of places) await copy.edit(url, moved);
      },
    },
  ];
}
