import type { Protocol } from 'puppeteer-core';
import type { Profile } from '../../config/schema/profiles.js';
import { hashOf } from '../../hash.js';
import { isBrowserInitiated, type Request } from '../network.js';
import type { Tab } from '../tab.js';
import { SimulatedNetwork } from './simulated-network.js';

/** A request on the simulated clock. */
export interface SimulatedRequest {
  start: number;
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
 * A request that has not been sent after this long is taken to be in the browser's own queue. A wrong guess gives its
 * bandwidth to the others, so the files that compete for the first paint get longer.
 */
const QUEUED_AFTER_MS = { scriptOrStyle: 1500, other: 300 };
const HEADER_BYTES = 50;
const BODY_HEADERS = /^(date|etag|last-modified|content-length|content-range|age)$/i;

/** Holds each reply back in the browser until a simulated network has delivered it. */
export class HeldReplies {
  readonly requests = new Map<Request, SimulatedRequest>();
  readonly #network: SimulatedNetwork<Request>;
  readonly #held = new Map<Request, Paused>();
  readonly #queued = new Set<Request>();
  readonly #cached = new Set<string>();
  /** The ids of the requests that have left the browser, and so are not in its queue. */
  readonly #sent = new Set<string>();
  #unmatched: Paused[] = [];

  constructor(
    private readonly tab: Tab,
    private readonly profile: Profile,
  ) {
    this.#network = new SimulatedNetwork(profile);
  }

  async start(): Promise<void> {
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

  /** Prefetches show nothing, so where only they are under way, the last of them is next. */
  nextArrival(): number {
    const showsNothing = [...this.#held.keys()].every(({ isPrefetch }) => isPrefetch);
    return showsNothing ? this.#network.lastArrival() : this.#network.nextArrival();
  }

  /** Lets through the replies that are complete by `time`, and returns their requests. */
  releaseUntil(time: number): Request[] {
    return this.#network.advanceTo(time).map(([request, end]) => {
      const [times, paused] = [this.requests.get(request), this.#held.get(request)];
      if (times) times.end = end;
      if (paused) this.#release(paused);
      this.#held.delete(request);
      return request;
    });
  }

  /** Returns whether the reply has been dealt with. Its request may be reported after it. */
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
    if (this.#queued.has(request)) times.start = now;
    times.firstByte = times.start + this.profile.latencyMs;
    const header = (wanted: string): string | undefined =>
      responseHeaders.find(({ name }) => name.toLowerCase() === wanted)?.value;
    times.headers = hashOf(responseHeaders.filter(({ name }) => !BODY_HEADERS.test(name))).slice(0, 8);
    times.bodyBytes = Number(header('content-length') ?? 0);
    this.#held.set(request, paused);
    times.isRepeat = request.isPrefetch && this.#cached.has(request.url);
    if (!header('cache-control')?.includes('no-store')) this.#cached.add(request.url);
    this.#network.add(request, times.start, times.isRepeat ? 0 : times.bodyBytes + HEADER_BYTES);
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
