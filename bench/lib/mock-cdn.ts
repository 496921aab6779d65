// Other hosts, on loopback: one server answers for all of them, behind a proxy that leads nowhere else.
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type RequestListener } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { Duplex } from 'node:stream';
import { generate } from 'selfsigned';

export interface MockCdn {
  /** For a vitalsd that is to fetch from it. */
  env: Record<string, string>;
  seen: IncomingMessage[];
  /** The hosts that the proxy was asked to connect to. */
  connected: string[];
  close: () => void;
}

/** In place of a name server, which knows one name, at a loopback address. */
const NAME_SERVER = `import dns from 'node:dns';
  import { isIP } from 'node:net';
  dns.promises.lookup = async (name) => {
    const address = name === 'intranet.test' ? '127.0.0.1' : name;
    if (!isIP(address)) throw Object.assign(new Error('not found'), { code: 'ENOTFOUND' });
    return [{ address, family: isIP(address) }];
  };`;

/** A host that is not among `hosts` never answers. The certificate is written into `dir`. */
export async function mockCdn(
  hosts: readonly string[],
  dir: string,
  answer: RequestListener,
): Promise<MockCdn> {
  const { private: key, cert } = await generate([{ name: 'commonName', value: 'Mock CDN' }], {
    keyType: 'ec',
    algorithm: 'sha256',
    extensions: [{ name: 'subjectAltName', altNames: hosts.map((value) => ({ type: 2, value })) }],
  });
  writeFileSync(join(dir, 'cdn.pem'), cert);
  const seen: IncomingMessage[] = [];
  const connected: string[] = [];
  const sockets: Duplex[] = [];
  const cdn = createSecureServer({ key, cert }, (request, response) => {
    seen.push(request);
    answer(request, response);
  });
  const proxy = createServer().on('connect', ({ url = '' }: IncomingMessage, socket: Duplex) => {
    const host = url.replace(/:443$/, '');
    connected.push(host);
    sockets.push(socket.on('error', () => socket.destroy()));
    if (!hosts.includes(host)) return;
    socket.write('HTTP/1.1 200 Connection Established\r\n\r\n');
    cdn.emit('connection', socket);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  const address = `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`;
  const proxies = { HTTPS_PROXY: address, https_proxy: address, HTTP_PROXY: address, http_proxy: address };
  return {
    env: {
      ...proxies,
      NO_PROXY: '',
      no_proxy: '',
      VITALSD_OFFLINE: '',
      NODE_EXTRA_CA_CERTS: join(dir, 'cdn.pem'),
      NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(NAME_SERVER)}`,
    },
    seen,
    connected,
    close: () => {
      proxy.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
