import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import parseRange from 'range-parser';
import sirv from 'sirv';
import type { Blobs } from '../../build/blobs.js';
import type { Blob } from '../../model/snapshot.js';
import { chooseEncoding, compress, storeCompressed, type Compression } from './compression.js';

/** One request and its response. HTTP/2's compatibility objects have the same shape. */
export interface Exchange {
  request: IncomingMessage;
  response: ServerResponse;
  compression: Compression;
}

/** A response that has not been sent yet. */
export interface Reply {
  status: number;
  headers: OutgoingHttpHeaders;
  body: Buffer | Readable | { blobs: Blobs; blob: Blob };
  /** It came from a real server, and keeps the encoding that it had, or none. */
  verbatim?: boolean;
}

// Hop-by-hop headers, which HTTP/2 forbids.
const HOP_BY_HOP =
  /^(:.*|host|connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade|http2-settings|alt-svc)$/;

export function endToEnd(headers: OutgoingHttpHeaders): OutgoingHttpHeaders {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !HOP_BY_HOP.test(name)));
}

export function emptyReply(status: number, headers: OutgoingHttpHeaders = {}): Reply {
  return { status, headers, body: Buffer.alloc(0) };
}

export async function sendReply(
  exchange: Exchange,
  { status, headers, body, verbatim }: Reply,
): Promise<void> {
  const { response } = exchange;
  const isStream = body instanceof Readable;
  for (const [name, value] of Object.entries(endToEnd(headers))) {
    if (value !== undefined && (isStream || name !== 'content-length')) response.setHeader(name, value);
  }
  if (isStream) {
    response.writeHead(status);
    return pipeline(body, response);
  }
  if (Buffer.isBuffer(body))
    return sendBody(verbatim ? { ...exchange, compression: 'none' } : exchange, status, body);
  if (status === 200) return sendBlob(exchange, body.blobs, body.blob);
  return sendBody(exchange, status, await body.blobs.read(body.blob.hash));
}

/** Sends a body from memory, compressed if its type allows. */
async function sendBody(exchange: Exchange, status: number, body: Buffer): Promise<void> {
  const { response } = exchange;
  const encoding = body.length > 0 ? encodingFor(exchange, body.length) : null;
  const content = encoding ? await compress(body, encoding) : body;
  if (encoding) response.setHeader('content-encoding', encoding);
  // In a 304, it would be the length of the file.
  response.writeHead(status, status === 304 ? {} : { 'content-length': content.length });
  response.end(content);
}

/** Streams a blob through sirv, which is given the blob's name in place of the page's path. */
async function sendBlob(exchange: Exchange, blobs: Blobs, blob: Blob): Promise<void> {
  const { request, response } = exchange;
  const range = request.headers.range === undefined ? null : parseRange(blob.size, request.headers.range);
  if (range === -1) {
    response.setHeader('content-range', `bytes */${blob.size}`);
    return sendBody(exchange, 416, Buffer.alloc(0));
  }
  // sirv misreads suffix ranges, so it gets them spelled out. It reads an end of 0 as "to the end".
  const part = Array.isArray(range) && range.length === 1 ? range[0] : undefined;
  if (part?.end === 0) {
    response.setHeader('content-range', `bytes 0-0/${blob.size}`);
    return sendBody({ ...exchange, compression: 'none' }, 206, (await blobs.read(blob.hash)).subarray(0, 1));
  }

  const encoding = part ? null : encodingFor(exchange, blob.size);
  if (encoding) await storeCompressed(blobs, blob, encoding);
  const blobRequest = {
    url: `/${blobs.nameOf(blob.hash)}`,
    headers: { 'accept-encoding': encoding ?? '', range: part && `bytes=${part.start}-${part.end}` },
  };
  await new Promise<void>((resolve, reject) => {
    // sirv neither handles a read error nor closes the file when the browser hangs up.
    response.once('pipe', (file: Readable) => {
      file.once('error', reject).once('close', resolve);
      response.once('close', () => file.destroy());
    });
    // Dev mode looks files up on request; otherwise sirv would scan every blob first.
    const serve = sirv(blobs.dir, { dev: true, brotli: true, gzip: true, extensions: [] });
    serve(blobRequest as IncomingMessage, response, () =>
      reject(new Error(`The stored file ${blob.hash} is missing`)),
    );
  });
}

function encodingFor(
  { request, response, compression }: Exchange,
  size: number,
): ReturnType<typeof chooseEncoding> {
  if (response.hasHeader('content-encoding')) return null;
  const type = String(response.getHeader('content-type'));
  return chooseEncoding({ type, size }, compression, request.headers['accept-encoding'] ?? '');
}
