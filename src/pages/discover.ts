import pLimit from 'p-limit';
import { withCredentials, type Credentials } from '../host/credentials.js';
import { answerFor, canonicalUrl, type Served } from '../host/serve-snapshot.js';
import { fetchUpstream, readDecoded } from '../host/upstream.js';
import type { Discovery } from '../model/report.js';
import { filePathOf, pagePathOf, pageUrl, type SiteUrl } from '../model/site-url.js';
import type { Blob, Snapshot } from '../model/snapshot.js';
import { htmlPages } from './html-files.js';
import { baseOf } from './infer-url.js';
import { isRedirectStub } from './outline.js';
import { fileOfPage } from './served-as.js';
import { readSitemaps } from './sitemap.js';

export interface FoundPage {
  path: string;
  /** Its HTML; null on a live site. */
  file: { name: string; blob: Blob } | null;
}

export interface Found {
  from: Discovery['from'];
  pages: FoundPage[];
  /** Paths, by the reason why they are not audited. */
  skipped: Record<'redirects' | 'notPages' | 'missing', string[]>;
}

/** The pages that a snapshot's sitemaps list, or else those that its HTML files make. */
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
  return listed.pages.length > 0 ? listed : classify(served, 'files', htmlPages(snapshot));
}

/** A page that becomes a redirect has usually moved, and its links with it. Visitors still arrive at the home page. */
export async function keepHomePage(
  found: Found,
  { snapshot, blobs }: Served,
  baseline: Snapshot | null,
): Promise<void> {
  const [was, now] = [baseline && fileOfPage(baseline, '/'), fileOfPage(snapshot, '/')];
  if (!was || !now || found.pages.some(({ path }) => path === '/')) return;
  if (!(await isRedirectStub(blobs, now)) || (await isRedirectStub(blobs, was))) return;
  found.pages.unshift({ path: '/', file: { name: '/index.html', blob: now } });
  found.skipped.redirects = found.skipped.redirects.filter((path) => path !== '/');
}

/** The pages that a live site's sitemaps list, or else its home page. Only its own origin is asked. */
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
    const request = withCredentials({ url, method: 'GET', headers: {}, body: Buffer.alloc(0) }, credentials);
    const cookies = credentials
      .filter(({ origin }) => origin === site.origin)
      .flatMap((own) => Object.entries(own.cookies));
    if (cookies.length > 0) request.headers.cookie = cookies.map((cookie) => cookie.join('=')).join('; ');
    const reply = await fetchUpstream(request, signal);
    const body = await readDecoded(reply);
    if (reply.status === 401) onRefused?.();
    return reply.status === 200 ? body : null;
  };
  const paths = pathsUnder(site, parsed(await readSitemaps(read), site));
  const isPage = (path: string): boolean =>
    !/\.(?!html?$|php$|aspx?$)[a-z]\w{1,3}$/i.test(path.replace(/[?#].*/, ''));
  const pages = paths.filter(isPage);
  return {
    from: pages.length > 0 ? 'sitemap' : 'files',
    pages: (pages.length > 0 ? pages : ['/']).map((path) => ({ path, file: null })),
    skipped: { redirects: [], notPages: paths.filter((path) => !isPage(path)), missing: [] },
  };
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

/** A page's HTML, or why a path is no page. */
export async function kindOf(
  served: Served,
  path: string,
): Promise<NonNullable<FoundPage['file']> | keyof Found['skipped']> {
  const answer = answerFor(served, canonicalUrl(served, pageUrl(served.site, path)));
  if (answer.kind === 'redirect' || answer.kind === 'proxy') return 'redirects';
  if (answer.kind !== 'file' || answer.status !== 200) return 'missing';
  if (!/\.html?$/.test(answer.name) || /^\/404(\/index)?\.html$/.test(answer.name)) return 'notPages';
  return (await isRedirectStub(served.blobs, answer.blob))
    ? 'redirects'
    : { name: answer.name, blob: answer.blob };
}
