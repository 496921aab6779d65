import type { Blobs } from '../build/blobs.js';
import type { Hosting } from '../model/hosting.js';
import { filePathOf, pageUrl, type SiteUrl } from '../model/site-url.js';
import type { Snapshot } from '../model/snapshot.js';
import { typeOf } from './compression.js';
import { readHostRules } from './host-rules.js';
import { imageRequestOf, isServicePath, type ImageRequest } from './host-services.js';
import type { HostRules, Redirect } from './platforms/rules.js';
import { resolvePath, type Answer } from './resolve.js';
import { emptyReply, type Reply } from './send.js';

export interface Served {
  site: SiteUrl;
  snapshot: Snapshot;
  blobs: Blobs;
  rules: HostRules;
  spa: boolean;
}

type StaticAnswer = Answer | { kind: 'redirect'; status: number; to: URL; isCanonical: boolean };

export type HostAnswer =
  | StaticAnswer
  /** The host would fetch it from another server. */
  | { kind: 'proxy'; to: URL }
  /** Only the hosting service itself can answer it. */
  | { kind: 'service' }
  | { kind: 'image'; image: ImageRequest };

const MAX_RESPELLINGS = 3;

/** A snapshot with the rules that its host would apply to it. */
export async function readServed(
  { site, snapshot, blobs }: Pick<Served, 'site' | 'snapshot' | 'blobs'>,
  { hosting, spa = false }: { hosting?: Hosting | undefined; spa?: boolean | undefined } = {},
): Promise<Served> {
  return { site, snapshot, blobs, spa, rules: await readHostRules(snapshot, blobs, site, hosting) };
}

/** How the host answers a URL. `consult` is called with every snapshot path that the answer depends on. */
export function answerFor(
  served: Served,
  url: URL,
  consult: (path: string) => void = () => undefined,
): HostAnswer {
  const { site, snapshot, rules, spa } = served;
  const path = filePathOf(site, url.pathname);
  if (path === '/' && !url.pathname.endsWith('/')) return { kind: 'add-slash' };
  if (path !== null) consult(path);
  const own = path === null ? null : resolvePath(snapshot, path, false);
  const exists = own?.kind === 'add-slash' || (own?.kind === 'file' && own.status === 200);
  // No catch-all rule hides these.
  if (!exists && isServicePath(url)) return serviceAnswer(url);
  if (path === null) return { kind: 'missing' };
  for (const rule of rules.redirects) {
    const to = rule.forced || !exists ? destinationOf(rule, site, url, path) : null;
    if (!to) continue;
    if (rule.status >= 300 && rule.status < 400)
      return { kind: 'redirect', status: rule.status, to, isCanonical: rule.isCanonical === true };
    if (to.origin === site.origin && isServicePath(to)) return serviceAnswer(to);
    const inner = to.origin === site.origin ? filePathOf(site, to.pathname) : null;
    if (inner === null) return { kind: 'proxy', to };
    consult(inner);
    const file = fileAt(snapshot, inner);
    return file.kind === 'file' && file.status === 200 ? { ...file, status: rule.status } : file;
  }
  return exists && rules.servesFolders
    ? fileAt(snapshot, path)
    : resolvePath(snapshot, path, spa || rules.isSinglePageApp === true);
}

/** A page's URL as the site's own links spell it. The redirects that lead there are not the page's cost. */
export function canonicalUrl(served: Served, given: URL): URL {
  let url = given;
  for (let left = MAX_RESPELLINGS; left > 0; left--) {
    const answer = answerFor(served, url);
    if (answer.kind === 'add-slash') url = new URL(`${url.pathname}/${url.search}${given.hash}`, url);
    else if (answer.kind === 'redirect' && answer.isCanonical) url = new URL(given.hash, answer.to);
    else break;
  }
  return url;
}

function serviceAnswer(url: URL): HostAnswer {
  const image = imageRequestOf(url);
  return image ? { kind: 'image', image } : { kind: 'service' };
}

function fileAt(snapshot: Snapshot, path: string): Answer {
  const found = resolvePath(snapshot, path, false);
  return found.kind === 'add-slash' ? resolvePath(snapshot, `${path}/`, false) : found;
}

function destinationOf(
  { destination, isCanonical }: Redirect,
  site: SiteUrl,
  url: URL,
  path: string,
): URL | null {
  const filled = (isCanonical ? [path] : spellingsOf(site, path)).reduce<string | null>(
    (found, each) => found ?? destination(each, url),
    null,
  );
  if (filled === null) return null;
  const to =
    filled.startsWith('/') && !filled.startsWith(site.base)
      ? pageUrl(site, filled)
      : URL.parse(filled, site.origin);
  // As a final slash may be optional, `/a /a/` would otherwise send `/a/` to itself.
  return to?.href === url.href.replace(/#.*/, '') ? null : to;
}

/** Hosts differ in whether a rule includes the site's base path. */
function spellingsOf({ base }: SiteUrl, path: string): string[] {
  return base === '/' ? [path] : [path, base + path.slice(1)];
}

/** The reply of a static host. */
export function replyOf(served: Served, url: URL, answer: StaticAnswer): Reply {
  if (answer.kind === 'missing') return emptyReply(404);
  if (answer.kind === 'add-slash')
    return emptyReply(301, { location: `${url.origin}${url.pathname}/${url.search}` });
  if (answer.kind === 'redirect') return emptyReply(answer.status, { location: answer.to.href });
  return {
    status: answer.status,
    // Every load starts with an empty cache; this lets a page use twice what it fetched once.
    headers: {
      'content-type': typeOf(answer.name),
      'cache-control': 'max-age=600',
      ...customHeaders(served, url),
    },
    body: { blobs: served.blobs, blob: answer.blob },
  };
}

function customHeaders({ rules, site }: Served, url: URL): Record<string, string> {
  const path = filePathOf(site, url.pathname) ?? '';
  const headers: Record<string, string> = {};
  for (const rule of rules.headers.filter(({ matches }) =>
    spellingsOf(site, path).some((each) => matches(each, url)),
  )) {
    for (const name of new Set(rule.headers.map(([own]) => own))) {
      const values = rule.headers.filter(([own]) => own === name).map(([, value]) => value);
      // Resource hints accumulate across rules on every host.
      const earlier =
        (rules.joinsHeaders || name === 'link') && !values.includes(null) ? headers[name] : undefined;
      const joined = [earlier, ...values].filter((value) => typeof value === 'string');
      if (joined.length > 0) headers[name] = joined.join(', ');
      else delete headers[name];
    }
  }
  return headers;
}
