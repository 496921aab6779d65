// An address that stands in a file says nothing of a visit. One that a script puts together may, as a beacon's does.
import { posix } from 'node:path';
import { unescape } from 'node:querystring';
import { decodeHTMLStrict } from 'entities';

/** Text that a load was given. */
export interface Source {
  url: URL;
  /** Its content type. */
  type: string;
  read: () => Promise<Buffer>;
}

const TEXT = /html|css|script|json|svg|text\//;

/** Knows which addresses stand in the files of one load. A file is read only once an address is looked for in it. */
export class WrittenAddresses {
  readonly #texts = new Map<string, Omit<Source, 'read'> & { text: () => Promise<string> }>();

  add({ url, type, read }: Source): void {
    const key = `${type} ${url.href}`;
    if (!TEXT.test(type) || this.#texts.has(key)) return;
    let text: Promise<string> | undefined;
    this.#texts.set(key, {
      url,
      type,
      text: () =>
        (text ??= read().then(
          (bytes) => unescaped(String(bytes)),
          () => '',
        )),
    });
  }

  /** A script's relative address counts only for code, since any word in it could pass for the name of a tracking pixel. */
  async has(wanted: URL, isCode: boolean): Promise<boolean> {
    const { host, pathname, search, origin } = wanted;
    for (const { url, type, text } of this.#texts.values()) {
      const relative = posix.relative(url.pathname.replace(/[^/]*$/, ''), pathname);
      const mayBeRelative = url.origin === origin && relative !== '' && (isCode || !type.includes('script'));
      const spellings = [`//${host}${pathname}`, ...(mayBeRelative ? [pathname, relative] : [])];
      const content = await text();
      if (spellings.some((start) => content.includes(unescaped(start + search).replace(/\/$/, ''))))
        return true;
    }
    return false;
  }
}

/** Without the escapes of HTML, JSON and URLs, so that every spelling of an address reads alike. */
function unescaped(text: string): string {
  return decodeHTMLStrict(text)
    .replace(/\\+u([\da-f]{4})/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)))
    .replace(/\\+\//g, '/')
    .replace(/(%[\da-f]{2})+/gi, (escapes) => unescape(escapes));
}
