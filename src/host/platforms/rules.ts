import type { Hosting } from '../../model/hosting.js';
import type { Snapshot } from '../../model/snapshot.js';
import type { Answer } from '../snapshot/resolve.js';

export interface Redirect {
  /** Where it sends a request, as a path or a URL; null if it does not match. `path` is percent-encoded. */
  destination: (path: string, url: URL) => string | null;
  /** Any status but 3xx makes it a rewrite. */
  status: number;
  /** It applies even where a file has the path. */
  forced: boolean;
  /** It only respells a page's path. Visitors follow links that are spelled so, and do not pay for it. */
  isCanonical?: boolean;
}

/** The name is in lower case. A null value removes the header. */
export type Header = [name: string, value: string | null];

/** The headers that a rule gives a request; null if it does not match. `path` is percent-encoded. */
export type HeaderRule = (path: string, url: URL) => Header[] | null;

/** Finds the file for a decoded path, or the path's right spelling. `consult` is told of each fallback page that it tries. */
export type FindFile = (
  snapshot: Snapshot,
  path: string,
  consult: (path: string) => void,
) => Answer | { kind: 'respell'; path: string; status: number };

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
  /** Takes the place of `resolvePath`, for a service that finds files in its own way. */
  findFile?: FindFile;
  /** Redirects and empty 404s get the rules' headers too. */
  setsHeadersOnAll?: boolean;
  /** It compresses with gzip alone. */
  lacksBrotli?: boolean;
  /** The rules that are not applied, each with its place and the reason. */
  ignored: string[];
}

/** The snapshot, as a hosting service reads it. */
export interface Deployment {
  origin: string;
  has: (path: string) => boolean;
  /** The text of a rule file, by its name; null if there is none. */
  text: (name: string) => string | null;
}

export type Platform = (deployment: Deployment) => Omit<HostRules, 'hosting'>;

/** Throws if HTTP does not allow the header. */
export function checkHeader(name: string, value: string): Header {
  if (!/^[\w!$%&'*+.^`|~-]+$/.test(name)) throw new Error(`"${name}" is not a header's name`);
  if (!/^[\t\x20-\x7e]*$/.test(value)) throw new Error(`the value of ${name} must be ASCII on one line`);
  return [name.toLowerCase(), value];
}
