import pLimit from 'p-limit';
import { type Credentials } from '../host/requests/credentials.js';
import { answerFor, canonicalUrl, type HostAnswer, type Served } from '../host/snapshot/serve-snapshot.js';
import type { Discovery } from '../model/report.js';
import { filePathOf, pagePathOf, pageUrl, type SiteUrl } from '../model/site-url.js';
import type { Blob } from '../model/snapshot.js';
import { htmlPages } from './html-files.js';
import { baseOf } from './infer-url.js';
import { isRedirectStub } from './outline.js';
import { readSitemaps } from './sitemap.js';
import { readLive } from '../host/live/read-live.js';

const MAX_REDIRECTS = 5;

export interface FoundPage {
  path: string;
  /** Its HTML; null on a live site. */
  file: { name: string; blob: Blob } | null;
  /** Only a link led to it. */
  isRoute?: boolean;
}

export interface Found {
  from: Discovery['from'];
  pages: FoundPage[];
  /** Paths, by the reason why they are not audited. */
  skipped: Record<'redirects' | 'notPages' | 'missing', string[]>;
}

/** The pages that a snapshot's sitemaps list, or else those that its HTML files make. The entry page is always among them. */
export async function discover(served: Served, useSitemaps: boolean): Promise<Found> {
  const { snapshot, blobs } = served;
  const read = async (address: string): Promise<Buffer | null> => {
    const { pathname } = URL.parse(address, served.site.origin) ?? { pathname: '' };
    const base = baseOf(snapshot, pathname);
    const blob =
      base === null ? undefined : snapshot.files.get(filePathOf({ ...served.site, base }, pathname) ?? '');
    return blob ? blobs.read(blob.hash) : null;
  };
  const urls = useSitemaps ? parsed(await readSitemaps(read), served.site) : [];
  const listed = await classify(served, 'sitemap', pathsUnder(sitemapBase(served, urls), urls));
  const found = listed.pages.length > 0 ? listed : await classify(served, 'files', htmlPages(snapshot));
  const entry = await kindOf(served, '/');
  if (typeof entry !== 'string' && !found.pages.some(({ path }) => path === '/'))
    found.pages.unshift({ path: '/', file: entry });
  return found;
}

/** The pages that a live site's sitemaps list, and its entry page. Only its own origin is asked. */
export async function discoverLive(
  site: SiteUrl,
  credentials: readonly Credentials[],
  signal: AbortSignal,
  onRefused?: () => void,
): Promise<Found> {
  const read = async (address: string): Promise<Buffer | null> => {
    const url =
      address.startsWith('/') && address !== '/robots.txt'
        ? pageUrl(site, address)
        : URL.parse(address, site.origin);
    if (url?.origin !== site.origin) return null;
    const { status, body } = await readLive(url, credentials, signal);
    if (status === 401) onRefused?.();
    return status === 200 ? body : null;
  };
  const paths = pathsUnder(site, parsed(await readSitemaps(read), site));
  const pages = paths.filter(looksLikePage);
  const hasEntry =
    pages.length === 0 ||
    pages.includes('/') ||
    (await readLive(pageUrl(site, '/'), credentials, signal)).status < 400;
  return {
    from: pages.length > 0 ? 'sitemap' : 'files',
    pages: [...new Set([...(hasEntry ? ['/'] : []), ...pages])].map((path) => ({ path, file: null })),
    skipped: { redirects: [], notPages: paths.filter((path) => !looksLikePage(path)), missing: [] },
  };
}

/** false for a path with the extension of another kind of file. */
export function looksLikePage(path: string): boolean {
  return !/\.(?!html?$|php$|aspx?$)[a-z]\w{1,3}$/i.test(path.replace(/[?#].*/, ''));
}

function parsed(addresses: readonly string[], { origin }: SiteUrl): URL[] {
  return addresses.flatMap((address) => URL.parse(address, origin) ?? []);
}

/** A sitemap names production URLs, whose base path need not be the configured one. */
function sitemapBase({ site, snapshot }: Served, urls: readonly URL[]): SiteUrl {
  const bases = urls.slice(0, 200).flatMap(({ pathname }) => baseOf(snapshot, pathname) ?? []);
  const agreeing = (base: string): number => bases.filter((other) => other === base).length;
  return {
    ...site,
    base: bases.reduce((best, base) => (agreeing(base) > agreeing(best) ? base : best), site.base),
  };
}

function pathsUnder(site: SiteUrl, urls: readonly URL[]): string[] {
  return [...new Set(urls.flatMap((url) => pagePathOf(site, url) ?? []))];
}

async function classify(served: Served, from: Found['from'], paths: readonly string[]): Promise<Found> {
  const kinds = await pLimit(8).map(paths, (path) => kindOf(served, path));
  const found: Found = { from, pages: [], skipped: { redirects: [], notPages: [], missing: [] } };
  paths.forEach((path, index) => {
    const kind = kinds[index] ?? 'missing';
    if (typeof kind === 'string') found.skipped[kind].push(path);
    else found.pages.push({ path, file: kind });
  });
  return found;
}

/** A page's HTML, or why a path is no page. Visitors arrive at the entry page even if it only forwards them. */
export async function kindOf(
  served: Served,
  path: string,
): Promise<NonNullable<FoundPage['file']> | keyof Found['skipped']> {
  const isEntry = path === '/';
  const answerAt = (url: URL): HostAnswer => answerFor(served, canonicalUrl(served, url));
  let answer = answerAt(pageUrl(served.site, path));
  for (let left = isEntry ? MAX_REDIRECTS : 0; left > 0; left--)
    if (answer.kind === 'redirect' && answer.to.origin === served.site.origin) answer = answerAt(answer.to);
  if (answer.kind === 'redirect' || answer.kind === 'proxy') return 'redirects';
  if (answer.kind !== 'file' || answer.status !== 200) return 'missing';
  if (!/\.html?$/.test(answer.name) || /^\/404(\/index)?\.html$/.test(answer.name)) return 'notPages';
  return !isEntry && (await isRedirectStub(served.blobs, answer.blob))
    ? 'redirects'
    : { name: answer.name, blob: answer.blob };
}
