// Requests to other machines go through the proxy that HTTPS_PROXY, HTTP_PROXY and NO_PROXY choose.
import { connect } from 'node:net';
import type { Duplex } from 'node:stream';
import { once } from 'node:events';
import { getProxyForUrl } from 'proxy-from-env';
import type { Dispatcher } from 'undici';
import { isLoopback } from '../util/addresses.js';

/** By the proxy's address; '' stands for none. */
const dispatchers = new Map<string, Dispatcher>();

/** To a proxy, loopback would be its own machine. */
function proxyFor(url: URL): string {
  return isLoopback(url.hostname) ? '' : getProxyForUrl(url.href);
}

export async function dispatcherFor(url: URL): Promise<Dispatcher> {
  // Loaded here, so that a run that sends nothing does not wait for it.
  const { Agent, ProxyAgent } = await import('undici');
  const uri = proxyFor(url);
  // Most proxies allow a tunnel only to port 443, so plain HTTP is sent to them as it is.
  const dispatcher =
    dispatchers.get(uri) ?? (uri ? new ProxyAgent({ uri, proxyTunnel: false }) : new Agent());
  dispatchers.set(uri, dispatcher);
  return dispatcher;
}

export async function fetchOutbound(url: string, init: RequestInit): Promise<Response> {
  return fetch(url, { ...init, dispatcher: await dispatcherFor(new URL(url)) } as RequestInit);
}

/** A TCP connection to an HTTPS origin, for a client that speaks TLS itself. */
export async function connectOutbound(target: URL): Promise<Duplex> {
  const port = Number(target.port || 443);
  const proxy = URL.parse(proxyFor(target));
  if (!proxy) {
    const socket = connect({ host: target.hostname.replace(/^\[|\]$/g, ''), port, noDelay: true });
    await once(socket, 'connect');
    return socket;
  }
  const { Client } = await import('undici');
  const client = new Client(proxy.origin);
  const path = `${target.hostname}:${port}`;
  const credentials = Buffer.from(decodeURIComponent(`${proxy.username}:${proxy.password}`));
  const headers = {
    host: path,
    ...(proxy.username && { 'proxy-authorization': `Basic ${credentials.toString('base64')}` }),
  };
  const { statusCode, socket } = await client.connect({ path, headers }).finally(() => void client.close());
  if (statusCode === 200) return socket;
  socket.destroy();
  throw new Error(`The proxy answers with status ${statusCode}`);
}
