import type { Blobs } from '../build/blobs.js';
import { escapeFilePath, filePathOf, pageUrl, type SiteUrl } from '../model/site-url.js';
import type { Snapshot } from '../model/snapshot.js';
import { typeOf } from './compression.js';
import type { Captures } from './platforms/path-pattern.js';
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

export type HostAnswer =
  | Answer
  | { kind: 'redirect'; status: number; to: URL }
  /** The host would fetch it from another server. */
  | { kind: 'proxy'; to: URL };

/** How the host answers a URL. `consult` is called with every snapshot path that the answer depends on. */
export function answerFor(
  served: Served,
  url: URL,
  consult: (path: string) => void = () => undefined,
): HostAnswer {
  const { site, snapshot, rules, spa } = served;
  const path = filePathOf(site, url.pathname);
  if (path === null) return { kind: 'missing' };
  if (path === '/' && !url.pathname.endsWith('/')) return { kind: 'add-slash' };
  consult(path);
  const own = resolvePath(snapshot, path, false);
  const exists = own.kind === 'add-slash' || (own.kind === 'file' && own.status === 200);
  for (const rule of rules.redirects) {
    const to = rule.forced || !exists ? destinationOf(rule, site, url, path) : null;
    if (!to) continue;
    if (rule.status >= 300 && rule.status < 400) return { kind: 'redirect', status: rule.status, to };
    const inner = to.origin === site.origin ? filePathOf(site, to.pathname) : null;
    if (inner === null) return { kind: 'proxy', to };
    consult(inner);
    const found = resolvePath(snapshot, inner, false);
    const file = found.kind === 'add-slash' ? resolvePath(snapshot, `${inner}/`, false) : found;
    return file.kind === 'file' && file.status === 200 ? { ...file, status: rule.status } : file;
  }
  return resolvePath(snapshot, path, spa);
}

function destinationOf(rule: Redirect, site: SiteUrl, url: URL, path: string): URL | null {
  if (rule.origin !== null && rule.origin !== url.origin) return null;
  const captures = matchInSite(rule, site, path);
  if (!captures) return null;
  for (const [name, wanted] of rule.query) {
    const value = url.searchParams.get(name);
    if (value === null || (!wanted.startsWith(':') && value !== wanted)) return null;
    captures[wanted.slice(1)] = value;
  }
  const filled = rule.to.replace(/:([A-Za-z]\w*)/g, (whole, name: string) =>
    Object.hasOwn(captures, name) ? escapeFilePath(captures[name] ?? '') : whole,
  );
  const to =
    filled.startsWith('/') && !filled.startsWith(site.base)
      ? pageUrl(site, filled)
      : URL.parse(filled, site.origin);
  if (to && rule.query.length === 0) to.search ||= url.search;
  // As a final slash is optional, `/a /a/` would otherwise send `/a/` to itself.
  return to?.href === url.href ? null : to;
}

/** Hosts differ in whether a rule includes the site's base path. */
function matchInSite({ match }: Pick<Redirect, 'match'>, { base }: SiteUrl, path: string): Captures | null {
  return match(path) ?? (base === '/' ? null : match(base + path.slice(1)));
}

/** The reply of a static host. */
export function replyOf(served: Served, url: URL, answer: Exclude<HostAnswer, { kind: 'proxy' }>): Reply {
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
  for (const rule of rules.headers.filter((candidate) => matchInSite(candidate, site, path))) {
    for (const name of new Set(rule.headers.map(([own]) => own))) {
      const values = rule.headers.filter(([own]) => own === name).map(([, value]) => value);
      // Resource hints accumulate across rules. For any other header, a later rule replaces an earlier one.
      headers[name] = [...(name === 'link' && headers.link ? [headers.link] : []), ...values].join(', ');
    }
  }
  return headers;
}
