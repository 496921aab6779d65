// Routes that have no HTML file and are in no sitemap are found by the links of rendered pages.
import type { Served } from '../../host/snapshot/serve-snapshot.js';
import type { FollowedLinks } from '../../model/report.js';
import { pagePathOf } from '../../model/site-url.js';
import { crawl } from '../../pages/crawl.js';
import { kindOf, looksLikePage, type Found, type FoundPage } from '../../pages/discover.js';
import { byDepth, isIncluded } from '../../pages/select.js';
import { fileOfPage } from '../../pages/served-as.js';
import { targetsOf, type Target } from '../../pages/target.js';
import type { Notice } from '../../runtime/errors.js';
import { hashOf } from '../../util/hash.js';
import { plural } from '../../util/words.js';
import type { AuditContext } from '../audit/page.js';

/** A build's routes beyond the sample are probed, so more of them are worth finding than of a live site's. */
const PAGES_PER_TIMED_PAGE = 5;
const BATCH = 24;

type Context = Omit<AuditContext, 'policy'>;

/** By default, links are followed where the host answers any path with a page, and between two addresses. */
export async function followsLinks({ site, siteVersion }: Context, served: Served | null): Promise<boolean> {
  const hasFallback = served !== null && typeof (await kindOf(served, '/no-such-page')) !== 'string';
  return site.discovery.links ?? (hasFallback || siteVersion.isRecorded === true);
}

/** The routes that links lead to from the pages that were found. The same build has the same, and costs no load. */
export async function followLinks(
  context: Context,
  served: Served | null,
  found: Found,
): Promise<{ links: FollowedLinks; pages: FoundPage[]; warnings: Notice[] }> {
  const { site, siteVersion, history, measurer } = context;
  const [entry] = targetsAt(context, ['/']);
  const conditions = entry && (await measurer.conditionsOf(entry));
  const basis =
    served && hashOf([served.snapshot.id, siteVersion.url, site.discovery, site.overrides, conditions]);
  const isKnown = basis !== null && history.previousLinks?.basis === basis;
  const links = (isKnown && history.previousLinks) || {
    basis,
    ...(await visitPages(context, served, found)),
  };

  const pages: FoundPage[] = [];
  for (const path of links.paths) {
    const file = served && (await kindOf(served, path));
    if (typeof file !== 'string') pages.push({ path, file, isRoute: true });
  }
  const key = links.stoppedBy === 'time' ? 'timeLimit' : 'maxPages';
  const message = `The search for pages by their links stopped at its limit on ${links.stoppedBy}, after ${plural(pages.length, 'route')}. Raise "discovery.${key}", or narrow it with "discovery.exclude".`;
  return { links, pages, warnings: links.stoppedBy ? [{ code: 'links-limit', message }] : [] };
}

function visitPages(context: Context, served: Served | null, found: Found): ReturnType<typeof crawl> {
  const { site, siteVersion, measurer, runLog } = context;
  const { discovery } = site;
  const known = found.pages.toSorted(byDepth).map(({ path }) => path);
  const files = new Set(found.pages.flatMap(({ file }) => file?.blob ?? []));
  const isWanted = async (path: string): Promise<boolean> => {
    if (!looksLikePage(path) || !isIncluded(discovery, path)) return false;
    const file = served && !/[?#]/.test(path) && fileOfPage(served.snapshot, path);
    const isKnownFile = file && files.has(file);
    return !served || (!isKnownFile && typeof (await kindOf(served, path)) !== 'string');
  };
  const start = performance.now();
  let visits = 0;
  return crawl({
    // The entry page leads to the others, also where it is not audited itself.
    from: known.filter((path) => path === '/' || isIncluded(discovery, path)),
    limit: discovery.maxPages * (served ? PAGES_PER_TIMED_PAGE : 1),
    batch: BATCH,
    isTimeUp: () => performance.now() - start >= discovery.timeLimit,
    async visit(paths) {
      runLog.progress({ stage: 'audit', label: `following links, ${plural(visits, 'page')} so far` });
      visits += paths.length;
      const results: (string[] | null)[] = [];
      for (const links of await measurer.linksOf(targetsAt(context, paths), siteVersion)) {
        const linked = new Set(
          'all' in links ? links.all.flatMap((link) => pagePathOf(siteVersion.url, link) ?? []) : [],
        );
        const wanted: string[] = [];
        for (const path of linked) if (await isWanted(path)) wanted.push(path);
        // A broken link or a download is no page. A page that fails in another way is audited, and says why.
        results.push('code' in links && /^(http-status|navigation-failed)$/.test(links.code) ? null : wanted);
      }
      return results;
    },
  });
}

/** Each page under its first profile. */
function targetsAt({ site, services }: Context, paths: readonly string[]): Target[] {
  return paths.flatMap((path) => targetsOf({ path }, site, services.config.profiles).slice(0, 1));
}
