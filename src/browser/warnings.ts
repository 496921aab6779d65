import type { Notice } from '../errors.js';
import type { HostLog } from '../host/host.js';
import type { Resource } from '../model/sample.js';
import { displayUrl, type SiteUrl } from '../model/site-url.js';
import { listSome } from '../words.js';
import type { FrameResults } from './in-page/read-results.js';
import type { Recording } from './load.js';

/** The warnings that qualify a load's numbers. */
export function warningsOf(
  { main, document, exceptions, dialogs }: Recording,
  resources: readonly Resource[],
  { site, requestedUrl, log }: { site: SiteUrl; requestedUrl: string; log: HostLog },
): Notice[] {
  const having = (outcome: Resource['outcome']): Resource[] => resources.filter((r) => r.outcome === outcome);
  const unique = (names: string[]): string[] => [...new Set(names)].sort();
  const withoutQuery = ({ url }: Resource): string => url.replace(/\?.*/, '');
  const listed = (code: string, lead: string, names: string[]): Notice[] =>
    names.length > 0 ? [{ code, message: `${lead}: ${listSome(unique(names), 10)}.` }] : [];

  const destination =
    document.url === requestedUrl.replace(/#.*/, '') ? [] : [displayUrl(site, document.url)];
  return [
    ...paintWarning(main),
    ...listed('redirected', 'The page redirects; its destination was measured', destination),
    ...listed(
      'missing-resource',
      'These could not be loaded',
      having('failed').map(
        (resource) =>
          `${withoutQuery(resource)} (${resource.status === 200 ? 'unusable content' : (resource.status ?? 'no answer')})`,
      ),
    ),
    ...listed(
      'blocked-hosts',
      'Requests to other hosts were blocked, so their cost is not in the numbers',
      having('blocked')
        .map(({ url }) => new URL(url, site.origin))
        .flatMap(({ href, host }) => (log.blockedUrls.has(href) ? (log.blockedUrls.get(href) ?? []) : host)),
    ),
    ...listed(
      'unfinished-request',
      'Still loading when the measurement ended',
      having('unfinished')
        .filter(({ type }) => type !== 'media')
        .map(withoutQuery),
    ),
    ...listed('script-error', 'Scripts threw errors', exceptions),
    ...listed('dialog', 'Dialogs opened', dialogs),
  ];
}

function paintWarning({ fcp, lcp, fadesIn }: FrameResults): Notice[] {
  if (lcp !== null) return [];
  const lead = `The browser reported no ${fcp === null ? 'FCP and no ' : ''}LCP.`;
  if (fadesIn) {
    const cause =
      'The likely cause: the content starts at opacity 0, and such a paint does not count. Start at 0.01.';
    return [{ code: 'no-lcp', message: `${lead} ${cause}` }];
  }
  const cause =
    fcp === null
      ? 'The page is empty or hidden, or the script that draws it failed.'
      : 'It has no text or image that counts: canvas, inline SVG, and flat or full-screen images do not.';
  return [{ code: 'no-lcp', message: `${lead} ${cause}` }];
}
