import { Readable } from 'node:stream';
import { setMaxListeners } from 'node:events';
import type { RequestRule, ThirdPartyMode } from '../config/schema/requests.js';
import { escapeFilePath, filePathOf, pageUrl, PLACEHOLDER_ORIGIN, type SiteUrl } from '../model/site-url.js';
import type { Connection } from '../network/link.js';
import { orNotModified } from './snapshot/caching.js';
import { compressionOf, typeOf, type Compression } from './proxy/compression.js';
import { affectsHost, withCredentials, type Credentials } from './requests/credentials.js';
import { resizeImage, type ImageRequest } from './snapshot/host-services.js';
import type { Proxy, Route } from './proxy/proxy.js';
import type { Replays } from './third-parties/replays.js';
import { applyRules, editReply, mayMatchHost, redirected, requestType } from './requests/request-rules.js';
import { emptyReply, sendReply, type Exchange, type Reply } from './proxy/send.js';
import { answerFor, replyOf, type Served } from './snapshot/serve-snapshot.js';
import type { Shaper } from './proxy/shaper.js';
import { BodyTooLarge, fetchUpstream, readBody, readDecoded, type Outgoing } from './live/upstream.js';
import { type HostLog, emptyLog } from './host-log.js';
import { thirdPartyMode } from './third-parties/mode.js';
import type { StaticFiles } from './third-parties/static-files.js';
import { type Source, WrittenAddresses } from './third-parties/written-addresses.js';
import type { RecordedSite } from './live/recorded-site.js';

export interface HostOptions {
  site: SiteUrl;
  /** null: the site is live, and its own requests go to its real server. */
  served: Served | null;
  compression: Compression;
  requests: readonly RequestRule[];
  thirdParties: Record<string, ThirdPartyMode>;
  credentials: readonly Credentials[];
  replays: Replays;
  staticFiles: StaticFiles;
  /** For a live site whose replies are fetched once and replayed. */
  recorded?: RecordedSite | undefined;
  /** The other addresses under which the page asks for the build's files. */
  assetPrefixes?: readonly SiteUrl[];
  /** For a live site, whose replies pass by unread: the files of its own that the page has asked for. */
  liveSources?: (onWait: () => void) => Source[];
  /** Absent: everything is delivered at once. */
  shaper?: Shaper | null;
  /** For a journey: the hosting service's default cache headers and validators are sent. */
  hasRealCaching?: boolean;
}

const STATIC_TYPES = ['stylesheet', 'script', 'image', 'font', 'media'];

/** Handles every request of one load, in place of the network. */
export class Host {
  readonly log: HostLog = emptyLog();
  readonly #written = new WrittenAddresses();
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

  /** Whether a file is the site's own, and no third party's. */
  isOwnFile(url: URL): boolean {
    return this.#isOwn(url) || this.#behindPrefix(url)?.exists === true;
  }

  /** A live site may redirect between its bare name and `www`, so both are its own. */
  #isOwn(url: URL): boolean {
    const { site, served } = this.options;
    const name = ({ hostname, port }: URL): string =>
      `${served ? hostname : hostname.replace(/^www\./, '')}:${port}`;
    return name(url) === name(new URL(site.origin));
  }

  #modeOf(url: URL): ThirdPartyMode | 'snapshot' {
    if (this.#isOwn(url)) return (this.options.served ?? this.options.recorded) ? 'snapshot' : 'live';
    return this.#thirdPartyMode(url);
  }

  #thirdPartyMode(url: URL): ThirdPartyMode {
    return thirdPartyMode(this.options.thirdParties, url);
  }

  /** The build's path that an address under a prefix stands for. An image with a query is one that the CDN resizes. */
  #behindPrefix(url: URL): { path: string; exists: boolean } | null {
    const { assetPrefixes = [], served } = this.options;
    const [path] = assetPrefixes.flatMap(
      (prefix) => (prefix.origin === url.origin && filePathOf(prefix, url.pathname)) || [],
    );
    if (path === undefined || (url.search !== '' && typeOf(path).startsWith('image/'))) return null;
    const isAskedFor = ['live', 'replay'].includes(this.#thirdPartyMode(url));
    return isAskedFor ? null : { path, exists: served?.snapshot.files.has(path) === true };
  }

  /** A connection is intercepted only if its requests may have to be answered or changed. */
  #route(target: URL): Route {
    const { requests, credentials, assetPrefixes = [] } = this.options;
    const mode = this.#modeOf(target);
    if ((mode !== 'block' && mode !== 'live') || requests.some((rule) => mayMatchHost(rule, target)))
      return 'answer';
    if (mode === 'block' && assetPrefixes.some(({ origin }) => origin === target.origin)) return 'answer';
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
    const mode =
      answer === 'block'
        ? answer
        : answer || this.#behindPrefix(request.url)?.exists
          ? 'snapshot'
          : this.#modeOf(request.url);
    const shaped =
      mode === 'block'
        ? null
        : this.options.shaper?.exchange(url, exchange.request, exchange.response, body.length, connection);
    // A real server's own time comes on top of the link's. Ours is hidden in it.
    if (mode === 'live') await shaped?.received;
    const reply = answer ?? (await this.#fetch(request, url));
    if (reply === 'block' || reply instanceof URL) {
      this.log.blockedUrls.set(
        url.href,
        reply === 'block' || this.log.notFetched.has(url.href)
          ? null
          : this.#isOwn(reply)
            ? reply.pathname.replace(/(?<=.)\/.*/, '/')
            : reply.host,
      );
      return void exchange.response.destroy();
    }
    const blob = 'blobs' in reply.body ? reply.body.blob : null;
    if (blob) this.log.hashes.set(url.href, blob.hash);
    try {
      const edited = await editReply(reply, edits);
      this.#noteAddresses(url, edited);
      await sendReply(
        { ...exchange, response: shaped?.response ?? exchange.response },
        orNotModified(edited, headers),
      );
    } catch (error) {
      if (blob && !(error instanceof BodyTooLarge) && !this.#closing.signal.aborted)
        this.log.faults.push(error);
      throw error;
    }
  }

  #noteAddresses(url: URL, reply: Reply): void {
    const { location, link, 'content-type': type } = reply.headers;
    const inHeaders = Buffer.from([location, link].join(' '));
    this.#written.add({ url, type: 'text/plain', read: () => Promise.resolve(inHeaders) });
    if (!(reply.body instanceof Readable))
      this.#written.add({ url, type: String(type), read: () => readDecoded(reply) });
  }

  /** `asked` is the address that the browser asked for. Returns a URL instead of a reply if it leads to a third party that is refused. */
  async #fetch(request: Outgoing, asked: URL): Promise<Reply | URL> {
    const { served } = this.options;
    const { url, method } = request;
    const mode = this.#modeOf(url);
    const prefixed = this.#behindPrefix(url);
    if (prefixed) this.log.asked.add(prefixed.path);
    if (prefixed?.exists) {
      const reply = await this.#fetch(
        redirected(request, pageUrl(this.options.site, escapeFilePath(prefixed.path))),
        asked,
      );
      return reply instanceof URL
        ? reply
        : { ...reply, headers: { 'access-control-allow-origin': '*', ...reply.headers } };
    }
    if (mode !== 'snapshot') return this.#fetchRemote(request, asked, mode);
    if (this.options.recorded) return this.#fetchRecorded(this.options.recorded, request, asked);
    if (!served) return emptyReply(404);
    const answer = answerFor(served, url, (path) => this.log.asked.add(path));
    switch (answer.kind) {
      case 'proxy':
        return this.#isOwn(answer.to) ? emptyReply(404) : this.#fetch(redirected(request, answer.to), asked);
      case 'image':
        return this.#fetchImage(request, asked, answer.image);
      case 'service':
        this.log.hostServices.add(url.href);
        return this.#fetchRemote(
          request,
          asked,
          url.origin === PLACEHOLDER_ORIGIN ? 'block' : this.#thirdPartyMode(url),
        );
      default:
        if (method !== 'GET' && method !== 'HEAD') return emptyReply(405);
        if (answer.kind === 'file' && answer.name.endsWith('.html'))
          this.log.pages.set(asked.href, answer.name.slice(1));
        return replyOf(served, url, answer, this.options.hasRealCaching);
    }
  }

  /** Only reading is polite: a POST may be an analytics hit, or change something. */
  async #fetchRecorded(site: RecordedSite, request: Outgoing, asked: URL): Promise<Reply | URL> {
    if (request.method !== 'GET' && request.method !== 'HEAD') return request.url;
    const sent = withCredentials(request, this.options.credentials);
    const { reply, hash, serverMs } = await site.get(sent, () => (this.log.recorded = true));
    this.log.recordedReplies.set(asked.href, { hash, serverMs });
    return reply;
  }

  async #fetchImage(request: Outgoing, asked: URL, image: ImageRequest): Promise<Reply | URL> {
    const reply = await this.#fetch(redirected(request, image.source), asked);
    if (reply instanceof URL || reply.status !== 200) return reply;
    this.log.estimated.add(image.source.pathname);
    if (!('blobs' in reply.body) || /svg|gif/.test(String(reply.headers['content-type']))) return reply;
    const { blobs, blob } = reply.body;
    const resized = await resizeImage(blobs, blob, image);
    if (!resized) return reply;
    this.log.resized ||= resized.isFresh;
    this.log.hashes.set(request.url.href, blob.hash);
    return { status: 200, headers: { ...reply.headers, 'content-type': resized.type }, body: resized.body };
  }

  async #fetchStatic(request: Outgoing, asked: URL): Promise<Reply | URL> {
    const { site, staticFiles, liveSources } = this.options;
    const type = requestType(request);
    if (request.method !== 'GET' || !STATIC_TYPES.includes(type)) return request.url;
    const onWait = (): void => void (this.log.recorded = true);
    for (const source of liveSources?.(onWait) ?? []) this.#written.add(source);
    if (!(await this.#written.has(asked, type === 'script' || type === 'stylesheet'))) return request.url;

    const file = await staticFiles.get(request, site.origin, onWait);
    if ('reason' in file) {
      this.log.notFetched.set(asked.href, file.reason);
      return request.url;
    }
    this.log.fetched.set(asked.href, file.hash);
    return file.reply;
  }

  async #fetchRemote(request: Outgoing, asked: URL, mode: ThirdPartyMode): Promise<Reply | URL> {
    const { credentials, replays } = this.options;
    const { url } = request;
    if (mode === 'block') return url;
    if (mode === 'auto') return this.#fetchStatic(request, asked);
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
