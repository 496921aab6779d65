import { decodePath, escapeFilePath } from '../../model/site-url.js';

export type Captures = Record<string, string>;

/** Reads a path of `_redirects` or `_headers`: `:name` takes a segment, `*` the rest, and a final slash is optional unless `isExact`. */
export function pathMatcher(pattern: string, isExact = false): (path: string) => Captures | null {
  const names: string[] = [];
  const source = decodePath(pattern)
    .replace(/\/$/, isExact ? '/' : '')
    .replace(/\/\*$|\*|(?<=\/):\w+|[.+?^${}()|[\]\\]/g, (token) => {
      if (!/[*:]/.test(token)) return `\\${token}`;
      names.push(token.startsWith(':') ? token.slice(1) : 'splat');
      return token === '/*' ? (isExact ? '/(.*)' : '(?:/(.*))?') : token === '*' ? '(.*)' : '([^/]+)';
    });
  const regex = new RegExp(`^${source}${isExact ? '' : '/?'}$`);
  return (path) => {
    const match = regex.exec(path);
    return match && Object.fromEntries(names.map((name, index) => [name, match[index + 1] ?? '']));
  };
}

/** Puts what a pattern captured into a destination. */
export function fillIn(destination: string, captures: Captures): string {
  return destination.replace(/:([A-Za-z]\w*)/g, (whole, name: string) =>
    Object.hasOwn(captures, name) ? escapeFilePath(captures[name] ?? '') : whole,
  );
}

/** A destination with no query of its own gets the request's. */
export function withQueryOf({ search }: URL, destination: string): string {
  return destination.includes('?') ? destination : destination.replace(/(?=#)|$/, () => search);
}
