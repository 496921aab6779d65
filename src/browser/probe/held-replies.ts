import type { CDPSession, Protocol } from 'puppeteer-core';
import { hashOf } from '../../util/hash.js';
import type { Hint } from '../../model/sample.js';
import { Clock } from '../../network/clock.js';
import { isAnonymous } from '../../network/hints.js';
import { sendLinkSignals, URGENCIES } from '../tab/link-signals.js';
import { isBrowserInitiated, type Request } from '../tab/network.js';
import type { Tab } from '../tab/tab.js';
import { simulatedNetwork, type SimulatedNetwork } from './simulated-network.js';
import type { LinkSettings } from '../../config/schema/profiles.js';

/** A request on the simulated clock. */
export interface SimulatedRequest {
  start: number;
  connectMs?: number;
  firstByte?: number;
  end: number | null;
  /** The hash of its reply's headers, without those that follow from the body. */
  headers: string;
  bodyBytes?: number;
  /** The HTTP cache answered it. */
  fromCache?: boolean;
}

interface Paused extends Protocol.Fetch.RequestPausedEvent {
  /** The page's, or a service worker's. */
  session: CDPSession;
}

interface Held {
  paused: Paused;
  /** Takes it off the link. */
  cancel?: () => void;
}

/**
 * Chromium delays some requests until others have ended, and does not say which. One that has not been sent after this
 * long is taken to be queued in that way. A wrong guess would give its bandwidth to the others, so scripts and
 * stylesheets, which decide the first paint, are given more time.
 */
const QUEUED_AFTER_MS = { scriptOrStyle: 1500, other: 300 };
/** Replies that arrive this close together are let through in one step. */
const ARRIVAL_WINDOW_MS = 5;
const BODY_HEADERS = /^(date|etag|last-modified|content-length|content-range|age)$/i;

/**
 * Holds each reply back in the browser until a simulated network has delivered it. It pauses requests at their response
 * stage: https://chromedevtools.github.io/devtools-protocol/tot/Fetch/#event-requestPaused
 */
export class HeldReplies {
  readonly requests = new Map<Request, SimulatedRequest>();
  readonly #clock = new Clock();
  readonly #network: SimulatedNetwork;
  readonly #held = new Map<Request, Held>();
  readonly #queued = new Set<Request>();
  /** The ids of the requests that have left the browser, and so are not in its queue. */
  readonly #sent = new Set<string>();
  /** Paused replies whose requests the browser has not reported yet. */
  #unmatched: Paused[] = [];
  /** Requests that join the network when the clock moves on. They do so in the page's order, which the replies may not have. */
  readonly #starting = new Map<Request, () => void>();
  readonly #changedUrgencies = new Map<string, number>();
  readonly #arrived: Request[] = [];

  /** `knownQueued` has the URLs that were queued in another probe of the same files, and so need no wait. */
  constructor(
    private readonly tab: Tab,
    link: LinkSettings,
    private readonly knownQueued: readonly string[] = [],
  ) {
    this.#network = simulatedNetwork(this.#clock, link);
  }

  get isHolding(): boolean {
    return this.#held.size > 0;
  }

  get queuedUrls(): string[] {
    return [...this.#queued].map(({ url }) => url);
  }

  isHeld(request: Request): boolean {
    return this.#held.has(request);
  }

  /** Whether all that is held is a service worker's, and none of it is for the page. */
  get isOnlyPrecaching(): boolean {
    const waiting = this.tab.network.ofLastNavigation().filter(({ end }) => end === null);
    return this.isHolding && waiting.every(({ ofServiceWorker }) => ofServiceWorker);
  }

  async start(hints: readonly Hint[]): Promise<void> {
    await sendLinkSignals(this.tab, hints, {
      hint: (hint) => this.#network.hint(hint),
      setUrgency: (url, urgency) => this.#changedUrgencies.set(url, urgency),
    });
    this.tab.serviceWorkers.onStart = (worker) => this.#holdRepliesOf(worker);
    await this.#holdRepliesOf(this.tab.session);
  }

  /** Registers new requests and responses, at the simulated time `now`. Returns whether a request still awaits its response. */
  collect(now: number): boolean {
    const open: Request[] = [];
    for (const request of this.tab.network.requests) {
      const times = this.requests.get(request) ?? { start: now, end: null, headers: '' };
      this.requests.set(request, times);
      if (request.end !== null) this.#drop(request, now);
      else if (times.end === null && !this.#held.has(request)) open.push(request);
    }
    this.#unmatched = this.#unmatched.filter((paused) => !this.#match(paused, open, now));
    const current = new Set(this.tab.network.ofLastNavigation());
    const unanswered = open.filter(
      (request) =>
        current.has(request) &&
        !this.#held.has(request) &&
        ![...this.#held.keys()].some((held) => isMadeFor(held, request)),
    );
    // With no reply held, nothing keeps a request in the browser's queue.
    if (this.#held.size === 0) return unanswered.length > 0;
    for (const request of unanswered.filter(({ id, isPrefetch }) => isPrefetch || !this.#sent.has(id)))
      if (
        this.knownQueued.includes(request.url) ||
        performance.now() - request.seenAt > queuedAfterMs(request)
      )
        this.#queued.add(request);
    return unanswered.some((request) => !this.#queued.has(request));
  }

  /**
   * Moves the network on to the next arrival, but not past `limit`, and returns that time. Prefetches do not affect
   * rendering. If only they remain, it skips to the last one.
   * https://html.spec.whatwg.org/multipage/links.html#link-type-prefetch
   */
  advance(limit: number): number {
    for (const request of this.tab.network.requests) this.#starting.get(request)?.();
    for (const [url, urgency] of this.#changedUrgencies) this.#network.setUrgency(url, urgency);
    this.#starting.clear();
    this.#changedUrgencies.clear();
    this.#answerFromCache();
    const clock = this.#clock;
    const awaited = [...this.#held.keys()].every(({ isPrefetch }) => isPrefetch) ? this.#held.size : 1;
    while (this.#arrived.length < awaited && clock.nextTime < limit) clock.runUntil(clock.nextTime);
    const until =
      this.#arrived.length < Math.max(1, awaited) ? limit : Math.min(limit, clock.now + ARRIVAL_WINDOW_MS);
    if (until < Infinity) clock.runUntil(until);
    return until;
  }

  /** Lets through the replies that have arrived. Returns their requests, and those that a service worker answers with them. */
  release(): Request[] {
    const arrived = this.#arrived.splice(0);
    for (const request of arrived) this.#drop(request, this.#clock.now);
    return this.tab.network.requests.filter((request) =>
      arrived.some((one) => one === request || isMadeFor(one, request)),
    );
  }

  /** A document that is left takes its requests with it, apart from prefetches. The browser may not report their end. */
  leaveDocument(now: number): void {
    const current = new Set(this.tab.network.ofLastNavigation());
    for (const request of this.#held.keys())
      if (!current.has(request) && !request.isPrefetch) this.#drop(request, now);
  }

  async #holdRepliesOf(session: CDPSession): Promise<void> {
    session.on('Fetch.requestPaused', (paused) => this.#unmatched.push({ ...paused, session }));
    session.on('Network.requestWillBeSentExtraInfo', ({ requestId }) => this.#sent.add(requestId));
    await session.send('Fetch.enable', { patterns: [{ requestStage: 'Response' }] });
  }

  /** Ends a request's part in the simulation. */
  #drop(request: Request, now: number): void {
    const times = this.requests.get(request);
    if (times) times.end ??= now;
    const held = this.#held.get(request);
    if (!held) return;
    held.cancel?.();
    letThrough(held.paused);
    this.#held.delete(request);
    this.#starting.delete(request);
  }

  /** Holds a paused reply, or lets it through. Returns false if its request has not been reported yet. */
  #match(paused: Paused, open: readonly Request[], now: number): boolean {
    const { networkId, responseErrorReason, responseHeaders = [] } = paused;
    const request = open.find(({ id }) => id === networkId);
    const times = request && this.requests.get(request);
    const isKnown = networkId === undefined || this.tab.network.requests.some(({ id }) => id === networkId);
    if (!request && !isKnown) return false;
    const status = this.tab.wire.take(paused.request.url);
    if (!request || !times || responseErrorReason || isBrowserInitiated(request)) {
      letThrough(paused);
      return true;
    }
    times.start = now;
    times.headers = hashOf(responseHeaders.filter(({ name }) => !BODY_HEADERS.test(name))).slice(0, 8);
    times.fromCache = status === null;
    const length = responseHeaders.find(({ name }) => name.toLowerCase() === 'content-length')?.value;
    times.bodyBytes = status === null || status === 304 ? 0 : Number(length ?? 0);
    const held: Held = { paused };
    this.#held.set(request, held);
    const clock = this.#clock;
    const reply = {
      url: request.url,
      isAnonymous: isAnonymous(new URL(request.url), paused.request.headers),
      urgency: URGENCIES[request.priority],
      uploadBytes: Buffer.byteLength(paused.request.postData ?? ''),
      bytes: times.bodyBytes,
      onConnected: () => void (times.connectMs = clock.now - times.start),
      onFirstByte: () => void (times.firstByte = clock.now),
      onEnd: () => {
        this.#arrive(request);
        this.#answerFromCache();
      },
    };
    if (!times.fromCache) this.#starting.set(request, () => (held.cancel = this.#network.add(reply)));
    return true;
  }

  #arrive(request: Request): void {
    const times = this.requests.get(request);
    if (!times || times.end !== null) return;
    times.firstByte ??= this.#clock.now;
    times.end = this.#clock.now;
    this.#arrived.push(request);
  }

  /** The cache answers at once, unless the file is still on its way there, as after a late prefetch. */
  #answerFromCache(): void {
    const pending = [...this.#held.keys()].filter((request) => this.requests.get(request)?.end === null);
    const isCached = (request: Request): boolean => this.requests.get(request)?.fromCache === true;
    const onLink = new Set(pending.flatMap((request) => (isCached(request) ? [] : request.url)));
    for (const request of pending) if (!onLink.has(request.url)) this.#arrive(request);
  }
}

function letThrough({ session, requestId }: Paused): void {
  // The page may have aborted the request meanwhile.
  session.send('Fetch.continueRequest', { requestId }).catch(() => undefined);
}

/** Whether a service worker made a request in order to answer one of the page's, which is then never paused itself. */
function isMadeFor(own: Request, ofPage: Request): boolean {
  return own.ofServiceWorker && !ofPage.ofServiceWorker && own.url === ofPage.url && ofPage.status === null;
}

function queuedAfterMs({ kind, isPrefetch }: Request): number {
  return QUEUED_AFTER_MS[
    !isPrefetch && (kind === 'Script' || kind === 'Stylesheet') ? 'scriptOrStyle' : 'other'
  ];
}
