import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import type { Config } from '../config/load.js';
import { isLoopback } from '../util/addresses.js';
import { HttpError } from './http-error.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The route needs no token. */
    open?: boolean;
    /** It changes nothing, although it is no GET. */
    isHarmless?: boolean;
  }
}

/** Checks the request's Host, Origin and token, and throws if one is not allowed. */
export function guard(server: Config['server'], request: FastifyRequest): void {
  const { host, allowedHosts, publicUrl } = server;
  const { origin } = request.headers;
  const hostUrl = URL.parse(`http://${request.headers.host}`);
  const isAllowed = (name: string): boolean =>
    [...allowedHosts, URL.parse(publicUrl ?? '')?.hostname ?? []]
      .flat()
      .some((allowed) => allowed.toLowerCase() === name);

  // Prevents DNS rebinding: a web page could point its own host name at 127.0.0.1 and read the API.
  if (isLoopback(host) && !(hostUrl && (isLoopback(hostUrl.hostname) || isAllowed(hostUrl.hostname)))) {
    throw new HttpError(
      403,
      'This Host is not allowed. Behind a reverse proxy, add it to "server.allowedHosts".',
    );
  }
  const originUrl = origin === undefined ? undefined : URL.parse(origin);
  if (
    originUrl === null ||
    (originUrl && originUrl.host !== request.headers.host && !isAllowed(originUrl.hostname))
  ) {
    throw new HttpError(403, 'Requests from pages of other origins are not allowed.');
  }
  const { open, isHarmless = ['GET', 'HEAD'].includes(request.method) } = request.routeOptions.config;
  if (open) return;
  const access = accessOf(server, request);
  if (access === null)
    throw new HttpError(401, 'This route needs the header "Authorization: Bearer <server.token>".');
  if (access === 'read' && !isHarmless)
    throw new HttpError(403, 'This is "server.readToken", which only reads. Use "server.token".');
}

/** What a request may do. A browser cannot send a header with an image or an event stream, so the UI has a cookie. */
export function accessOf(
  { token, readToken }: Config['server'],
  { headers: { authorization, cookie = '' } }: FastifyRequest,
): 'write' | 'read' | null {
  const has = (secret: string): boolean =>
    authorization === undefined
      ? cookie.split(/;\s*/).some((pair) => secretsMatch(pair, sessionCookie(secret)))
      : secretsMatch(authorization.replace(/^Bearer +/i, ''), secret);
  if (!token || has(token)) return 'write';
  return readToken && has(readToken) ? 'read' : null;
}

/** The cookie's name depends on the token, because cookies are shared across the ports of a host. */
export function sessionCookie(token: string): string {
  const derive = (purpose: string): string => createHmac('sha256', token).update(purpose).digest('hex');
  return `vitalsd-${derive('name').slice(0, 6)}=${derive('session')}`;
}

/** Compares in constant time, whatever the lengths. */
export function secretsMatch(given: string, secret: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(secret));
}
