import { withTimeLimit, abortable } from '../../runtime/deadline.js';
import { codeOf, messageOf } from '../../runtime/errors.js';
import { hashOf, sha256 } from '../../util/hash.js';
import type { Reply } from '../proxy/send.js';
import { BodyTooLarge, readBody, type Outgoing } from '../live/upstream.js';
import { fetchPublic } from './fetch-public.js';
import type { Replays } from './replays.js';

/** A reply that is whole in memory, or a clause that says why there is none. */
export type StaticFile = { reply: Reply; hash: string } | { reason: string };

const TIME_LIMIT_MS = 10_000;
/** What a host needs in order to choose a format. Nothing that could identify a visitor is among them. */
const SENT_HEADERS = ['accept', 'accept-language', 'origin', 'user-agent'];
const LATE = `it took more than ${TIME_LIMIT_MS / 1000} s`;

/**
 * The static files of other hosts, for one run. Each is fetched at most once, and its outcome holds for the whole run,
 * so both builds get the same. A time-out is also kept for later runs, which it would otherwise delay too.
 */
export class StaticFiles {
  /** The fetches that are under way, and those whose outcome is not stored. */
  readonly #fetches = new Map<string, Promise<StaticFile>>();
  readonly #pending = new Set<Promise<unknown>>();
  /** By origin: true once it has answered, and else why it could not be reached. */
  readonly #origins = new Map<string, true | string>();

  constructor(
    private readonly replays: Replays,
    private readonly signal: AbortSignal,
  ) {}

  /** `onWait` is called if the answer takes a real network's time. */
  async get(asked: Outgoing, site: string, onWait: () => void): Promise<StaticFile> {
    const request = anonymous(asked, site);
    const key = hashOf([request.url.href, request.headers]);
    const stored = this.#fetches.has(key) ? null : await this.#stored(request);
    const file = this.#fetches.get(key) ?? stored ?? this.#start(key, request);
    if (file instanceof Promise && this.#pending.has(file)) onWait();
    return file;
  }

  /** Resolves once no fetch is under way. A load may have ended before one that it began. */
  async settled(): Promise<void> {
    await Promise.allSettled(this.#pending);
  }

  async #stored(request: Outgoing): Promise<StaticFile | null> {
    const { href, origin } = request.url;
    const reply = await this.replays.find(request);
    if (reply) return { reply, hash: sha256(await readBody(reply.body)) };
    const state = this.#origins.get(origin);
    if (typeof state === 'string') return { reason: state };
    const isLate = (await this.replays.hasTimedOut(href)) || (await this.replays.hasTimedOut(origin));
    return isLate ? { reason: LATE } : null;
  }

  #start(key: string, request: Outgoing): Promise<StaticFile> {
    const fetched = this.#fetch(request).then(async (file) => {
      // A file that is not there may be uploaded before the next run.
      if ('reply' in file && file.reply.status < 400) {
        await this.replays.keep(request, file.reply);
        this.#fetches.delete(key);
      }
      return file;
    });
    const end = (): boolean => this.#pending.delete(fetched);
    fetched.then(end, end);
    this.#fetches.set(key, fetched);
    this.#pending.add(fetched);
    return fetched;
  }

  async #fetch(request: Outgoing): Promise<StaticFile> {
    const { href, origin } = request.url;
    const late = new Error(LATE);
    try {
      return await withTimeLimit(
        this.signal,
        TIME_LIMIT_MS,
        () => late,
        (controller) =>
          abortable(this.#download(request, controller.signal), controller.signal).finally(() =>
            controller.abort(),
          ),
      );
    } catch (error) {
      this.signal.throwIfAborted();
      const reason =
        error instanceof BodyTooLarge ? 'it is larger than 50 MB' : (codeOf(error) ?? messageOf(error));
      const isHostDown = this.#origins.get(origin) !== true;
      if (isHostDown) this.#origins.set(origin, reason);
      if (error === late) await this.replays.noteTimeout(isHostDown ? origin : href);
      return { reason };
    }
  }

  async #download(request: Outgoing, signal: AbortSignal): Promise<StaticFile> {
    const { status, headers, body } = await fetchPublic(request, signal);
    this.#origins.set(request.url.origin, true);
    const bytes = await readBody(body);
    // Any other error says nothing of the file: the host may be down, or may refuse only us.
    if (status >= 400 && status !== 404 && status !== 410) return { reason: `its host answered ${status}` };
    const reply = { status, headers: { ...headers, 'set-cookie': undefined }, body: bytes, verbatim: true };
    return { reply, hash: sha256(bytes) };
  }
}

/** Font services check the referrer's origin. */
function anonymous({ url, headers }: Outgoing, site: string): Outgoing {
  const sent = Object.entries(headers)
    .filter(([name]) => SENT_HEADERS.includes(name))
    .sort();
  return {
    url,
    method: 'GET',
    headers: { ...Object.fromEntries(sent), 'accept-encoding': 'gzip, br', referer: `${site}/` },
    body: Buffer.alloc(0),
  };
}
