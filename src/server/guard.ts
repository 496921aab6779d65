import { createHash, timingSafeEqual } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import type { Config } from '../config/load.js';
import { isLoopback } from '../config/values.js';
import { HttpError } from './http-error.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The route needs no token. */
    open?: boolean;
  }
}

/** Throws unless the request may be answered. */
export function guard({ host, token, allowedHosts }: Config['server'], request: FastifyRequest): void {
  const { origin, authorization } = request.headers;
  const asked = URL.parse(`http://${request.headers.host}`);
  const isAllowed = (name: string): boolean => allowedHosts.some((allowed) => allowed.toLowerCase() === name);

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
  if (
    token &&
    !request.routeOptions.config.open &&
    !sameSecret(authorization?.replace(/^Bearer +/i, '') ?? '', token)
  ) {
    throw new HttpError(401, 'This route needs the header "Authorization: Bearer <server.token>".');
  }
}

/** Compares in constant time, whatever the lengths. */
export function sameSecret(given: string, secret: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(secret));
}
