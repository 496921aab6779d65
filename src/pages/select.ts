import pLimit from 'p-limit';
import type { Blobs } from '../build/blobs.js';
import type { DiscoveryOptions } from '../config/schema/page.js';
import { Failure, type Notice } from '../runtime/errors.js';
import { matchesPage } from '../model/page-glob.js';
import { verdictOf, type Discovery, type PageReport } from '../model/report.js';
import type { Snapshot } from '../model/snapshot.js';
import { listSome, plural } from '../util/words.js';
import type { Changes } from './changed-pages.js';
import type { Found, FoundPage } from './discover.js';
import { htmlPages } from './html-files.js';
import { templateOf } from './outline.js';
import { samplePages, templateByPath } from './sample-pages.js';
import { fileOfPage } from './served-as.js';

/** What earlier runs say about which pages matter. */
export interface PreviousRuns {
  baseline: Snapshot | null;
  /** The pages of the last audit. */
  pages: readonly PageReport[];
  /** The run since which a page has waited for its turn. */
  waitingSince: (path: string) => number | undefined;
}

export interface Selection {
  paths: string[];
  /** Those among them that are outside the sample. */
  extras: ReadonlySet<string>;
  /** The pages that are not audited: those that have not changed, and those that wait for a later run. */
  identical: string[];
  waiting: string[];
  /** Those of `identical` that have to wait after all. */
  stillDoubtful: Changes['stillDoubtful'];
  discovery: Discovery;
  warnings: Notice[];
}

/** Which of the pages that were found are audited. `findChanged` orders those outside the sample that have changed. */
export async function selectPages(
  found: Found,
  options: DiscoveryOptions,
  blobs: Blobs,
  previous: PreviousRuns,
  findChanged: (others: FoundPage[], sample: FoundPage[]) => Promise<Changes>,
): Promise<Selection> {
  const { maxPages, maxChanged } = options;
  const pages = found.pages.filter(({ path }) => isIncluded(options, path));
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
      : await pLimit(8).map(pages, async ({ path, file }) => ({
          path,
          template: file ? await templateOf(blobs, file.blob) : templateByPath(path),
        }));
  const before = new Set(previous.pages.filter(({ extra }) => !extra).map(({ path }) => path));
  const sample = grouped ? samplePages(grouped, maxPages, before) : new Set(pages.map(({ path }) => path));
  const others = pages.filter(({ path }) => !sample.has(path));
  const changes = await findChanged(
    others,
    pages.filter(({ path }) => sample.has(path)),
  );
  const unsettled = new Set(previous.pages.filter(isUnsettled).map(({ path }) => path));
  const changed = new Set([
    ...changes.changed,
    ...changes.doubtful.filter((path) => previous.waitingSince(path) !== undefined),
    // A page over its budget has moved its baseline, and so has not changed.
    ...others.map(({ path }) => path).filter((path) => unsettled.has(path)),
  ]);
  const extras = extraPages([...changed], unsettled, previous, maxChanged);
  const waiting = [...changed].filter((path) => !extras.has(path));
  const { redirects, notPages, missing } = found.skipped;
  const discovery: Discovery = {
    from: found.from,
    found: pages.length,
    waiting: waiting.length,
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
        `${discovery.leftOut.notSampled} of ${plural(pages.length, 'page')} were left out, ${waiting.length} of them changed. ` +
        (waiting.length > 0
          ? 'Those wait for a later run, which takes "discovery.maxChanged" of them. '
          : '') +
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
    identical: others.map(({ path }) => path).filter((path) => !changed.has(path)),
    waiting,
    stillDoubtful: async (audited) =>
      (await changes.stillDoubtful(audited)).filter((path) => !changed.has(path)),
    discovery,
    warnings: warnings.filter((warning) => warning !== false),
  };
}

export function isIncluded({ include, exclude }: DiscoveryOptions, path: string): boolean {
  const matches = (globs: string[]): boolean => globs.some((glob) => matchesPage(glob, path));
  return (!include || matches(include)) && !matches(exclude);
}

/**
 * The changed pages to audit. They take turns in the order in which they began to wait, but half of the places go to the
 * first of `changed`. Those that did not pass last time take no place, so they stay visible and leave room for the others.
 */
function extraPages(
  changed: readonly string[],
  unsettled: ReadonlySet<string>,
  { waitingSince }: PreviousRuns,
  limit: number,
): Set<string> {
  const others = changed.filter((path) => !unsettled.has(path));
  const urgent = others.splice(0, Math.floor(limit / 2));
  const sinceOf = (path: string): number => waitingSince(path) ?? Number.MAX_SAFE_INTEGER;
  const inTurn = others.sort((a, b) => sinceOf(a) - sinceOf(b)).slice(0, limit - urgent.length);
  return new Set([...changed.filter((path) => unsettled.has(path)), ...urgent, ...inTurn]);
}

function isUnsettled(page: PageReport): boolean {
  return verdictOf([page], null, 'fail') === 'fail';
}

/** The pages that the baseline had and that are gone, or have become redirects. */
export function removedPages(
  found: Found,
  after: Snapshot,
  { baseline, pages }: Omit<PreviousRuns, 'waitingSince'>,
): string[] {
  if (!baseline || baseline.id === after.id) return [];
  const [files, current] = [new Set(htmlPages(after)), new Set(found.pages.map(({ path }) => path))];
  const unlisted = pages
    .map(({ path }) => path)
    .filter((path) => !current.has(path) && fileOfPage(after, path));
  return [...new Set([...htmlPages(baseline).filter((path) => !files.has(path)), ...unlisted])];
}
