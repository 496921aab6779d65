import { unescape } from 'node:querystring';

/** Where a site lives in production. */
export interface SiteUrl {
  origin: string;
  /** Decoded, with a slash at both ends. */
  base: string;
}

/** Used when no production URL is known. The `.test` domain is reserved, so it never resolves. */
export const PLACEHOLDER_ORIGIN = 'https://site.test';

export function parseSiteUrl(url: string): SiteUrl {
  const { origin, pathname } = new URL(url);
  return { origin, base: decodePath(pathname).replace(/\/*$/, '/') };
}

export function formatSiteUrl(site: SiteUrl): string {
  return pageUrl(site, '/').href;
}

/** The address of a page, from its path relative to the site. */
export function pageUrl(site: SiteUrl, path: string): URL {
  return new URL(site.origin + escapeFilePath(site.base) + path.slice(1));
}

/** The snapshot path that a URL's path maps to, or null if it lies outside the base path. */
export function filePathOf(site: SiteUrl, pathname: string): string | null {
  const path = decodePath(pathname);
  if (`${path}/` === site.base) return '/';
  return path.startsWith(site.base) ? path.slice(site.base.length - 1) : null;
}

/** The same for a URL as `displayUrl` gives it. */
export function filePathOfUrl(site: SiteUrl, url: string): string | null {
  return filePathOf(site, new URL(url, site.origin).pathname);
}

/**
 * The one spelling of a page's path: readable, so `/caf%C3%A9/` is `/café/`, with the query and the
 * fragment kept, since they can choose another page.
 */
export function canonicalPagePath(path: string): string {
  const { pathname, search, hash } = new URL(`${PLACEHOLDER_ORIGIN}/${path.replace(/^\//, '')}`);
  return escapeFilePath(decodePath(pathname)) + search + hash;
}

/** The page that an address names, or null outside the site. A fragment counts only where it is a route. */
export function pagePathOf(site: SiteUrl, address: string | URL): string | null {
  const { pathname, search, hash } = new URL(address);
  const path = filePathOf(site, pathname);
  return path && canonicalPagePath(escapeFilePath(path) + search + (/^#[!/]/.test(hash) ? hash : ''));
}

/** Escapes only what a URL would read as something other than part of a name. */
export function escapeFilePath(path: string): string {
  return path.replace(/[%#?\\\p{Cc}]| $/gu, encodeURIComponent);
}

/** How a report names a URL: by its path on the site's own origin, in full on any other. */
export function displayUrl(site: SiteUrl, url: string): string {
  return url.startsWith(`${site.origin}/`) ? url.slice(site.origin.length) : url;
}

/** Whether two URLs ask for the same thing, fragments aside. Chromium escapes `|` and `^` in a path, and Node does not. */
export function isSameAddress(a: string, b: string): boolean {
  const plain = (url: string): string => decodePath(url.replace(/#.*/, ''));
  return plain(a) === plain(b);
}

export function decodePath(pathname: string): string {
  // Unlike decodeURIComponent, this leaves a stray "%" as it is.
  return unescape(pathname).normalize('NFC');
}
