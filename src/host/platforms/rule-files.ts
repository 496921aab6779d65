// `_redirects` and `_headers`, which Netlify and Cloudflare Pages both read.
import { pathMatcher } from './path-pattern.js';
import { isValidHeader, type Deployment, type HeaderRule } from './rules.js';

/** Calls `take` with each line that is not empty or a comment, and returns the names of those that it refuses. */
export function eachLine({ text }: Deployment, file: string, take: (line: string) => unknown): string[] {
  return (text(file) ?? '').split(/\r\n|\r|\n/).flatMap((raw, index) => {
    const line = raw.trim();
    return line === '' || line.startsWith('#') || take(line) ? [] : `${file}, line ${index + 1}`;
  });
}

export function readHeadersFile(deployment: Deployment): { headers: HeaderRule[]; ignored: string[] } {
  const headers: HeaderRule[] = [];
  const ignored = eachLine(deployment, '_headers', (line) => {
    if (/^(\/|https?:\/\/)/.test(line)) return headers.push({ matches: matcherOf(line), headers: [] });
    const [, removed] = /^!\s+(\S+)$/.exec(line) ?? [];
    if (removed !== undefined) return headers.at(-1)?.headers.push([removed.toLowerCase(), null]);
    const [, name = '', value = ''] = /^([^:\s]+)\s*:\s*(.*)$/.exec(line) ?? [];
    return isValidHeader(name, value) && headers.at(-1)?.headers.push([name.toLowerCase(), value]);
  });
  return { headers, ignored };
}

export function matcherOf(pattern: string): HeaderRule['matches'] {
  const match = pathMatcher(pattern.replace(/^https?:\/\/[^/]*/, ''));
  return (path) => match(path) !== null;
}
