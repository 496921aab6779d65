// https://html.spec.whatwg.org/multipage/links.html#link-type-preconnect
import { Parser } from 'htmlparser2';
import type { Hint } from '../model/sample.js';

/** The attributes of a `link` element, or the parameters of a `Link` header. */
export type LinkAttributes = Partial<Record<'rel' | 'href' | 'crossorigin', string | null>>;

export function hintOf({ rel, href, crossorigin }: LinkAttributes, base: string): Hint[] {
  const kind = (['preconnect', 'dns-prefetch'] as const).find((name) =>
    rel?.toLowerCase().split(/\s+/).includes(name),
  );
  const url = kind && href ? URL.parse(href.trim(), base) : null;
  if (!kind || !url?.protocol.startsWith('http')) return [];
  const isCors = typeof crossorigin === 'string' && crossorigin.toLowerCase() !== 'use-credentials';
  return [{ rel: kind, origin: url.origin, isAnonymous: isCors && url.origin !== URL.parse(base)?.origin }];
}

/** http-link-header misreads a parameter without a value, as in "crossorigin; rel=preconnect". */
export function hintsInHeader(header: string, base: string): Hint[] {
  return [...header.matchAll(/<([^>]*)>([^<]*)/g)].flatMap(([, href, parameters = '']) => {
    const valueOf = (name: string): string | undefined => {
      const found = new RegExp(`;\\s*${name}\\b(?:\\s*=\\s*(?:"([^"]*)"|([^;,\\s]*)))?`, 'i').exec(
        parameters,
      );
      return found ? (found[1] ?? found[2] ?? '') : undefined;
    };
    return hintOf({ href, rel: valueOf('rel'), crossorigin: valueOf('crossorigin') }, base);
  });
}

/** Those before the body, which the browser's preload scanner finds even while a script blocks the parser. */
export function hintsInHead(html: string, base: string): Hint[] {
  const hints: Hint[] = [];
  let inertDepth = 0;
  const isInert = (tag: string): number => Number(tag === 'noscript' || tag === 'template');
  const parser: Parser = new Parser({
    onopentag: (tag, attributes) => {
      inertDepth += isInert(tag);
      if (tag === 'body') parser.pause();
      else if (tag === 'link' && inertDepth === 0) hints.push(...hintOf(attributes, base));
    },
    onclosetag: (tag) => void (inertDepth -= isInert(tag)),
  });
  parser.write(html);
  return hints;
}

/** Whether a request goes without credentials. A CORS request to another origin is taken to, unless it has cookies. */
export function isAnonymous(url: URL, headers: Record<string, unknown>): boolean {
  const named = new Map(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]));
  const isCors = named.has('origin') && (named.get('sec-fetch-mode') ?? 'cors') === 'cors';
  return isCors && named.get('origin') !== url.origin && !named.has('cookie');
}
