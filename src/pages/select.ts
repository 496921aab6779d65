import type { Snapshot } from '../build/snapshot.js';
import type { Profile } from '../config/profiles.js';
import type { Site } from '../config/site.js';
import { Failure, type Notice } from '../errors.js';
import { canonicalPagePath } from '../host/site-url.js';
import { matchesPage } from './glob.js';
import { htmlPages } from './html-files.js';
import { keyOf, targetsOf, type PageEntry, type Target } from './target.js';

export interface Selection {
  targets: Target[];
  warnings: Notice[];
}

/** The pages to audit: those in the config, or else those found in the snapshot. */
export function selectPages(
  site: Site,
  snapshot: Snapshot | null,
  profiles: ReadonlyMap<string, Profile>,
): Selection {
  const warnings: Notice[] = [];
  let pages: PageEntry[] = site.pages ?? [{ path: '/' }];
  if (!site.pages && snapshot) {
    const { include = ['/**'], exclude, maxPages } = site.discovery;
    const matches = (globs: string[], path: string): boolean => globs.some((glob) => matchesPage(glob, path));
    const found = htmlPages(snapshot)
      .filter((path) => matches(include, path) && !matches(exclude, path))
      .sort((a, b) => a.split('/').length - b.split('/').length || (a < b ? -1 : 1));
    if (found.length === 0)
      throw new Failure('no-pages', 'The output has no HTML page. Check "build.output".');
    if (found.length > maxPages) {
      warnings.push({
        code: 'pages-left-out',
        message: `Only ${maxPages} of ${found.length} pages are audited.`,
      });
    }
    pages = found.slice(0, maxPages).map((path) => ({ path }));
  }
  const targets = pages.flatMap((page) =>
    targetsOf({ ...page, path: canonicalPagePath(page.path) }, site, profiles),
  );
  return { targets: [...new Map(targets.map((target) => [keyOf(target), target])).values()], warnings };
}

/** The discovered pages that an older snapshot had and this one lacks. */
export function removedPages(site: Site, before: Snapshot | null, after: Snapshot | null): string[] {
  if (site.pages || !before || !after || before.id === after.id) return [];
  const remaining = new Set(htmlPages(after));
  return htmlPages(before).filter((path) => !remaining.has(path));
}
