import type { ServerResponse } from 'node:http';
import type { Proxy } from '../../host/proxy/proxy.js';

/** The requests that reached a context's proxy. Of a reply that a probe holds, the browser does not say whether its cache gave it. */
export class Wire {
  readonly #responses = new Map<string, ServerResponse[]>();

  /** The same proxy, with its requests noted here. */
  watch(proxy: Proxy): Proxy {
    return {
      ...proxy,
      attach: (network) =>
        proxy.attach({
          ...network,
          answer: (url, request, response, connection) => {
            if (request.method !== 'OPTIONS')
              this.#responses.set(url.href, [...(this.#responses.get(url.href) ?? []), response]);
            network.answer(url, request, response, connection);
          },
        }),
    };
  }

  /** The status that the proxy sent for the oldest request of a URL that has not been taken yet. null if there is none. */
  take(url: string): number | null {
    return this.#responses.get(new URL(url).href)?.shift()?.statusCode ?? null;
  }
}
