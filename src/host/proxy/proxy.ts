import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createSecureServer } from 'node:http2';
import type { AddressInfo } from 'node:net';
import { PassThrough, type Duplex } from 'node:stream';
import type { Connection } from '../../network/link.js';
import type { Certificate } from './certificate.js';
import type { Shaper } from './shaper.js';
import { connectOutbound } from '../../runtime/outbound.js';

/** How a connection is handled: we answer its requests, tunnel it, or refuse it. */
export type Route = 'answer' | 'tunnel' | 'refuse';

export interface Network {
  route: (target: URL) => Route;
  /** `connection` is what the shaper gave the request's socket. */
  answer: (url: URL, request: IncomingMessage, response: ServerResponse, connection?: Connection) => void;
  shaper: Shaper | null;
}

export interface Proxy {
  url: string;
  /** Until this is called, every connection is refused. */
  attach: (network: Network) => void;
  close: () => void;
}

/** The loopback proxy that is one browser context's only way out. */
export async function openProxy(certificate: Certificate): Promise<Proxy> {
  let network: Network | undefined;
  const sockets = new Set<Duplex>();
  /** By the port that the browser connected from. */
  const connections = new Map<number | undefined, Connection | undefined>();
  const track = (socket: Duplex): void => {
    sockets.add(socket);
    socket.on('error', () => socket.destroy()).once('close', () => sockets.delete(socket));
  };
  const handle = (address: string, request: IncomingMessage, response: ServerResponse): void => {
    if (network && URL.canParse(address))
      network.answer(new URL(address), request, response, connections.get(request.socket.remotePort));
    else response.destroy();
  };

  const secure = createSecureServer({ key: certificate.key, cert: certificate.cert, allowHTTP1: true });
  secure.on('request', (request, response) => {
    const address = `https://${request.headers[':authority'] ?? request.headers.host}${request.url}`;
    handle(address, request as unknown as IncomingMessage, response as unknown as ServerResponse);
  });

  const server = createServer((request, response) => handle(request.url ?? '', request, response));
  server.on('connection', track);
  server.on('connect', (request: IncomingMessage, socket: Duplex) => {
    const target = URL.parse(`https://${request.url}`);
    const route = target && network ? network.route(target) : 'refuse';
    if (!target || route === 'refuse') return void socket.end('HTTP/1.1 403 Forbidden\r\n\r\n');
    const establish = (connection?: Connection): void => {
      if (socket.destroyed) return;
      if (route === 'tunnel')
        return void connectOutbound(target).then(
          (upstream) => {
            track(upstream);
            tunnel(socket, upstream, connection && shaper?.tunnel(connection));
          },
          () => socket.end('HTTP/1.1 502 Bad Gateway\r\n\r\n'),
        );
      connections.set(request.socket.remotePort, connection);
      socket.write(ESTABLISHED);
      secure.emit('connection', socket);
    };
    const shaper = network?.shaper;
    if (shaper) shaper.connect(target.origin, establish);
    else establish();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    attach: (given) => void (network = given),
    close: () => {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}

const ESTABLISHED = 'HTTP/1.1 200 Connection Established\r\n\r\n';

function tunnel(socket: Duplex, upstream: Duplex, link?: { up: Duplex; down: Duplex }): void {
  const { up, down } = link ?? { up: new PassThrough(), down: new PassThrough() };
  const close = (): void => [up, upstream, down].forEach((stream) => stream.destroy());
  if (socket.destroyed) return close();
  socket.write(ESTABLISHED);
  socket.pipe(up).pipe(upstream);
  upstream.pipe(down, { end: false }).pipe(socket);
  upstream.once('close', () => down.end());
  socket.once('close', close);
}
