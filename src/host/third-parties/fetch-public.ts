// A page under audit may come from anyone's pull request, so it must not make us read this machine's own network.
import dns, { type LookupAddress } from 'node:dns';
import type { LookupFunction } from 'node:net';
import ipaddr from 'ipaddr.js';
import type { Reply } from '../proxy/send.js';
import type { Outgoing } from '../live/upstream.js';
import { abortable } from '../../runtime/deadline.js';

class PrivateAddress extends Error {
  override message = 'it is at a private address';
}

/**
 * Sends a GET to a public address, through the environment's proxy if it has one. It follows no redirect.
 * Its connection stays open until `signal` aborts.
 */
export async function fetchPublic({ url, headers }: Outgoing, signal: AbortSignal): Promise<Reply> {
  // A proxy looks the name up by itself, and a connection to an IP address needs no lookup, so both are checked here.
  // Behind a proxy, this machine may be unable to look any public name up.
  const lookup = publicAddressesOf(url.hostname.replace(/^\[|\]$/g, ''));
  await abortable(lookup, signal).catch((error: unknown) => {
    if (error instanceof PrivateAddress) throw error;
  });

  // Loaded here, so that a site without third parties does not wait for it.
  const { EnvHttpProxyAgent, request } = await import('undici');
  signal.throwIfAborted();
  const dispatcher = new EnvHttpProxyAgent({ connect: { lookup: lookUpPublic } });
  signal.addEventListener('abort', () => void dispatcher.destroy());
  const reply = await request(url, { dispatcher, signal, headers: headers as Record<string, string> });
  return { status: reply.statusCode, headers: reply.headers, body: reply.body, verbatim: true };
}

/** The name may have another address by the time that it is connected to. */
const lookUpPublic: LookupFunction = (hostname, { all }, done) => {
  publicAddressesOf(hostname).then(
    (addresses) => (all ? done(null, addresses) : done(null, addresses[0].address, addresses[0].family)),
    (error: Error) => done(error, []),
  );
};

async function publicAddressesOf(hostname: string): Promise<[LookupAddress, ...LookupAddress[]]> {
  if (/(^|\.)localhost\.?$/.test(hostname)) throw new PrivateAddress();
  const found = await dns.promises.lookup(hostname, { all: true });
  const [first, ...others] = found.filter(({ address }) => ipaddr.process(address).range() === 'unicast');
  if (!first) throw new PrivateAddress();
  return [first, ...others];
}
