import type { Snapshot } from '../build/snapshot.js';
import { resolvePath } from '../host/resolve.js';
import { filePathOf, PLACEHOLDER_ORIGIN } from '../host/site-url.js';
import type { Target } from './target.js';

/**
 * How a snapshot has a page. For a `route`, which a script draws from the path, query or fragment, the files
 * cannot tell whether the page exists.
 */
export function servedAs(
  snapshot: Snapshot | null,
  { path, settings }: Pick<Target, 'path' | 'settings'>,
): 'file' | 'route' | 'missing' {
  const file = filePathOf({ origin: PLACEHOLDER_ORIGIN, base: '/' }, path.replace(/[?#].*/, ''));
  if (!snapshot || file === null) return 'missing';
  const finds = (spa: boolean): boolean => {
    const answer = resolvePath(snapshot, file, spa);
    return answer.kind === 'file' ? answer.status === 200 : answer.kind !== 'missing';
  };
  if (finds(false)) return /[?#]/.test(path) ? 'route' : 'file';
  return finds(settings.spa) ? 'route' : 'missing';
}
