import type { CDPSession, Protocol } from 'puppeteer-core';
import type { Hint } from '../../model/sample.js';

/** One request as the browser saw it. Each hop of a redirect is a request of its own. */
export interface Request {
  /** Shared by the hops of a redirect. */
  id: string;
  /** Its place among the recorder's requests. */
  index: number;
  url: string;
  kind: Protocol.Network.ResourceType;
  isMainDocument: boolean;
  /** Shared by all requests that one navigation makes in its own frame. */
  loaderId: string;
  byScript: boolean;
  /** It is for a service worker's script, or that worker made it. */
  ofServiceWorker: boolean;
  priority: Protocol.Network.ResourcePriority;
  /** The browser draws no frame while it is pending. */
  blocksRendering: boolean;
  isPrefetch: boolean;
  isPreload: boolean;
  status: number | null;
  mimeType: string | null;
  /** Its reply's Content Security Policy lets no script run. */
  forbidsScripts?: boolean;
  error: string | null;
  /** The page, or a navigation, canceled the request. */
  canceled: boolean;
  /** The HTTP cache or a service worker answered it. */
  fromCache: boolean;
  /** The server answered 304, and the cache gave the body. */
  isRevalidated?: boolean;
  cacheControl?: string | undefined;
  bytes: number;
  /** What its reply would come to in HTTP/2 frames of the largest size; absent without a Content-Length. */
  unsplitBytes?: number;
  /** In ms on the browser's clock. */
  start: number;
  end: number | null;
  /** When the reply's headers began to arrive. */
  firstByteAt: number | null;
  /** How long it waited for DNS, TCP and TLS. */
  connectMs?: number;
  /** In ms on our clock. */
  seenAt: number;
  progressAt: number;
}

/** https://www.rfc-editor.org/rfc/rfc9113#section-4.1 */
const H2_FRAME = { headerBytes: 9, payloadBytes: 16_384 };

/** Records the requests of a page and of its workers. */
export class NetworkRecorder {
  readonly requests: Request[] = [];
  readonly hints: Hint[] = [];
  /** What to add to a time on the browser's clock to get the Unix time, in ms. */
  epochOffset = 0;
  readonly #byId = new Map<string, Request>();
  readonly #revalidated = new Set<string>();

  constructor(private readonly mainFrameId: string) {}

  listenTo(session: CDPSession, isServiceWorker = false): void {
    session.on('Network.requestWillBeSent', (event) => this.#begin(event, isServiceWorker));
    session.on('Network.requestServedFromCache', ({ requestId }) =>
      this.#update(requestId, { fromCache: true }),
    );
    session.on('Network.responseReceived', ({ requestId, response }) =>
      this.#update(requestId, answered(response)),
    );
    // Only this event has the status that came over the network. It may come before the request's first.
    session.on('Network.responseReceivedExtraInfo', ({ requestId, statusCode }) => {
      if (statusCode !== 304) return;
      this.#revalidated.add(requestId);
      this.#update(requestId, { isRevalidated: true });
    });
    session.on('Network.dataReceived', ({ requestId, encodedDataLength }) =>
      this.#update(requestId, { bytes: (this.#byId.get(requestId)?.bytes ?? 0) + encodedDataLength }),
    );
    session.on('Network.loadingFinished', ({ requestId, timestamp, encodedDataLength }) =>
      this.#update(requestId, { end: timestamp * 1000, bytes: encodedDataLength }),
    );
    session.on('Network.loadingFailed', ({ requestId, timestamp, errorText, canceled = false }) =>
      this.#update(requestId, { end: timestamp * 1000, error: errorText, canceled }),
    );
  }

  /** The request for the document that the page shows, or is about to. */
  mainDocument(): Request | undefined {
    // A navigation that was canceled, or answered with a download, leaves the old document in place.
    return this.requests.findLast((request) => request.isMainDocument && !request.canceled);
  }

  /** The requests since the last navigation began, its redirects included. */
  ofLastNavigation(): Request[] {
    const loaderId = this.mainDocument()?.loaderId;
    const earlier = new Set(this.requests.filter((request) => request.isMainDocument).map((r) => r.loaderId));
    const first = this.requests.findIndex((request) => request.loaderId === loaderId);
    return this.requests
      .slice(Math.max(first, 0))
      .filter((request) => request.loaderId === loaderId || !earlier.has(request.loaderId));
  }

  /** What was downloaded before a script or a meta refresh led on to the last navigation. */
  ofEarlierNavigations(): Request[] {
    const last = new Set(this.ofLastNavigation());
    const { start = 0 } = this.mainDocument() ?? {};
    return this.requests.filter(
      (request) =>
        !last.has(request) && request.start < start && (request.isMainDocument || request.end !== null),
    );
  }

  #begin(event: Protocol.Network.RequestWillBeSentEvent, ofServiceWorker: boolean): void {
    const { requestId, redirectResponse, timestamp, request, type = 'Other' } = event;
    this.epochOffset = (event.wallTime - timestamp) * 1000;
    if (redirectResponse) this.#update(requestId, { ...answered(redirectResponse), end: timestamp * 1000 });
    if (!/^https?:/.test(request.url)) return;
    // Older browsers do not report this.
    const { renderBlockingBehavior: blocking } = event as { renderBlockingBehavior?: string };
    const entry: Request = {
      id: requestId,
      index: this.requests.length,
      url: request.url,
      kind: type,
      isMainDocument: type === 'Document' && event.frameId === this.mainFrameId,
      loaderId: event.loaderId,
      byScript: event.initiator.type === 'script',
      ofServiceWorker,
      priority: request.initialPriority,
      blocksRendering: blocking === 'Blocking',
      isPrefetch: Object.entries(request.headers).some(
        ([name, value]) => /purpose$/i.test(name) && value.includes('prefetch'),
      ),
      isPreload: request.isLinkPreload === true,
      status: null,
      mimeType: null,
      error: null,
      canceled: false,
      fromCache: false,
      isRevalidated: this.#revalidated.has(requestId),
      bytes: 0,
      start: timestamp * 1000,
      end: null,
      firstByteAt: null,
      seenAt: performance.now(),
      progressAt: performance.now(),
    };
    this.requests.push(entry);
    this.#byId.set(requestId, entry);
  }

  #update(requestId: string, changes: Partial<Request>): void {
    const request = this.#byId.get(requestId);
    if (request) Object.assign(request, changes, { progressAt: performance.now() });
  }
}

/** The page's requests that went over the network. */
export function overNetwork(requests: readonly Request[]): Request[] {
  return requests.filter((request) => !request.fromCache && !isBrowserInitiated(request));
}

/** Some builds of Chromium request the favicon by themselves, and not in every load, so it never counts as the page's. */
export function isBrowserInitiated({ kind, url, byScript }: Request): boolean {
  return kind === 'Other' && !byScript && new URL(url).pathname === '/favicon.ico';
}

function answered(response: Protocol.Network.Response): Partial<Request> {
  const { status, mimeType, encodedDataLength, timing, fromDiskCache, fromPrefetchCache, fromServiceWorker } =
    response;
  const length = Number(response.headers['content-length'] ?? response.headers['Content-Length']);
  const framing = Math.ceil(length / H2_FRAME.payloadBytes) * H2_FRAME.headerBytes;
  // The count includes any packets of the body that the browser had read by then. Compressed headers are no longer than their text.
  const headerBytes = Math.min(encodedDataLength, Object.entries(response.headers).flat().join('').length);
  return {
    status,
    ...(length >= 0 && { unsplitBytes: headerBytes + length + framing }),
    mimeType,
    cacheControl: response.headers['cache-control'] ?? response.headers['Cache-Control'],
    forbidsScripts: Object.entries(response.headers).some(
      ([name, value]) =>
        /^content-security-policy$/i.test(name) && /\bsandbox\b(?![^;,]*allow-scripts)/i.test(value),
    ),
    ...((fromDiskCache || fromPrefetchCache || fromServiceWorker) && { fromCache: true }),
    bytes: Math.max(encodedDataLength, 0),
    firstByteAt: timing ? timing.requestTime * 1000 + timing.receiveHeadersStart : null,
  };
}

export function isContent({ kind }: Request): boolean {
  return ['Document', 'Stylesheet', 'Script', 'Image', 'Font'].includes(kind);
}
