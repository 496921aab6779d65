import type { Credentials } from '../../host/requests/credentials.js';
import type { Request } from '../../browser/tab/network.js';
import { readLive } from '../../host/live/read-live.js';
import type { Source } from '../../host/third-parties/written-addresses.js';
import { withTimeLimit } from '../../runtime/deadline.js';

const TYPES: Partial<Record<Request['kind'], string>> = {
  Document: 'text/html',
  Stylesheet: 'text/css',
  Script: 'text/javascript',
};
const TIME_LIMIT_MS = 10_000;

/** A live site's replies are not decrypted, so a file is read once more in a run, if another host's address is looked for in it. */
export class LiveSources {
  readonly #bodies = new Map<string, Promise<Buffer>>();

  constructor(private readonly signal: AbortSignal) {}

  of(requests: readonly Request[], credentials: readonly Credentials[], onWait: () => void): Source[] {
    return requests.flatMap(({ url: address, kind }) => {
      const url = new URL(address);
      const type = TYPES[kind];
      const read = (): Promise<Buffer> => {
        if (!this.#bodies.has(address)) onWait();
        const body = this.#bodies.get(address) ?? this.#read(url, credentials);
        this.#bodies.set(address, body);
        return body;
      };
      return type === undefined ? [] : { url, type, read };
    });
  }

  async #read(url: URL, credentials: readonly Credentials[]): Promise<Buffer> {
    const late = (): Error => new Error('no answer');
    return (
      await withTimeLimit(this.signal, TIME_LIMIT_MS, late, ({ signal }) =>
        readLive(url, credentials, signal),
      )
    ).body;
  }
}
