import escapeRegex from 'escape-string-regexp';
import { capturesOf, type Match } from './path-pattern.js';

const WILDCARD = /(\*|:[A-Za-z]\w*)/;

export function hasWildcard(pattern: string): boolean {
  return WILDCARD.test(pattern);
}

/** A rule's path as a request would spell it: percent-encoded, with a leading slash and no query. */
export function encodedPath(path: string): string {
  return new URL(`https://host/${path.replace(/^\//, '')}`).pathname;
}

/**
 * Reads a path, or a URL that also names a host. `*` takes anything, and `:name` takes up to the next slash, or in a
 * host up to the next dot. A final slash counts. Throws if Cloudflare Pages would refuse the pattern.
 */
export function cloudflareMatcher(pattern: string): Match {
  const [, host, rest = pattern] = /^https:\/\/+([^/]+)(.*)$/.exec(pattern) ?? [];
  if (host === undefined && !pattern.startsWith('/')) throw new Error('a URL must start with "https://"');
  if (host !== undefined && /:\d+$/.test(host)) throw new Error('a URL may not have a port');
  const names: string[] = [];
  const sourceOf = (text: string, placeholder: string): string =>
    text
      .split(WILDCARD)
      .map((part, index) => {
        if (index % 2 === 0) return escapeRegex(part);
        names.push(part === '*' ? 'splat' : part.slice(1));
        return part === '*' ? '(.*)' : placeholder;
      })
      .join('');
  const regex = new RegExp(`^${sourceOf(host ?? '', '([^/.]+)')}${sourceOf(encodedPath(rest), '([^/]+)')}$`);
  if (new Set(names).size < names.length) throw new Error('it may have one "*", and each placeholder once');
  return (path, url) => capturesOf(regex, names, host === undefined ? path : url.hostname + path);
}
