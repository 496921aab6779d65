import type { Cookie } from 'puppeteer-core';
import type { Outgoing } from '../live/upstream.js';

/** The credentials of one origin, which no other origin may receive. */
export interface Credentials {
  origin: string;
  headers: Record<string, string>;
  cookies: Record<string, string>;
  localStorage: Record<string, string>;
  /** What the browser held after a form sign-in, each cookie with its own domain and path. */
  sessionCookies?: Cookie[];
  /** Names a token or a session that can be replaced if it is refused. */
  renewable?: string;
}

/** Adds the headers of the request's own origin, and takes out other origins' cookies. */
export function withCredentials(request: Outgoing, all: readonly Credentials[]): Outgoing {
  const headers = { ...request.headers };
  const own = all.filter(({ origin }) => origin === request.url.origin);
  const cookiesOf = (some: readonly Credentials[]): string[] =>
    some.flatMap(({ cookies }) => Object.entries(cookies).map(([name, value]) => `${name}=${value}`));
  // A browser sends a host's cookies to all of its ports.
  const foreign = cookiesOf(all).filter((cookie) => !cookiesOf(own).includes(cookie));
  const kept = String(headers.cookie ?? '')
    .split(/;\s*/)
    .filter((cookie) => cookie !== '' && !foreign.includes(cookie));
  if (kept.length > 0) headers.cookie = kept.join('; ');
  else delete headers.cookie;
  for (const credentials of own) Object.assign(headers, credentials.headers);
  return { ...request, headers };
}

/** Whether requests to a host need `withCredentials`, so that its connection must be intercepted. */
export function affectsHost(all: readonly Credentials[], { hostname }: URL): boolean {
  return all.some(({ origin }) => new URL(origin).hostname === hostname);
}
