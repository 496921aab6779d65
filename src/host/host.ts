import type { Certificate } from './certificate.js';
import type { Compression } from './compression.js';
import { openProxy, type Route } from './proxy.js';
import type { Exchange } from './send.js';
import { serveSnapshot, type Served } from './serve-snapshot.js';
import { filePathOf, type SiteUrl } from './site-url.js';
import { forward } from './upstream.js';

export interface HostOptions {
  certificate: Certificate;
  site: SiteUrl;
  /** null: the site is live, and its own requests go to its real server. */
  served: Served | null;
  compression: Compression;
}

/** What the host saw during one load. */
export interface HostLog {
  /** The snapshot paths that were asked for, found or not. */
  asked: Set<string>;
  /** The hosts that were refused. */
  blocked: Set<string>;
  /** Faults of our own, which make the load worthless. */
  faults: unknown[];
}

export interface Host {
  proxyUrl: string;
  log: HostLog;
  close: () => void;
}

/** Stands in for the whole network during one load. */
export async function openHost({ certificate, site, served, compression }: HostOptions): Promise<Host> {
  const log: HostLog = { asked: new Set(), blocked: new Set(), faults: [] };

  const route = (target: URL): Route => {
    if (isOwnHost(site, target, served === null)) return served ? 'answer' : 'tunnel';
    log.blocked.add(target.host);
    return 'refuse';
  };

  const answer = async (url: URL, exchange: Exchange): Promise<void> => {
    if (route(url) === 'refuse') return void exchange.response.destroy();
    if (!served) return forward(url, exchange);
    const path = filePathOf(site, url.pathname);
    if (path !== null) log.asked.add(path);
    await serveSnapshot(served, url, exchange).catch((error: unknown) => {
      log.faults.push(error);
      throw error;
    });
  };

  const proxy = await openProxy({
    certificate,
    route,
    answer: (url, request, response) =>
      void answer(url, { request, response, compression }).catch(() => response.destroy()),
  });
  return { proxyUrl: proxy.url, log, close: proxy.close };
}

/** A live site may redirect between its bare name and `www`, so both are its own. */
export function isOwnHost(site: SiteUrl, url: URL, live: boolean): boolean {
  const name = ({ hostname, port }: URL): string =>
    `${live ? hostname.replace(/^www\./, '') : hostname}:${port}`;
  return name(url) === name(new URL(site.origin));
}
