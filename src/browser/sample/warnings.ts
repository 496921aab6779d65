import type { Notice } from '../../runtime/errors.js';
import type { HostLog } from '../../host/host-log.js';
import type { Resource } from '../../model/sample.js';
import { displayUrl, isSameAddress, type SiteUrl } from '../../model/site-url.js';
import { BLOCKED_HOSTS } from '../../model/text/describe.js';
import { listSome } from '../../util/words.js';
import type { FrameResults } from '../in-page/read-results.js';
import type { Recording } from './recording.js';

export const SERVICE_WORKER_BYPASSED =
  "The page's service worker is bypassed, as on a first visit, so what only it serves is missing.";

const STILL_WORKING = {
  code: 'still-working',
  message: 'The main thread was still working 15 s after the page had loaded, so TBT covers only that time.',
};

const UNTIMED_ROUTE = {
  unsupported: {
    code: 'soft-navigation-unsupported',
    message:
      'This browser cannot time a route change, so LCP, FCP and CLS are missing. Install Chromium 151 or later, or name one in "browser.path".',
  },
  unrecognised: {
    code: 'soft-navigation-unrecognised',
    message:
      'The address changed, but the browser tied no new content to the tap, so LCP, FCP and CLS are missing.',
  },
};

/** The warnings that qualify a load's numbers. */
export function warningsOf(
  { main, document, end, exceptions, dialogs, hasServiceWorker, journey }: Recording,
  resources: readonly Resource[],
  { site, requestedUrl, log }: { site: SiteUrl; requestedUrl: string; log: HostLog },
): Notice[] {
  const having = (outcome: Resource['outcome']): Resource[] => resources.filter((r) => r.outcome === outcome);
  const unique = (names: string[]): string[] => [...new Set(names)].sort();
  const withoutQuery = ({ url }: Resource): string => url.replace(/\?.*/, '');
  const listed = (code: string, lead: string, names: string[]): Notice[] =>
    names.length > 0 ? [{ code, message: `${lead}: ${listSome(unique(names), 10)}.` }] : [];

  const destination =
    journey || isSameAddress(document.url, requestedUrl) ? [] : [displayUrl(site, document.url)];
  const blockedHosts = having('blocked')
    .map(({ url }) => new URL(url, site.origin))
    .flatMap(({ href, host }) => (log.blockedUrls.has(href) ? (log.blockedUrls.get(href) ?? []) : host));
  const lacksSomething = main.lcp === null || having('failed').length > 0 || exceptions.length > 0;
  const policy = "The page's Content Security Policy";
  const obstacles = [
    ...(hasServiceWorker && lacksSomething
      ? [{ code: 'service-worker-bypassed', message: SERVICE_WORKER_BYPASSED }]
      : []),
    ...(document.forbidsScripts
      ? [
          {
            code: 'content-policy',
            message: `${policy} has "sandbox" without "allow-scripts", so none of its scripts ran.`,
          },
        ]
      : []),
    ...listed(
      'content-policy',
      `${policy} refused these at ${site.origin}; if that is not its real address, set "url"`,
      main.refused,
    ),
  ];
  return [
    ...(journey && journey.timing !== 'measured'
      ? [UNTIMED_ROUTE[journey.timing]]
      : paintWarning(main, obstacles[0])),
    ...obstacles,
    ...(end === 'still-working' ? [STILL_WORKING] : []),
    ...listed(
      'redirected',
      'The page redirects, and times count from the first navigation. Its destination',
      destination,
    ),
    ...listed(
      'missing-resource',
      'These could not be loaded',
      having('failed').map((resource) => `${withoutQuery(resource)} (${reasonOf(resource)})`),
    ),
    ...notFetchedWarning(resources, site, log),
    ...listed('blocked-hosts', BLOCKED_HOSTS, blockedHosts).map((notice) => ({
      ...notice,
      items: unique(blockedHosts),
    })),
    ...listed(
      'unfinished-request',
      'Still loading when the measurement ended',
      having('unfinished')
        .filter(({ type }) => type !== 'media')
        .map(withoutQuery),
    ),
    ...listed(
      'estimated-image',
      "The hosting service's image resizing is imitated, so these sizes are estimates",
      [...log.estimated],
    ),
    ...listed(
      'body-too-large',
      'A body of more than 50 MB cannot be changed or replayed. Leave these out of "replace" and "replay"',
      [...log.tooLarge].map((url) => displayUrl(site, url)),
    ),
    ...listed('script-error', 'Scripts threw errors', exceptions),
    ...listed('dialog', 'Dialogs opened', dialogs),
  ];
}

function notFetchedWarning(resources: readonly Resource[], site: SiteUrl, { notFetched }: HostLog): Notice[] {
  const missing = resources.filter(({ fetchedHash }) => fetchedHash === null);
  if (missing.length === 0) return [];
  const names = missing.map(({ url }) => `${url} (${notFetched.get(new URL(url, site.origin).href)})`);
  const what = missing.some(({ renderBlocking }) => renderBlocking)
    ? 'a file that blocks rendering'
    : missing.some(({ type }) => type === 'image')
      ? 'an image that may be its LCP element'
      : 'their cost';
  const message = `These could not be fetched, so the page's numbers leave out ${what}: ${listSome([...new Set(names)], 10)}.`;
  return [{ code: 'not-fetched', message }];
}

function reasonOf({ status, failsIntegrity, servedInstead }: Resource): string {
  if (servedInstead) return `the file is missing; ${servedInstead} was served`;
  if (failsIntegrity) return 'it fails its integrity check';
  return status === 200 ? 'unusable content' : String(status ?? 'no answer');
}

function paintWarning({ fcp, lcp, fadesIn }: FrameResults, obstacle: Notice | undefined): Notice[] {
  if (lcp !== null) return [];
  const lead = `The browser reported no ${fcp === null ? 'FCP and no ' : ''}LCP.`;
  if (obstacle) return [{ code: 'no-lcp', message: `${lead} The likely cause: ${obstacle.message}` }];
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
