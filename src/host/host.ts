import { setMaxListeners } from 'node:events';
import type { RequestRule, ThirdPartyMode } from '../config/schema/requests.js';
import { PLACEHOLDER_ORIGIN, type SiteUrl } from '../model/site-url.js';
import type { Connection } from '../network/link.js';
import { orNotModified } from './caching.js';
import { compressionOf, type Compression } from './compression.js';
import { affectsHost, withCredentials, type Credentials } from './credentials.js';
import { resizeImage, type ImageRequest } from './host-services.js';
import { matchesHost } from './match-url.js';
import type { Proxy, Route } from './proxy.js';
import type { Replays } from './replay.js';
import { applyRules, editReply, mayMatchHost, redirected } from './request-rules.js';
import { emptyReply, sendReply, type Exchange, type Reply } from './send.js';
import { answerFor, replyOf, type Served } from './serve-snapshot.js';
import type { Shaper } from './shaper.js';
import { BodyTooLarge, fetchUpstream, readBody, type Outgoing } from './upstream.js';

export interface HostOptions {
  site: SiteUrl;
  /** null: the site is live, and its own requests go to its real server. */
  served: Served | null;
  compression: Compression;
  requests: readonly RequestRule[];
  thirdParties: Record<string, ThirdPartyMode>;
  credentials: readonly Credentials[];
  replays: Replays;
  /** Absent: everything is delivered at once. */
  shaper?: Shaper | null;
  /** For a journey: the hosting service's default cache headers and validators are sent. */
  hasRealCaching?: boolean;
}

/** What the host saw during one load. */
export interface HostLog {
  /** The snapshot paths that were requested, found or not. */
  asked: Set<string>;
  /** For each address that the snapshot answered, the hash of the file. */
  hashes: Map<string, string>;
  /** The hosts whose connections were refused. A browser also opens some that no request uses. */
  blockedHosts: Set<string>;
  /** The requests that were refused, each with the third party that it led to; null where a rule blocked it. */
  blockedUrls: Map<string, string | null>;
  /** The requests that only the hosting service could answer. They count as a third party's. */
  hostServices: Set<string>;
  /** The source images that were served in place of what the hosting service would make of them. */
  estimated: Set<string>;
  /** The requests that failed because a body was too large to hold in memory. */
  tooLarge: Set<string>;
  /** The addresses, without their query, that answered 401 although their origin has credentials. */
  unauthorized: Set<string>;
  /** An image was resized during the load, which the next load will not have to wait for. */
  resized: boolean;
  /** A real server answered. */
  live: boolean;
  /** A reply was fetched in order to be replayed, which took a real network's time. */
  recorded: boolean;
  /** Internal errors, which invalidate the load. */
  faults: unknown[];
}

/** Handles every request of one load, in place of the network. */
export class Host {
  readonly log: HostLog = {
    asked: new Set(),
    hashes: new Map(),
    blockedHosts: new Set(),
    blockedUrls: new Map(),
    hostServices: new Set(),
    estimated: new Set(),
    tooLarge: new Set(),
    unauthorized: new Set(),
    resized: false,
    live: false,
    recorded: false,
    faults: [],
  };
  readonly #closing = new AbortController();

  constructor(private readonly options: HostOptions) {
    setMaxListeners(0, this.#closing.signal);
  }

  /** Answers a proxy's requests during `work`. `onWait` is called when the browser has begun to wait for the page. */
  async serve<T>(proxy: Proxy, work: () => Promise<T>, onWait?: () => void): Promise<T> {
    const compression = compressionOf(this.options.compression, this.options.served?.rules);
    const { shaper = null } = this.options;
    let waits = 0;
    const noteWait = (): unknown => ++waits === 1 && onWait?.();
    proxy.attach({
      shaper,
      route: (target) => {
        if (shaper) setImmediate(noteWait);
        return this.#route(target);
      },
      answer: (url, request, response, connection) =>
        void this.#answer(url, { request, response, compression }, connection).then(
          () => shaper ?? noteWait(),
          (error: unknown) => {
            if (error instanceof BodyTooLarge) this.log.tooLarge.add(url.origin + url.pathname);
            response.destroy();
          },
        ),
    });
    try {
      return await work();
    } finally {
      this.#closing.abort();
      shaper?.stop();
    }
  }

  /** A live site may redirect between its bare name and `www`, so both are its own. */
  isOwn(url: URL): boolean {
    const { site, served } = this.options;
    const name = ({ hostname, port }: URL): string =>
      `${served ? hostname : hostname.replace(/^www\./, '')}:${port}`;
    return name(url) === name(new URL(site.origin));
  }

  #modeOf(url: URL): ThirdPartyMode | 'snapshot' {
    if (this.isOwn(url)) return this.options.served ? 'snapshot' : 'live';
    return this.#thirdPartyMode(url);
  }

  #thirdPartyMode(url: URL): ThirdPartyMode {
    const [closest] = Object.entries(this.options.thirdParties)
      .filter(([glob]) => matchesHost(glob, url))
      .sort(([a], [b]) => b.replaceAll('*', '').length - a.replaceAll('*', '').length);
    return closest?.[1] ?? 'block';
  }

  /** A connection is intercepted only if its requests may have to be answered or changed. */
  #route(target: URL): Route {
    const { requests, credentials } = this.options;
    const mode = this.#modeOf(target);
    if (mode === 'snapshot' || mode === 'replay' || requests.some((rule) => mayMatchHost(rule, target)))
      return 'answer';
    if (mode === 'block') {
      this.log.blockedHosts.add(target.host);
      return 'refuse';
    }
    this.log.live = true;
    return affectsHost(credentials, target) ? 'answer' : 'tunnel';
  }

  /** Every path through here ends in one reply, or in a reset. */
  async #answer(url: URL, exchange: Exchange, connection?: Connection): Promise<void> {
    const { method = 'GET', headers } = exchange.request;
    const body = method === 'GET' || method === 'HEAD' ? Buffer.alloc(0) : await readBody(exchange.request);
    const { request, answer, edits } = applyRules(this.options.requests, { url, method, headers, body });
    const mode = answer === 'block' ? answer : answer ? 'snapshot' : this.#modeOf(request.url);
    const shaped =
      mode === 'block'
        ? null
        : this.options.shaper?.exchange(url, exchange.request, exchange.response, body.length, connection);
    // A real server's own time comes on top of the link's. Ours is hidden in it.
    if (mode === 'live') await shaped?.received;
    const reply = answer ?? (await this.#fetch(request));
    if (reply === 'block' || reply instanceof URL) {
      this.log.blockedUrls.set(
        url.href,
        reply === 'block' ? null : this.isOwn(reply) ? reply.pathname.replace(/(?<=.)\/.*/, '/') : reply.host,
      );
      return void exchange.response.destroy();
    }
    const blob = 'blob' in reply.body ? reply.body.blob : null;
    if (blob) this.log.hashes.set(url.href, blob.hash);
    try {
      await sendReply(
        { ...exchange, response: shaped?.response ?? exchange.response },
        orNotModified(await editReply(reply, edits), headers),
      );
    } catch (error) {
      if (blob && !(error instanceof BodyTooLarge) && !this.#closing.signal.aborted)
        this.log.faults.push(error);
      throw error;
    }
  }

  /** Returns a URL instead of a reply if the request leads to a blocked third party. */
  async #fetch(request: Outgoing): Promise<Reply | URL> {
    const { served } = this.options;
    const { url, method } = request;
    const mode = this.#modeOf(url);
    if (mode !== 'snapshot') return this.#fetchRemote(request, mode);
    if (!served) return emptyReply(404);
    const answer = answerFor(served, url, (path) => this.log.asked.add(path));
    switch (answer.kind) {
      case 'proxy':
        return this.isOwn(answer.to) ? emptyReply(404) : this.#fetch(redirected(request, answer.to));
      case 'image':
        return this.#fetchImage(request, answer.image);
      case 'service':
        this.log.hostServices.add(url.href);
        return this.#fetchRemote(
          request,
          url.origin === PLACEHOLDER_ORIGIN ? 'block' : this.#thirdPartyMode(url),
        );
      default:
        if (method !== 'GET' && method !== 'HEAD') return emptyReply(405);
        return replyOf(served, url, answer, this.options.hasRealCaching);
    }
  }

  async #fetchImage(request: Outgoing, image: ImageRequest): Promise<Reply | URL> {
    const reply = await this.#fetch(redirected(request, image.source));
    if (reply instanceof URL || reply.status !== 200) return reply;
    this.log.estimated.add(image.source.pathname);
    if (!('blob' in reply.body) || /svg|gif/.test(String(reply.headers['content-type']))) return reply;
    const { blobs, blob } = reply.body;
    const resized = await resizeImage(blobs, blob, image);
    if (!resized) return reply;
    this.log.resized ||= resized.isFresh;
    this.log.hashes.set(request.url.href, blob.hash);
    return { status: 200, headers: { ...reply.headers, 'content-type': resized.type }, body: resized.body };
  }

  async #fetchRemote(request: Outgoing, mode: ThirdPartyMode): Promise<Reply | URL> {
    const { credentials, replays } = this.options;
    const { url } = request;
    if (mode === 'block') return url;
    const stored = mode === 'replay' && (await replays.find(request));
    if (stored) return stored;
    this.log[mode === 'replay' ? 'recorded' : 'live'] = true;
    const reply = await fetchUpstream(withCredentials(request, credentials), this.#closing.signal);
    const isRefused = reply.status === 401 && credentials.some(({ origin }) => origin === url.origin);
    if (isRefused) this.log.unauthorized.add(url.origin + url.pathname);
    // A recorded refusal would outlast the token that caused it.
    const isTemporary = isRefused && credentials.some(({ renewable }) => renewable !== undefined);
    return mode === 'replay' && !isTemporary ? replays.keep(request, reply) : reply;
  }
}
