import { HOSTING_FOLDER } from '../../model/hosting.js';
import type { Blob, Snapshot } from '../../model/snapshot.js';

export type Answer =
  | { kind: 'file'; status: number; name: string; blob: Blob }
  /** To the same path with a slash added. */
  | { kind: 'add-slash' }
  | { kind: 'missing' };

/**
 * Decides, as static hosts do, how a snapshot answers a path. It looks only in the manifest, so no
 * path can reach a file outside the snapshot.
 */
export function resolvePath(snapshot: Snapshot, path: string, spa: boolean): Answer {
  const first = (status: number, ...names: string[]): Answer | null =>
    names.reduce<Answer | null>((found, name) => found ?? fileNamed(snapshot, name, status), null);
  const found = path.endsWith('/')
    ? first(200, `${path}index.html`, `${path}index.htm`, `${path.slice(0, -1)}.html`)
    : first(200, path, `${path}.html`);
  if (found) return found;
  // Relative links on the page work only under the slash.
  if (first(200, `${path}/index.html`, `${path}/index.htm`)) return { kind: 'add-slash' };
  const fallback = spa && !looksLikeAsset(path) ? first(200, '/200.html', '/index.html') : null;
  return fallback ?? first(404, '/404.html') ?? { kind: 'missing' };
}

/** The file of exactly this name; null if there is none to serve. */
export function fileNamed({ files }: Snapshot, name: string, status: number): Answer | null {
  const blob = name.startsWith(HOSTING_FOLDER) ? undefined : files.get(name);
  return blob ? { kind: 'file', status, name, blob } : null;
}

/** A fallback page in place of a missing script or image would hide that it is missing. */
export function looksLikeAsset(path: string): boolean {
  return /\.(m?js|css|json|map|wasm|xml|txt|png|jpe?g|gif|webp|avif|svg|ico|woff2?|ttf|otf|mp[34]|webm)$/i.test(
    path,
  );
}
