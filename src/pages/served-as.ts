import { RULE_FILES } from '../host/snapshot/host-rules.js';
import { resolvePath } from '../host/snapshot/resolve.js';
import { decodePath } from '../model/site-url.js';
import type { Blob, Snapshot } from '../model/snapshot.js';
import { pathToLoad, type Target } from './target.js';

/** The file that a page's path names, with no fallback and no host rule. */
export function fileOfPage(snapshot: Snapshot, path: string): Blob | null {
  const name = decodePath(path.replace(/[?#].*/, ''));
  const direct = resolvePath(snapshot, name, false);
  const answer = direct.kind === 'add-slash' ? resolvePath(snapshot, `${name}/`, false) : direct;
  return answer.kind === 'file' && answer.status === 200 ? answer.blob : null;
}

/**
 * How a snapshot serves a page. For a `route`, which a script renders from the path, query or fragment, the files
 * cannot tell whether the page exists.
 */
export function servedAs(
  snapshot: Snapshot | null,
  { path, settings }: Pick<Target, 'path' | 'settings'>,
): 'file' | 'route' | 'missing' {
  if (!snapshot) return 'missing';
  if (fileOfPage(snapshot, pathToLoad({ path, settings }))) return /[?#]/.test(path) ? 'route' : 'file';
  return settings.spa || RULE_FILES.some((name) => name !== '/_headers' && snapshot.files.has(name))
    ? 'route'
    : 'missing';
}
