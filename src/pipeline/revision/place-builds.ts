// Two builds are served at one address. Were each served where its own links lead, one that had lost its base path would work.
import { formatSiteUrl, PLACEHOLDER_ORIGIN } from '../../model/site-url.js';
import type { SiteVersion } from '../../model/site-version.js';
import { type Notice, Failure } from '../../runtime/errors.js';
import { listSome } from '../../util/words.js';

/** The candidate at its baseline's address, unless it states another, and its links agree. */
export function placeCandidate(
  candidate: SiteVersion,
  baseline: SiteVersion | undefined,
): { siteVersion: SiteVersion; warnings: Notice[] } {
  const { url, address } = candidate;
  const asItIs = (...warnings: Notice[]): ReturnType<typeof placeCandidate> => ({
    siteVersion: candidate,
    warnings,
  });
  if (!address) return asItIs();
  const own = formatSiteUrl(url);
  const { from, linkedBase } = address;
  if (from === 'links') requireOneBase(baseline ?? candidate);

  const old = baseline && formatSiteUrl(baseline.url);
  if (!baseline || old === own) {
    const isInferred = (from === 'canonical' || from === 'links') && own !== `${PLACEHOLDER_ORIGIN}/`;
    const message = `The build's links point to ${own}, so it is served there. If that is wrong, set "url".`;
    return isInferred ? asItIs({ code: 'url-inferred', message }) : asItIs();
  }
  if (from === 'config' || (from !== 'links' && (linkedBase ?? url.base) === url.base)) {
    const isFirstStatement = baseline.url.origin === PLACEHOLDER_ORIGIN && baseline.url.base === url.base;
    const message = `The site's address has changed from ${old} to ${own}. Each build is served at its own.`;
    return isFirstStatement ? asItIs() : asItIs({ code: 'address-changed', message });
  }
  const message = `The build's links point to ${own}, but it is served where its baseline is, at ${old}. If the site has moved, set "url".`;
  const disagrees = from !== 'links' || linkedBase !== null;
  return {
    siteVersion: { ...candidate, url: baseline.url },
    warnings: disagrees ? [{ code: 'address-kept', message }] : [],
  };
}

/** A base that is built beside its candidate gets today's `url`, though it may have been made for the one before. */
export function placeBase(base: SiteVersion, candidate: SiteVersion): SiteVersion {
  const { from, linkedBase = null } = base.address ?? {};
  const hasMoved =
    from === 'config' && linkedBase !== null && candidate.address?.linkedBase === base.url.base;
  return hasMoved ? { ...base, url: { ...base.url, base: linkedBase } } : base;
}

function requireOneBase({ address }: SiteVersion): void {
  if (address?.from !== 'links' || address.conflicting.length === 0) return;
  throw new Failure(
    'base-path-unclear',
    `The pages' links point to different base paths (${listSome(address.conflicting)}). Set "url" to the production URL, or pass --url.`,
  );
}
