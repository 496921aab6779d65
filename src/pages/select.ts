import pLimit from 'p-limit';
import type { Blobs } from '../build/blobs.js';
import type { Snapshot } from '../build/snapshot.js';
import type { DiscoveryOptions } from '../config/page-schema.js';
import { Failure, type Notice } from '../errors.js';
import { sha256 } from '../hash.js';
import type { Discovery, PageReport } from '../judge/report.js';
import { listSome, plural } from '../words.js';
import type { Found, FoundPage } from './discover.js';
import { matchesPage } from './glob.js';
import { htmlPages } from './html-files.js';
import { templateOf } from './outline.js';
import { samplePages, templateByPath } from './sample-pages.js';
import { fileOfPage } from './served-as.js';

/** What earlier runs say about which pages matter. */
export interface Past {
  baseline: Snapshot | null;
  /** Those of the last audit. */
  pages: readonly PageReport[];
}

export interface Selection {
  paths: string[];
  /** Those among them that are outside the sample. */
  extras: ReadonlySet<string>;
  discovery: Discovery;
  warnings: Notice[];
}

/** Which of the pages that were found are audited. */
export async function selectPages(
  found: Found,
  options: DiscoveryOptions,
  blobs: Blobs,
  past: Past,
): Promise<Selection> {
  const { include, exclude, maxPages, maxChanged } = options;
  const matches = (globs: string[], path: string): boolean => globs.some((glob) => matchesPage(glob, path));
  const pages = found.pages.filter(
    ({ path }) => (!include || matches(include, path)) && !matches(exclude, path),
  );
  if (pages.length === 0) {
    const why =
      found.pages.length > 0
        ? 'Every page is excluded. Check "discovery".'
        : 'The output has no HTML page. Check "build.output".';
    throw new Failure('no-pages', why);
  }
  const grouped =
    pages.length <= maxPages
      ? null
      : await pLimit(8).map(pages, async ({ path, blob }) => ({
          path,
          template: blob ? await templateOf(blobs, blob) : templateByPath(path),
        }));
  const before = new Set(past.pages.filter(({ extra }) => !extra).map(({ path }) => path));
  const sample = grouped ? samplePages(grouped, maxPages, before) : new Set(pages.map(({ path }) => path));
  const changed = changedPages(
    pages.filter(({ path }) => !sample.has(path)),
    past,
  );
  const extras = new Set(changed.slice(0, maxChanged));
  const { redirects, notPages, missing } = found.skipped;
  const discovery: Discovery = {
    from: found.from,
    found: pages.length,
    templates: grouped && new Set(grouped.map(({ template }) => template)).size,
    leftOut: {
      excluded: found.pages.length - pages.length,
      redirects: redirects.length,
      notPages: notPages.length,
      missing: missing.length,
      notSampled: pages.length - sample.size - extras.size,
    },
  };
  const warnings = [
    discovery.leftOut.notSampled > 0 && {
      code: 'pages-left-out',
      message:
        `${discovery.leftOut.notSampled} of ${plural(pages.length, 'page')} were left out, ${changed.length - extras.size} of them changed. ` +
        `The sample of ${sample.size} is spread over ${plural(discovery.templates ?? 0, 'template')}; "discovery.maxPages" sets its size.`,
    },
    missing.length > 0 && {
      code: 'sitemap-missing',
      message: `The sitemap lists pages that the build lacks: ${listSome(missing)}.`,
    },
  ];
  return {
    paths: [...sample, ...extras].sort(
      (a, b) => a.split('/').length - b.split('/').length || (a < b ? -1 : 1),
    ),
    extras,
    discovery,
    warnings: warnings.filter((warning) => warning !== false),
  };
}

/** Those that failed last time come first, so that they keep failing; then those whose HTML changed the most. */
function changedPages(pages: readonly FoundPage[], { baseline, pages: last }: Past): string[] {
  const failing = new Set(
    last.filter(({ comparison }) => comparison?.result === 'regressed').map(({ path }) => path),
  );
  return pages
    .flatMap(({ path, blob }) => {
      const was = baseline && fileOfPage(baseline, path);
      if (failing.has(path)) return [{ path, weight: Number.MAX_SAFE_INTEGER, tie: path }];
      if (!baseline || !blob || was?.hash === blob.hash) return [];
      // A new page has nothing to regress from.
      return [{ path, weight: was ? Math.abs(blob.size - was.size) : -1, tie: sha256(path) }];
    })
    .sort((a, b) => b.weight - a.weight || (a.tie < b.tie ? -1 : 1))
    .map(({ path }) => path);
}

/** The pages that the baseline had and that are gone, or have become redirects. */
export function removedPages(found: Found, after: Snapshot, { baseline, pages }: Past): string[] {
  if (!baseline || baseline.id === after.id) return [];
  const [files, current] = [new Set(htmlPages(after)), new Set(found.pages.map(({ path }) => path))];
  const unlisted = pages
    .map(({ path }) => path)
    .filter((path) => !current.has(path) && fileOfPage(after, path));
  return [...new Set([...htmlPages(baseline).filter((path) => !files.has(path)), ...unlisted])];
}
