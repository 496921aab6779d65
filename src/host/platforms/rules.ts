import type { Captures } from './path-pattern.js';

export interface Redirect {
  /** null: any. */
  origin: string | null;
  match: (path: string) => Captures | null;
  /** Each parameter that must be there, with its value or a `:name` for it. */
  query: [string, string][];
  to: string;
  status: number;
  /** It applies even where a file has the path. */
  forced: boolean;
}

export interface HeaderRule {
  match: (path: string) => Captures | null;
  headers: [string, string][];
}

/** What a snapshot's Netlify-style `_redirects` and `_headers` say. */
export interface HostRules {
  redirects: Redirect[];
  headers: HeaderRule[];
  /** The lines that were not understood. */
  ignored: string[];
}
