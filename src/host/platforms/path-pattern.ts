import { decodePath } from '../../model/site-url.js';

export type Captures = Record<string, string>;

/** Reads a path of `_redirects` or `_headers`: `:name` takes a segment, `*` the rest, and a final slash is optional. */
export function pathMatcher(pattern: string): (path: string) => Captures | null {
  const names: string[] = [];
  const source = decodePath(pattern)
    .replace(/\/$/, '')
    .replace(/\/\*$|\*|(?<=\/):\w+|[.+?^${}()|[\]\\]/g, (token) => {
      if (!/[*:]/.test(token)) return `\\${token}`;
      names.push(token.startsWith(':') ? token.slice(1) : 'splat');
      return token === '/*' ? '(?:/(.*))?' : token === '*' ? '(.*)' : '([^/]+)';
    });
  const regex = new RegExp(`^${source}/?$`);
  return (path) => {
    const match = regex.exec(path);
    return match && Object.fromEntries(names.map((name, index) => [name, match[index + 1] ?? '']));
  };
}
