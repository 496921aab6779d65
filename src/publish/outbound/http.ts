import { withTimeLimit } from '../../runtime/deadline.js';
import { reasonOf } from '../../runtime/errors.js';
import { fetchOutbound } from '../../runtime/outbound.js';
import { VERSION } from '../../runtime/version.js';

export const TIMEOUT_MS = 10_000;

/** A receiver did not accept a message. */
export class Undelivered extends Error {
  constructor(
    message: string,
    /** null: there was no answer. */
    readonly status: number | null,
    readonly retryAfterMs: number | null = null,
  ) {
    super(message);
  }

  /** The receiver objects to the message or to its credentials, which only a change to the config can repair. */
  get isRefusal(): boolean {
    const status = this.status ?? 0;
    return status >= 300 && status < 500 && ![408, 409, 429].includes(status) && this.retryAfterMs === null;
  }

  get isInvalid(): boolean {
    return [400, 413, 422].includes(this.status ?? 0);
  }
}

export interface Call {
  method?: 'GET' | 'POST' | 'PATCH' | 'PUT';
  url: string;
  headers?: Record<string, string>;
  /** JSON. */
  body?: string;
}

/** Returns the reply's text, or throws Undelivered. */
export function call({ method = 'POST', url, headers, body }: Call, signal: AbortSignal): Promise<string> {
  const timeoutError = (): Error => new Error(`no answer in ${TIMEOUT_MS / 1000} s`);
  return withTimeLimit(signal, TIMEOUT_MS, timeoutError, async (controller) => {
    try {
      const all = { 'content-type': 'application/json', 'user-agent': `vitalsd/${VERSION}`, ...headers };
      // A redirect could take the credentials elsewhere.
      const response = await fetchOutbound(url, {
        method,
        headers: all,
        body,
        redirect: 'manual',
        signal: controller.signal,
      });
      const text = await response.text();
      if (response.ok) return text;
      throw new Undelivered(
        `status ${response.status}: ${text.slice(0, 200)}`,
        response.status,
        retryAfterOf(response.headers),
      );
    } catch (error) {
      if (error instanceof Undelivered) throw error;
      throw new Undelivered(reasonOf(error), null);
    }
  });
}

function retryAfterOf(headers: Headers): number | null {
  const given = headers.get('retry-after') ?? '';
  const reset =
    headers.get('x-ratelimit-remaining') === '0' ? Number(headers.get('x-ratelimit-reset')) * 1000 : NaN;
  const wait = /^\d+$/.test(given) ? Number(given) * 1000 : (given ? Date.parse(given) : reset) - Date.now();
  return Number.isNaN(wait) ? null : Math.max(0, wait);
}
