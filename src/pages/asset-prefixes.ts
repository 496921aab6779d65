import { typeOf } from '../host/proxy/compression.js';
import type { Served } from '../host/snapshot/serve-snapshot.js';
import { filePathOf, type SiteUrl, formatSiteUrl } from '../model/site-url.js';
import type { Blob } from '../model/snapshot.js';
import { firstOutlines, baseOf } from './infer-url.js';
import { outlineOf } from './outline.js';

/**
 * The addresses on other origins under which a page asks for files of the build, as with a bundler's `assetPrefix`.
 * A file that pages also ask for on the site itself only has the name of some other host's.
 */
export async function assetPrefixesOf({ site, snapshot, blobs }: Served, html: Blob): Promise<SiteUrl[]> {
  // A stored file that is damaged is for its own page to report.
  const outlines = [await outlineOf(blobs, html), ...(await firstOutlines(snapshot, blobs).catch(() => []))];
  const urls = outlines.flatMap(({ assets }) =>
    assets.flatMap((address) => URL.parse(address, formatSiteUrl(site)) ?? []),
  );
  const onSite = new Set(
    urls.filter(({ origin }) => origin === site.origin).map(({ pathname }) => filePathOf(site, pathname)),
  );
  const prefixes = urls.flatMap(({ origin, pathname, protocol }) => {
    const base = origin !== site.origin && /^https?:/.test(protocol) && baseOf(snapshot, pathname);
    if (!base || onSite.has(filePathOf({ origin, base }, pathname))) return [];
    // An image CDN may have its options in the folders before the image's own path.
    const mayBeResized = typeOf(pathname).startsWith('image/') && base !== '/' && base !== site.base;
    return mayBeResized ? [] : { origin, base };
  });
  return [...new Map(prefixes.map((prefix) => [formatSiteUrl(prefix), prefix])).values()];
}
