import { request as httpRequest, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { pipeline } from 'node:stream/promises';
import type { Exchange } from './send.js';

// These describe one connection, and HTTP/2 forbids them.
const HOP_BY_HOP =
  /^(:.*|host|connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade|http2-settings|alt-svc)$/;

export function endToEnd(headers: IncomingHttpHeaders): IncomingHttpHeaders {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !HOP_BY_HOP.test(name)));
}

/** Sends the browser's request on to the real server. Redirects are left to the browser. */
export function askUpstream(url: URL, { request, response }: Exchange): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    const send = url.protocol === 'https:' ? httpsRequest : httpRequest;
    const outgoing = send(url, { method: request.method, headers: endToEnd(request.headers) }, resolve);
    outgoing.on('error', reject);
    response.once('close', () => outgoing.destroy());
    request.pipe(outgoing);
  });
}

export async function forward(url: URL, exchange: Exchange): Promise<void> {
  const reply = await askUpstream(url, exchange);
  exchange.response.writeHead(reply.statusCode ?? 502, endToEnd(reply.headers));
  await pipeline(reply, exchange.response);
}
