import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import type { Config } from '../config/load.js';
import { isLoopback } from '../config/schema/values.js';
import { HttpError } from './http-error.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The route needs no token. */
    open?: boolean;
  }
}

/** Throws unless the request may be answered. */
export function guard(
  { host, token, allowedHosts, publicUrl }: Config['server'],
  request: FastifyRequest,
): void {
  const { origin } = request.headers;
  const asked = URL.parse(`http://${request.headers.host}`);
  const isAllowed = (name: string): boolean =>
    [...allowedHosts, URL.parse(publicUrl ?? '')?.hostname ?? []]
      .flat()
      .some((allowed) => allowed.toLowerCase() === name);

  // A web page can point a name of its own at 127.0.0.1, and so read what only this machine should.
  if (isLoopback(host) && !(asked && (isLoopback(asked.hostname) || isAllowed(asked.hostname)))) {
    throw new HttpError(
      403,
      'This Host is not allowed. Behind a reverse proxy, add it to "server.allowedHosts".',
    );
  }
  const from = origin === undefined ? undefined : URL.parse(origin);
  if (from === null || (from && from.host !== request.headers.host && !isAllowed(from.hostname))) {
    throw new HttpError(403, 'Requests from pages of other origins are not allowed.');
  }
  if (token && !request.routeOptions.config.open && !hasToken(request, token)) {
    throw new HttpError(401, 'This route needs the header "Authorization: Bearer <server.token>".');
  }
}

/** A browser cannot send the header with an image or an event stream, so the UI trades it for a cookie. */
export function hasToken(
  { headers: { authorization, cookie = '' } }: FastifyRequest,
  token: string,
): boolean {
  if (authorization !== undefined) return sameSecret(authorization.replace(/^Bearer +/i, ''), token);
  return cookie.split(/;\s*/).some((pair) => sameSecret(pair, sessionCookie(token)));
}

/** Its name differs with the token, since daemons on one host share their cookies. */
export function sessionCookie(token: string): string {
  const derive = (purpose: string): string => createHmac('sha256', token).update(purpose).digest('hex');
  return `vitalsd-${derive('name').slice(0, 6)}=${derive('session')}`;
}

/** Compares in constant time, whatever the lengths. */
export function sameSecret(given: string, secret: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(secret));
}
