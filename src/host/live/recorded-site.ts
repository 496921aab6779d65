// A live site as a comparison sees it. Two hosts answer at different speeds, which is no change of the site's. So each
// reply is fetched once, and every load gets it from memory, over the same simulated link.
import pLimit from 'p-limit';
import { sha256 } from '../../util/hash.js';
import type { Reply } from '../proxy/send.js';
import { fetchUpstream, readBody, readDecoded, type Outgoing } from './upstream.js';

export interface RecordedReply {
  reply: Reply;
  /** Of its content, whatever its compression. */
  hash: string;
  /** How long the server took to begin it, the way there included. */
  serverMs: number;
}

const REQUESTS_AT_ONCE = 4;
const TIMEOUT_MS = 30_000;
/** A reply may depend on these. */
const VARIES_BY = ['accept', 'user-agent', 'range', 'authorization', 'rsc'];

export class RecordedSite {
  readonly #replies = new Map<string, Promise<RecordedReply>>();
  readonly #ready = new Set<string>();
  readonly #limit = pLimit(REQUESTS_AT_ONCE);

  constructor(private readonly signal: AbortSignal) {}

  /** `onWait` is called if the reply is not there yet. One that fails is asked for again by the next load. */
  get(request: Outgoing, onWait: () => void): Promise<RecordedReply> {
    const key = JSON.stringify([
      request.method,
      request.url.href,
      VARIES_BY.map((name) => request.headers[name]),
    ]);
    if (!this.#ready.has(key)) onWait();
    const known = this.#replies.get(key);
    if (known) return known;
    const fetched = this.#limit(() => this.#fetch(request));
    this.#replies.set(key, fetched);
    fetched.then(
      () => this.#ready.add(key),
      () => this.#replies.delete(key),
    );
    return fetched;
  }

  /** Resolves once no request is under way. */
  async settled(): Promise<void> {
    await Promise.allSettled(this.#replies.values());
  }

  async #fetch(request: Outgoing): Promise<RecordedReply> {
    // A 304 would be of no use to the next load, whose cache is empty.
    const headers = Object.fromEntries(
      Object.entries(request.headers).filter(([name]) => !name.startsWith('if-')),
    );
    const signal = AbortSignal.any([this.signal, AbortSignal.timeout(TIMEOUT_MS)]);
    const start = performance.now();
    const answer = await fetchUpstream(
      { ...request, headers: { ...headers, 'accept-encoding': encodingsOf(request) } },
      signal,
    );
    const serverMs = Math.round(performance.now() - start);
    const reply = { ...answer, body: await readBody(answer.body) };
    return { reply, hash: sha256(await readDecoded(reply)), serverMs };
  }
}

/** Those that the browser accepts and that we can read. */
function encodingsOf({ headers }: Outgoing): string {
  return (
    String(headers['accept-encoding'])
      .match(/\b(gzip|br)\b/g)
      ?.join(', ') ?? 'identity'
  );
}
