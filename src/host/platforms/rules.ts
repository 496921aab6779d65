import type { Hosting } from '../../model/hosting.js';

export interface Redirect {
  /** Where it sends a request, as a path or a URL; null if it does not match. `path` is decoded. */
  destination: (path: string, url: URL) => string | null;
  /** Any status but 3xx makes it a rewrite. */
  status: number;
  /** It applies even where a file has the path. */
  forced: boolean;
  /** It only respells a page's path. Visitors follow links that are spelled so, and do not pay for it. */
  isCanonical?: boolean;
}

export interface HeaderRule {
  matches: (path: string, url: URL) => boolean;
  /** A null value removes the header. */
  headers: [name: string, value: string | null][];
}

/** How a hosting service answers for one snapshot. */
export interface HostRules {
  hosting: Hosting;
  /** The first that applies wins. */
  redirects: Redirect[];
  headers: HeaderRule[];
  /** Where several rules set a header, the values are joined. Otherwise the last one wins. */
  joinsHeaders?: boolean;
  /** `/a` is answered with `a/index.html`, and not redirected to `/a/`. */
  servesFolders?: boolean;
  /** An unknown path is answered with `index.html`. */
  isSinglePageApp?: boolean;
  /** It compresses with gzip alone. */
  lacksBrotli?: boolean;
  /** The rules that are not applied. */
  ignored: string[];
}

/** The snapshot, as a hosting service reads it. */
export interface Deployment {
  has: (path: string) => boolean;
  /** The text of a rule file, by its name; null if there is none. */
  text: (name: string) => string | null;
}

export type Platform = (deployment: Deployment) => Omit<HostRules, 'hosting'>;

export function isValidHeader(name: string, value: string): boolean {
  return /^[\w!$%&'*+.^`|~-]+$/.test(name) && /^[\t\x20-\x7e]*$/.test(value);
}
