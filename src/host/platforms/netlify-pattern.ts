// Netlify has one syntax for the paths of redirects and another for those of headers. In both, the first and the
// last slash are optional, and a placeholder is a whole segment.
import { decodePath, escapeFilePath } from '../../model/site-url.js';
import escapeRegex from 'escape-string-regexp';
import { capturesOf, type Match } from './path-pattern.js';

/** `*` takes the rest of the path where it ends a segment, and is an ordinary character elsewhere. */
export function redirectMatcher(pattern: string): Match {
  const names: string[] = [];
  const segments = segmentsOf(pattern);
  const parts = segments.map((segment, index) => {
    if (segment.startsWith(':')) {
      names.push(segment.slice(1));
      return '/([^/]+)';
    }
    if (!segment.endsWith('*')) return `/${escapeRegex(segment)}`;
    names.push('splat');
    const isLast = index === segments.length - 1;
    return segment === '*' && isLast ? '(?:/(.*))?' : `/${escapeRegex(segment.slice(0, -1))}(.*)`;
  });
  const regex = new RegExp(`^${parts.join('')}/?$`, 's');
  return (path) => {
    const captures = capturesOf(regex, names, decodePath(path));
    return (
      captures &&
      Object.fromEntries(Object.entries(captures).map(([name, value]) => [name, escapeFilePath(value)]))
    );
  };
}

/** `*` takes anything, wherever it is. Case does not count, and nothing is captured for the values. */
export function headerMatcher(pattern: string): Match {
  const parts = segmentsOf(pattern).map((segment) => {
    if (segment.startsWith(':')) return '/[^/]+';
    return segment === '*' ? '(?:/.*)?' : `/${segment.split('*').map(escapeRegex).join('.*')}`;
  });
  const regex = new RegExp(`^${parts.join('')}/?$`, 'is');
  return (path) => (regex.test(decodePath(path)) ? {} : null);
}

function segmentsOf(pattern: string): string[] {
  return decodePath(pattern).split('/').filter(Boolean);
}
