// Passes a timed load's traffic through the link, in real time.
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { Transform, Writable } from 'node:stream';
import type { LinkSettings } from '../../config/schema/profiles.js';
import type { Hint } from '../../model/sample.js';
import { RealTime } from '../../network/clock.js';
import type { Flow } from '../../network/flow.js';
import { isAnonymous } from '../../network/hints.js';
import { Link, type Connection, type Transfer } from '../../network/link.js';

/** How far a sender may be ahead of the link. It is more than any usual window. */
const BUFFERED_BYTES = 4 * 1024 * 1024;
const DEFAULT_URGENCY = 3;

export interface ShapedExchange {
  /** Resolves once the request has reached the server. */
  received: Promise<void>;
  /** Stands in for the real response, to which it passes each piece when that has crossed the link. */
  response: ServerResponse;
}

export class Shaper {
  readonly #time = new RealTime();
  readonly #link: Link;
  readonly #transfers = new Map<string, Transfer>();
  /** By the URL of a request, or by the origin of a tunnel. */
  readonly #connections = new Map<string, Connection>();

  constructor(settings: LinkSettings) {
    this.#link = new Link(this.#time.clock, settings);
  }

  hint(hint: Hint): void {
    this.#time.act(() => this.#link.hint(hint));
  }

  setUrgency(url: string, urgency: number): void {
    this.#time.act(() => this.#transfers.get(url)?.setUrgency(urgency));
  }

  /** When a request's connection was ready, on the clock of `performance.now()`. */
  connectedAt(url: string): number | null {
    return (
      (this.#connections.get(url) ?? this.#connections.get(new URL(url).origin))?.handshake.doneAt ?? null
    );
  }

  connect(origin: string, onReady: (connection: Connection) => void): void {
    this.#time.act(() => {
      const connection = this.#link.connect(origin);
      connection.handshake.whenDone(() => onReady(connection));
    });
  }

  exchange(
    url: URL,
    { headers }: IncomingMessage,
    real: ServerResponse,
    uploadBytes: number,
    offered?: Connection,
  ): ShapedExchange {
    let transfer: Transfer | undefined;
    const act = (work: (started: Transfer) => void): void => this.#time.act(() => transfer && work(transfer));
    const response = new DelayedResponse(real, (bytes) => act(({ write }) => write(bytes)));
    const received = new Promise<void>((onRequest) =>
      this.#time.act(() => {
        const connection = this.#link.connectionFor(url.origin, isAnonymous(url, headers), offered);
        const urgency = Number(/\bu=(\d)/.exec(String(headers.priority))?.[1] ?? DEFAULT_URGENCY);
        transfer = this.#link.request(connection, {
          urgency,
          uploadBytes,
          onRequest,
          onReply: (bytes) => response.release(bytes),
        });
        this.#transfers.set(url.href, transfer);
        if (!this.#connections.has(url.href)) this.#connections.set(url.href, connection);
      }),
    );
    response.once('close', () => act(({ close }) => close()));
    return { received, response: response as unknown as ServerResponse };
  }

  /**
   * The two directions of a connection whose bytes we cannot read. The link has charged for its TLS handshake, so the real
   * one passes at once: that is all up to the browser's first words after the server's.
   */
  tunnel(connection: Connection): { up: Transform; down: Transform } {
    connection.isSpare = false;
    if (!this.#connections.has(connection.origin)) this.#connections.set(connection.origin, connection);
    let [hasServerSpoken, isShaking] = [false, true];
    return {
      up: this.#delaying(connection.up, () => (isShaking &&= !hasServerSpoken)),
      down: this.#delaying(connection.down, () => {
        hasServerSpoken = true;
        return isShaking;
      }),
    };
  }

  stop(): void {
    this.#time.stop();
  }

  #delaying(flow: Flow, passesAtOnce: () => boolean): Transform {
    const backlog = new Backlog();
    const stream = {
      urgency: 0,
      order: 0,
      onArrival: (bytes: number) => backlog.release(bytes, (piece) => delaying.push(piece)),
    };
    const delaying = new Transform({
      transform: (chunk: Buffer, _, done) => {
        if (passesAtOnce()) return done(null, chunk);
        backlog.add(chunk);
        this.#time.act(() => flow.write(stream, chunk.length));
        backlog.whenUnder(BUFFERED_BYTES, done);
      },
      flush: (done) => backlog.whenUnder(1, done),
    });
    return delaying.once('close', () => flow.cancel(stream));
  }
}

/** The bytes that have been written, and have not yet crossed the link. */
class Backlog {
  readonly #chunks: Buffer[] = [];
  #bytes = 0;
  #waiting: { limit: number; done: () => void } | undefined;

  add(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#bytes += chunk.length;
  }

  release(bytes: number, deliver: (piece: Buffer) => unknown): void {
    for (let left = bytes, chunk; left > 0 && (chunk = this.#chunks.shift()); left -= chunk.length) {
      if (chunk.length > left) this.#chunks.unshift(chunk.subarray(left));
      deliver(chunk.subarray(0, left));
    }
    this.#bytes -= bytes;
    if (this.#waiting) this.whenUnder(this.#waiting.limit, this.#waiting.done);
  }

  whenUnder(limit: number, done: () => void): void {
    this.#waiting = this.#bytes < limit ? undefined : { limit, done };
    if (this.#bytes < limit) done();
  }
}

/** The part of a response that `sendReply` and sirv use. */
class DelayedResponse extends Writable {
  readonly #backlog = new Backlog();
  readonly setHeader: ServerResponse['setHeader'];
  readonly getHeader: ServerResponse['getHeader'];
  readonly hasHeader: ServerResponse['hasHeader'];
  #head: [status: number, headers?: OutgoingHttpHeaders] = [200];
  #onHead: (() => void) | undefined;

  constructor(
    private readonly real: ServerResponse,
    private readonly send: (bytes: number) => void,
  ) {
    super();
    this.setHeader = real.setHeader.bind(real);
    this.getHeader = real.getHeader.bind(real);
    this.hasHeader = real.hasHeader.bind(real);
    real.once('close', () => this.destroy());
  }

  writeHead(status: number, headers?: OutgoingHttpHeaders): void {
    this.#head = [status, headers];
    this.send(0);
  }

  release(bytes: number): void {
    if (this.destroyed) return;
    if (!this.real.headersSent) {
      this.real.writeHead(...this.#head).flushHeaders();
      this.#onHead?.();
    }
    this.#backlog.release(bytes, (piece) => this.real.write(piece));
  }

  override _write(chunk: Buffer, _: string, done: () => void): void {
    this.#backlog.add(chunk);
    this.send(chunk.length);
    this.#backlog.whenUnder(BUFFERED_BYTES, done);
  }

  override _final(done: () => void): void {
    const end = (): void =>
      this.#backlog.whenUnder(1, () => {
        this.real.end();
        done();
      });
    if (this.real.headersSent) end();
    else this.#onHead = end;
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    if (!this.real.writableEnded) this.real.destroy();
    done(error);
  }
}
