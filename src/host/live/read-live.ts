import { withCredentials, type Credentials } from '../requests/credentials.js';
import { fetchUpstream, readDecoded } from './upstream.js';

/** Reads a file of a live site outside any load, with the credentials that the config gives for its origin. */
export async function readLive(
  url: URL,
  credentials: readonly Credentials[],
  signal: AbortSignal,
): Promise<{ status: number; body: Buffer }> {
  const request = withCredentials({ url, method: 'GET', headers: {}, body: Buffer.alloc(0) }, credentials);
  const cookies = credentials
    .filter(({ origin }) => origin === url.origin)
    .flatMap((own) => Object.entries(own.cookies));
  if (cookies.length > 0) request.headers.cookie = cookies.map((cookie) => cookie.join('=')).join('; ');
  const reply = await fetchUpstream(request, signal);
  return { status: reply.status, body: await readDecoded(reply) };
}
