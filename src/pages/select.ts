import pLimit from 'p-limit';
import type { Blobs } from '../build/blobs.js';
import type { DiscoveryOptions } from '../config/schema/page.js';
import { Failure, type Notice } from '../runtime/errors.js';
import { matchesPage } from '../model/page-glob.js';
import { type Discovery, type PageReport } from '../model/report.js';
import type { Snapshot } from '../model/snapshot.js';
import { listSome } from '../util/words.js';
import type { Found, FoundPage } from './discover.js';
import { htmlPages } from './html-files.js';
import { templateOf } from './outline.js';
import { samplePages, templateByPath } from './sample-pages.js';
import { fileOfPage } from './served-as.js';
import { routePattern } from './crawl.js';

export interface Selection {
  /** The pages that are timed, and the others. */
  sample: FoundPage[];
  others: FoundPage[];
  discovery: Discovery;
  warnings: Notice[];
}

/** Splits the pages that were found. `previous` has the pages of the last audit, whose sample is kept. */
export async function selectPages(
  found: Found,
  options: DiscoveryOptions,
  blobs: Blobs,
  previous: readonly PageReport[],
): Promise<Selection> {
  const pages = found.pages.filter(({ path }) => isIncluded(options, path)).sort(byDepth);
  if (pages.length === 0) {
    const why =
      found.pages.length > 0
        ? 'Every page is excluded. Check "discovery".'
        : 'The output has no HTML page. Check "build.output".';
    throw new Failure('no-pages', why);
  }

  const grouped =
    pages.length <= options.maxPages
      ? null
      : await pLimit(8).map(pages, async ({ path, file, isRoute }) => ({
          path,
          template: isRoute
            ? routePattern(path)
            : file
              ? await templateOf(blobs, file.blob)
              : templateByPath(path),
        }));
  const before = new Set(previous.filter(({ extra }) => !extra).map(({ path }) => path));
  const sampled = grouped && samplePages(grouped, options.maxPages, before);
  const others = pages.filter(({ path }) => sampled && !sampled.has(path));

  const { redirects, notPages, missing } = found.skipped;
  const message = `The sitemap lists pages that the build lacks: ${listSome(missing)}.`;
  return {
    sample: pages.filter(({ path }) => sampled?.has(path) ?? true),
    others,
    discovery: {
      from: found.from,
      found: pages.length,
      waiting: 0,
      templates: grouped && new Set(grouped.map(({ template }) => template)).size,
      leftOut: {
        excluded: found.pages.length - pages.length,
        redirects: redirects.length,
        notPages: notPages.length,
        missing: missing.length,
        notSampled: others.length,
      },
    },
    warnings: missing.length > 0 ? [{ code: 'sitemap-missing', message }] : [],
  };
}

export function byDepth({ path: a }: { path: string }, { path: b }: { path: string }): number {
  return a.split('/').length - b.split('/').length || Number(a > b) - Number(a < b);
}

export function isIncluded({ include, exclude }: DiscoveryOptions, path: string): boolean {
  const matches = (globs: string[]): boolean => globs.some((glob) => matchesPage(glob, path));
  return (!include || matches(include)) && !matches(exclude);
}

/** The pages that the baseline had and that are gone, or have become redirects. */
export function removedPages(
  found: Found,
  after: Snapshot,
  baseline: Snapshot | null,
  pages: readonly PageReport[],
): string[] {
  if (!baseline || baseline.id === after.id) return [];
  const [files, current] = [new Set(htmlPages(after)), new Set(found.pages.map(({ path }) => path))];
  const unlisted = pages
    .map(({ path }) => path)
    .filter((path) => !current.has(path) && fileOfPage(after, path));
  return [...new Set([...htmlPages(baseline).filter((path) => !files.has(path)), ...unlisted])];
}
