import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createSecureServer } from 'node:http2';
import { connect, type AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import type { Certificate } from './certificate.js';

/** How a connection is handled: we answer its requests, tunnel it, or refuse it. */
export type Route = 'answer' | 'tunnel' | 'refuse';

export interface Network {
  route: (target: URL) => Route;
  answer: (url: URL, request: IncomingMessage, response: ServerResponse) => void;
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
  const track = (socket: Duplex): void => {
    sockets.add(socket);
    socket.on('error', () => socket.destroy()).once('close', () => sockets.delete(socket));
  };
  const handle = (address: string, request: IncomingMessage, response: ServerResponse): void => {
    if (network && URL.canParse(address)) network.answer(new URL(address), request, response);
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
    if (route === 'tunnel') return track(tunnel(target, socket));
    socket.write(ESTABLISHED);
    secure.emit('connection', socket);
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

function tunnel(target: URL, socket: Duplex): Duplex {
  const host = target.hostname.replace(/^\[|\]$/g, '');
  const upstream = connect({ host, port: Number(target.port || 443), noDelay: true }, () => {
    socket.write(ESTABLISHED);
    socket.pipe(upstream).pipe(socket);
  });
  upstream.once('close', () => socket.end());
  socket.once('close', () => upstream.destroy());
  return upstream;
}
