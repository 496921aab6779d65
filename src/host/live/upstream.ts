import type { OutgoingHttpHeaders } from 'node:http';
import { Readable } from 'node:stream';
import { codeOf } from '../../runtime/errors.js';
import { decompress } from '../proxy/compression.js';
import { endToEnd, type Reply } from '../proxy/send.js';
import { dispatcherFor } from '../../runtime/outbound.js';

/** A request as it leaves the proxy. */
export interface Outgoing {
  url: URL;
  method: string;
  headers: OutgoingHttpHeaders;
  body: Buffer;
}

const LARGEST_BODY = 50 * 1024 * 1024;

export class BodyTooLarge extends Error {
  override message = 'The body is larger than 50 MB';
}

/** Sends a request to the real server. The caller follows redirects, so that each hop gets only its own credentials. */
export async function fetchUpstream(
  { url, method, headers, body }: Outgoing,
  signal: AbortSignal,
): Promise<Reply> {
  const dispatcher = await dispatcherFor(url);
  const reply = await dispatcher.request({
    origin: url.origin,
    path: url.pathname + url.search,
    method,
    // A rule may have replaced the body.
    headers: { ...endToEnd(headers), 'content-length': undefined } as Record<string, string | undefined>,
    body: body.length > 0 ? body : null,
    signal,
  });
  // A body that nobody reads is destroyed with an error when the load ends.
  reply.body.on('error', () => undefined);
  return { status: reply.statusCode, headers: reply.headers, body: reply.body, verbatim: true };
}

/** A body as it is on the wire. */
export async function readBody(body: Reply['body']): Promise<Buffer> {
  if (Buffer.isBuffer(body)) return body;
  if (!(body instanceof Readable)) {
    if (body.blob.size > LARGEST_BODY) throw new BodyTooLarge();
    return body.blobs.read(body.blob.hash);
  }
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > LARGEST_BODY) throw new BodyTooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export async function readDecoded({ body, headers }: Reply): Promise<Buffer> {
  const [bytes, encoding] = [await readBody(body), headers['content-encoding']];
  if (bytes.length === 0 || encoding === undefined || encoding === 'identity') return bytes;
  return decompress(bytes, encoding === 'br' ? 'br' : 'gzip').catch((error: unknown) => {
    throw codeOf(error) === 'ERR_BUFFER_TOO_LARGE' ? new BodyTooLarge() : error;
  });
}
