import type { Protocol } from 'puppeteer-core';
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
  /** A repeated prefetch, which the cache answers. The browser does not say so of a reply that was held. */
  isRepeat?: boolean;
}

type Paused = Protocol.Fetch.RequestPausedEvent;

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
  readonly #held = new Map<Request, Paused>();
  readonly #queued = new Set<Request>();
  readonly #cached = new Set<string>();
  /** The ids of the requests that have left the browser, and so are not in its queue. */
  readonly #sent = new Set<string>();
  /** Paused replies whose requests the browser has not reported yet. */
  #unmatched: Paused[] = [];
  /** Requests that join the network when the clock moves on. They do so in the page's order, which the replies may not have. */
  readonly #starting = new Map<Request, () => void>();
  readonly #changedUrgencies = new Map<string, number>();
  readonly #arrived: Request[] = [];

  constructor(
    private readonly tab: Tab,
    link: LinkSettings,
  ) {
    this.#network = simulatedNetwork(this.#clock, link);
  }

  get isHolding(): boolean {
    return this.#held.size > 0;
  }

  async start(hints: readonly Hint[]): Promise<void> {
    await sendLinkSignals(this.tab, hints, {
      hint: (hint) => this.#network.hint(hint),
      setUrgency: (url, urgency) => this.#changedUrgencies.set(url, urgency),
    });
    this.tab.session.on('Fetch.requestPaused', (paused) => this.#unmatched.push(paused));
    this.tab.session.on('Network.requestWillBeSentExtraInfo', ({ requestId }) => this.#sent.add(requestId));
    await this.tab.session.send('Fetch.enable', { patterns: [{ requestStage: 'Response' }] });
  }

  /** Registers new requests and responses, at the simulated time `now`. Returns whether a request still awaits its response. */
  collect(now: number): boolean {
    const open: Request[] = [];
    for (const request of this.tab.network.requests) {
      const times = this.requests.get(request) ?? { start: now, end: null, headers: '' };
      this.requests.set(request, times);
      if (request.end !== null) times.end ??= now;
      else if (times.end === null && !this.#held.has(request)) open.push(request);
    }
    this.#unmatched = this.#unmatched.filter((paused) => !this.#match(paused, open, now));
    const unanswered = open.filter((request) => !this.#held.has(request));
    // With no reply held, nothing keeps a request in the browser's queue.
    if (this.#held.size === 0) return unanswered.length > 0;
    for (const request of unanswered.filter(({ id, isPrefetch }) => isPrefetch || !this.#sent.has(id)))
      if (performance.now() - request.seenAt > queuedAfterMs(request)) this.#queued.add(request);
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
    const clock = this.#clock;
    const awaited = [...this.#held.keys()].every(({ isPrefetch }) => isPrefetch) ? this.#held.size : 1;
    while (this.#arrived.length < awaited && clock.nextTime < limit) clock.runUntil(clock.nextTime);
    const until =
      this.#arrived.length < Math.max(1, awaited) ? limit : Math.min(limit, clock.now + ARRIVAL_WINDOW_MS);
    if (until < Infinity) clock.runUntil(until);
    return until;
  }

  /** Lets through the replies that have arrived, and returns their requests. */
  release(): Request[] {
    for (const request of this.#arrived) {
      const paused = this.#held.get(request);
      if (paused) this.#release(paused);
      this.#held.delete(request);
    }
    return this.#arrived.splice(0);
  }

  /** Holds a paused reply, or lets it through. Returns false if its request has not been reported yet. */
  #match(paused: Paused, open: readonly Request[], now: number): boolean {
    const { networkId, responseErrorReason, responseHeaders = [] } = paused;
    const request = open.find(({ id }) => id === networkId);
    const times = request && this.requests.get(request);
    const isKnown = networkId === undefined || this.tab.network.requests.some(({ id }) => id === networkId);
    if (!request && !isKnown) return false;
    if (!request || !times || responseErrorReason || isBrowserInitiated(request)) {
      this.#release(paused);
      return true;
    }
    times.start = now;
    const header = (wanted: string): string | undefined =>
      responseHeaders.find(({ name }) => name.toLowerCase() === wanted)?.value;
    times.headers = hashOf(responseHeaders.filter(({ name }) => !BODY_HEADERS.test(name))).slice(0, 8);
    times.bodyBytes = Number(header('content-length') ?? 0);
    this.#held.set(request, paused);
    times.isRepeat = request.isPrefetch && this.#cached.has(request.url);
    if (!header('cache-control')?.includes('no-store')) this.#cached.add(request.url);
    const clock = this.#clock;
    const reply = {
      url: request.url,
      isAnonymous: isAnonymous(new URL(request.url), paused.request.headers),
      urgency: URGENCIES[request.priority],
      uploadBytes: Buffer.byteLength(paused.request.postData ?? ''),
      bytes: times.isRepeat ? 0 : times.bodyBytes,
      onConnected: () => void (times.connectMs = clock.now - times.start),
      onFirstByte: () => void (times.firstByte = clock.now),
      onEnd: () => {
        times.end = clock.now;
        this.#arrived.push(request);
      },
    };
    this.#starting.set(request, () => this.#network.add(reply));
    return true;
  }

  #release({ requestId }: Paused): void {
    // The page may have aborted the request meanwhile.
    this.tab.session.send('Fetch.continueRequest', { requestId }).catch(() => undefined);
  }
}

function queuedAfterMs({ kind, isPrefetch }: Request): number {
  return QUEUED_AFTER_MS[
    !isPrefetch && (kind === 'Script' || kind === 'Stylesheet') ? 'scriptOrStyle' : 'other'
  ];
}
