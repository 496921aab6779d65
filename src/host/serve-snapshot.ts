import type { Blobs } from '../build/blobs.js';
import type { Snapshot } from '../build/snapshot.js';
import { typeOf } from './compression.js';
import { resolvePath, type Answer } from './resolve.js';
import { sendBlob, sendBody, type Exchange } from './send.js';
import { filePathOf, type SiteUrl } from './site-url.js';

export interface Served {
  site: SiteUrl;
  snapshot: Snapshot;
  blobs: Blobs;
  spa: boolean;
}

export function answerFor({ site, snapshot, spa }: Served, url: URL): Answer {
  const path = filePathOf(site, url.pathname);
  if (path === null) return { kind: 'missing' };
  if (path === '/' && !url.pathname.endsWith('/')) return { kind: 'add-slash' };
  return resolvePath(snapshot, path, spa);
}

/** Answers a request to the site's own origin as a static host would. */
export async function serveSnapshot(served: Served, url: URL, exchange: Exchange): Promise<void> {
  const { request, response } = exchange;
  if (request.method !== 'GET' && request.method !== 'HEAD') return sendBody(exchange, 405, Buffer.alloc(0));

  const answer = answerFor(served, url);
  if (answer.kind === 'missing') return sendBody(exchange, 404, Buffer.alloc(0));
  if (answer.kind === 'add-slash') {
    response.setHeader('location', `${url.pathname}/${url.search}`);
    return sendBody(exchange, 301, Buffer.alloc(0));
  }
  response.setHeader('content-type', typeOf(answer.name));
  // Every load starts with an empty cache; this lets a page use twice what it fetched once.
  response.setHeader('cache-control', 'max-age=600');
  if (answer.status === 200) return sendBlob(exchange, served.blobs, answer.blob);
  return sendBody(exchange, answer.status, await served.blobs.read(answer.blob.hash));
}
