import picomatch from 'picomatch';
import { canonicalPagePath } from './site-url.js';

/**
 * Whether a page's path matches a glob. A trailing slash makes no difference, `/blog/**` includes `/blog/`,
 * and a glob without `?` or `#` ignores the page's query and fragment.
 */
export function matchesPage(glob: string, path: string): boolean {
  const bare = (text: string): string => `/${text.replace(/^\/|\/$/g, '')}`;
  // A page's own path always matches, even where it holds brackets or other glob characters.
  if (bare(canonicalPagePath(glob)) === bare(path)) return true;
  const subject = bare(/[?#]/.test(glob) ? path : path.replace(/[?#].*/, ''));
  // Both get a first segment, since picomatch does not take "/" for a folder that `/**` includes.
  const rooted = (text: string): string => `root${text}`.replace(/\/$/, '');
  return picomatch.isMatch(rooted(subject), rooted(bare(glob).replaceAll('?', '\\?')), {
    dot: true,
    nonegate: true,
  });
}

/** Orders globs from general to specific: by the number of literal characters, then by fewer wildcards. */
export function bySpecificity(a: string, b: string): number {
  const spelled = (glob: string): number => glob.replace(/\{[^}]*\}/g, '_').replace(/[*/]/g, '').length;
  const open = (glob: string): number => glob.replace(/[^*]/g, '').length;
  return spelled(a) - spelled(b) || open(b) - open(a);
}
