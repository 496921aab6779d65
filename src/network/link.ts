// A visitor's link to the servers of a page. Timed loads run it in real time, and probes on a simulated clock.
import type { LinkSettings } from '../config/schema/profiles.js';
import type { Hint } from '../model/sample.js';
import type { Clock } from './clock.js';
import { Bottleneck, Flow, type Stream } from './flow.js';

/** What goes up, and what comes back, in each round trip of a new connection. TLS is 1.3, with a hybrid key share. */
const ROUND_TRIP_BYTES = { dns: [30, 60], tcp: [0, 0], tls: [1800, 2800] } as const;
/** Compressed headers. They are fixed, so that a date or a cookie cannot move a reply into another round trip. */
const HEADER_BYTES = { request: 60, reply: 50 };
/** A browser opens this many connections to a server that speaks only HTTP/1.1. */
const HTTP1_CONNECTIONS = 6;

/** Something that will be done, such as a lookup or a handshake. */
class Pending {
  doneAt: number | null = null;
  readonly #waiting: (() => void)[] = [];

  whenDone(run: () => void): void {
    if (this.doneAt === null) this.#waiting.push(run);
    else run();
  }

  finish(time: number): void {
    this.doneAt = time;
    for (const run of this.#waiting.splice(0)) run();
  }
}

export interface Connection {
  origin: string;
  /** Browsers keep requests without credentials on a connection of their own. null: no request has said which it is. */
  isAnonymous: boolean | null;
  /** A hint opened it, and no request has taken it yet. */
  isSpare: boolean;
  handshake: Pending;
  up: Flow;
  down: Flow;
  transfers: number;
}

/** One request and its reply. */
export interface Transfer {
  /** Adds to the reply's body. The first call sends its headers too. */
  write: (bytes: number) => void;
  setUrgency: (urgency: number) => void;
  /** Drops what has not been sent, and frees the connection. */
  close: () => void;
}

export interface TransferOptions {
  urgency: number;
  uploadBytes: number;
  /** The request has reached the server. */
  onRequest: () => void;
  /** It is called with 0 if only headers have arrived. */
  onReply: (bodyBytes: number) => void;
}

export class Link {
  readonly #up: Bottleneck;
  readonly #down: Bottleneck;
  readonly #lookups = new Map<string, Pending>();
  readonly #connections: Connection[] = [];
  #order = 0;

  constructor(
    private readonly clock: Clock,
    private readonly settings: LinkSettings,
  ) {
    this.#up = new Bottleneck(clock, settings.rttMs, settings.upload);
    this.#down = new Bottleneck(clock, settings.rttMs, settings.download);
  }

  hint({ rel, origin, isAnonymous }: Hint): void {
    if (rel === 'dns-prefetch') this.#lookUp(origin);
    else if (
      !this.#connections.some(
        (one) => one.origin === origin && (one.isAnonymous ?? isAnonymous) === isAnonymous,
      )
    )
      Object.assign(this.#open(origin), { isAnonymous, isSpare: true });
  }

  /** For a socket whose first request is not known yet. */
  connect(origin: string): Connection {
    return this.#connections.find((one) => one.origin === origin && one.isSpare) ?? this.#open(origin);
  }

  /** The connection for a request. `offered` is the one that `connect` gave its socket. */
  connectionFor(origin: string, isAnonymous: boolean, offered?: Connection): Connection {
    const fitting = this.#connections.filter(
      (one) => one.origin === origin && one.isAnonymous === isAnonymous,
    );
    const isShared = origin.startsWith('https:') || fitting.length >= HTTP1_CONNECTIONS;
    const connection =
      fitting.find(({ transfers }) => transfers === 0) ??
      (isShared ? fitting[0] : undefined) ??
      (offered?.isAnonymous === null ? offered : this.#open(origin));
    return Object.assign(connection, { isAnonymous, isSpare: false });
  }

  request(connection: Connection, { urgency, uploadBytes, onRequest, onReply }: TransferOptions): Transfer {
    const { priorities, rttMs } = this.settings;
    let [headerBytes, unsentHeaders] = [HEADER_BYTES.reply, HEADER_BYTES.reply];
    const reply: Stream = {
      urgency: priorities ? urgency : 0,
      order: this.#order++,
      onArrival: (bytes) => {
        const ofHeaders = Math.min(bytes, headerBytes);
        headerBytes -= ofHeaders;
        if (headerBytes === 0) onReply(bytes - ofHeaders);
      },
    };
    const received = new Pending();
    connection.transfers++;
    connection.handshake.whenDone(() =>
      this.#send(connection.up, HEADER_BYTES.request + uploadBytes, () => {
        received.finish(this.clock.now);
        onRequest();
      }),
    );
    let isClosed = false;
    return {
      write: (bytes) =>
        received.whenDone(() => {
          if (!isClosed) connection.down.write(reply, bytes + unsentHeaders);
          unsentHeaders = 0;
        }),
      // Chromium promotes the visible images in an order that differs from load to load. Taking turns leaves that noise out.
      setUrgency: (changed) => {
        if (priorities)
          this.clock.after(rttMs / 2, () => Object.assign(reply, { urgency: changed, takesTurns: true }));
      },
      close: () => {
        if (!isClosed) connection.transfers--;
        isClosed = true;
        connection.down.cancel(reply);
      },
    };
  }

  #open(origin: string): Connection {
    const [up, down, handshake] = [new Flow(this.#up), new Flow(this.#down), new Pending()];
    const connection = { origin, isAnonymous: null, isSpare: false, handshake, up, down, transfers: 0 };
    this.#connections.push(connection);
    const finish = (): void => handshake.finish(this.clock.now);
    this.#lookUp(origin).whenDone(() =>
      this.#roundTrip('tcp', () => (origin.startsWith('https:') ? this.#roundTrip('tls', finish) : finish())),
    );
    return connection;
  }

  #lookUp(origin: string): Pending {
    const { hostname } = new URL(origin);
    const known = this.#lookups.get(hostname);
    if (known) return known;
    const lookup = new Pending();
    this.#lookups.set(hostname, lookup);
    this.#roundTrip('dns', () => lookup.finish(this.clock.now));
    return lookup;
  }

  #roundTrip(kind: keyof typeof ROUND_TRIP_BYTES, done: () => void): void {
    const [up, down] = ROUND_TRIP_BYTES[kind];
    this.#up.send(up, () => this.#down.send(down, done));
  }

  #send(flow: Flow, bytes: number, done: () => void): void {
    let left = bytes;
    const onArrival = (arrived: number): void => void ((left -= arrived) === 0 && done());
    flow.write({ urgency: 0, order: this.#order++, onArrival }, bytes);
  }
}
