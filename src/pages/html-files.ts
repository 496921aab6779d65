import { escapeFilePath } from '../model/site-url.js';
import type { Snapshot } from '../model/snapshot.js';

// Error pages, fallback shells, and the fragments that generators keep beside their pages.
const NOT_A_PAGE =
  /^\/(200|404|500|_not-found)(\/index)?\.html?$|^\/(_gatsby|offline-plugin-app-shell-fallback)\/|\/\./;

/** The pages that a snapshot's HTML files make. */
export function htmlPages({ files }: Snapshot): string[] {
  return [...files.keys()]
    .filter((name) => /\.html?$/.test(name) && !NOT_A_PAGE.test(name))
    .map((name) => escapeFilePath(name.replace(/\/index\.html?$/, '/')));
}
