import type { Blobs } from '../../build/blobs.js';
import type { Hosting } from '../../model/hosting.js';
import {
  decodePath,
  escapeFilePath,
  filePathOf,
  isSameAddress,
  pageUrl,
  type SiteUrl,
} from '../../model/site-url.js';
import type { Snapshot } from '../../model/snapshot.js';
import { cacheHeadersOf } from './caching.js';
import { typeOf } from '../proxy/compression.js';
import { readHostRules } from './host-rules.js';
import { imageRequestOf, isServicePath, type ImageRequest } from './host-services.js';
import type { FindFile, HostRules, Redirect } from '../platforms/rules.js';
import { resolvePath, type Answer } from './resolve.js';
import { emptyReply, type Reply } from '../proxy/send.js';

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
  // After a rewrite, a respelling leads away from the address that the page was linked by.
  const find = (findFile: FindFile, wanted: string): StaticAnswer => {
    const found = findFile(snapshot, wanted, consult);
    if (found.kind !== 'respell') return found;
    const to = pageUrl(site, escapeFilePath(found.path) + url.search);
    return { kind: 'redirect', status: found.status, to, isCanonical: wanted === path };
  };
  const spellings = spellingsOf(site, url);
  for (const rule of rules.redirects) {
    const to = rule.forced || !exists ? destinationOf(rule, site, url, spellings) : null;
    if (!to) continue;
    if (rule.status >= 300 && rule.status < 400) {
      // As a final slash may be optional, `/a /a/` would otherwise send `/a/` to itself.
      if (isSameAddress(to.href, url.href)) continue;
      return { kind: 'redirect', status: rule.status, to, isCanonical: rule.isCanonical === true };
    }
    if (to.origin === site.origin && isServicePath(to)) return serviceAnswer(to);
    const inner = to.origin === site.origin ? filePathOf(site, to.pathname) : null;
    if (inner === null) return { kind: 'proxy', to };
    consult(inner);
    if (rules.findFile) return find(rules.findFile, inner);
    const file = fileAt(snapshot, inner);
    return file.kind === 'file' && file.status === 200 ? { ...file, status: rule.status } : file;
  }
  if (rules.findFile && (exists || !spa)) return find(rules.findFile, path);
  return exists && rules.servesFolders ? fileAt(snapshot, path) : resolvePath(snapshot, path, spa);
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
  spellings: readonly string[],
): URL | null {
  const filled = (isCanonical ? spellings.slice(0, 1) : spellings).reduce<string | null>(
    (found, each) => found ?? destination(each, url),
    null,
  );
  if (filled === null) return null;
  return filled.startsWith('/') && !decodePath(filled).startsWith(site.base)
    ? pageUrl(site, filled)
    : URL.parse(filled, site.origin);
}

/** A request's path without the site's base path, and then with it. Hosts differ in which of them a rule names. */
function spellingsOf({ base }: SiteUrl, { pathname }: URL): string[] {
  if (base === '/') return [pathname];
  return [
    `/${pathname
      .split('/')
      .slice(base.split('/').length - 1)
      .join('/')}`,
    pathname,
  ];
}

/** The reply of a static host. With `hasRealCaching`, a file has the service's default cache headers. */
export function replyOf(served: Served, url: URL, answer: StaticAnswer, hasRealCaching = false): Reply {
  const { setsHeadersOnAll, hosting } = served.rules;
  const reply = plainReplyOf(served, url, answer);
  if (hasRealCaching && answer.kind === 'file')
    Object.assign(reply.headers, cacheHeadersOf(hosting, served.snapshot, answer));
  if (answer.kind !== 'file' && !setsHeadersOnAll) return reply;
  const headers = withRuleHeaders(served, url, reply.headers);
  if (hosting === 'cloudflare-pages' && reply.status === 404) headers['cache-control'] = 'no-store';
  return { ...reply, headers };
}

function plainReplyOf({ blobs }: Served, url: URL, answer: StaticAnswer): Reply {
  if (answer.kind === 'missing') return emptyReply(404);
  if (answer.kind === 'add-slash')
    return emptyReply(301, { location: `${url.origin}${url.pathname}/${url.search}` });
  if (answer.kind === 'redirect') return emptyReply(answer.status, { location: answer.to.href });
  return {
    status: answer.status,
    // Every load starts with an empty cache; this lets a page use twice what it fetched once.
    headers: { 'content-type': typeOf(answer.name), 'cache-control': 'max-age=600' },
    body: { blobs, blob: answer.blob },
  };
}

/** A rule's header takes the place of a default, and is never joined to it. */
function withRuleHeaders({ rules, site }: Served, url: URL, defaults: Reply['headers']): Reply['headers'] {
  const spellings = spellingsOf(site, url);
  const valuesByName = new Map<string, string[]>();
  for (const rule of rules.headers) {
    const given = spellings.map((path) => rule(path, url)).find(Boolean) ?? [];
    for (const name of new Set(given.map(([own]) => own))) {
      const values = given.filter(([own]) => own === name).map(([, value]) => value);
      // Resource hints accumulate across rules on every host.
      const joins = (rules.joinsHeaders || name === 'link') && !values.includes(null);
      const earlier = (joins && valuesByName.get(name)) || [];
      valuesByName.set(name, [...earlier, ...values.filter((value) => value !== null)]);
    }
  }
  const headers = { ...defaults };
  for (const [name, values] of valuesByName) {
    if (values.length > 0) headers[name] = values.join(', ');
    else delete headers[name];
  }
  return headers;
}
