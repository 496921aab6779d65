import { credentialsOf } from '../../auth/credentials.js';
import { withTimeLimit } from '../../runtime/deadline.js';
import { Failure, reasonOf } from '../../runtime/errors.js';
import { readServed, type Served } from '../../host/snapshot/serve-snapshot.js';
import { unusedBudgets } from '../../judge/budgets.js';
import { type PageReport, type Report, keyOf } from '../../model/report.js';
import { canonicalPagePath, pageUrl } from '../../model/site-url.js';
import type { SiteVersion } from '../../model/site-version.js';
import { discover, discoverLive, type Found, type FoundPage } from '../../pages/discover.js';
import { byDepth, removedPages, selectPages } from '../../pages/select.js';
import { targetsOf, type PageEntry, type Target } from '../../pages/target.js';
import { listSome } from '../../util/words.js';
import type { RunContext } from '../run-context.js';
import { lostPages } from './lost-pages.js';
import type { AuditContext } from '../audit/page.js';
import { followsLinks, followLinks } from './follow-links.js';

const LIVE_DISCOVERY_MS = 60_000;
/** Each target of the sample exports about 35 Prometheus series. */
const MAX_TARGETS = 20_000;

export interface Chosen {
  /** Every page, under each of its profiles. Those outside the sample are `extra`. */
  targets: Target[];
  /** The pages that are gone, and whose loss fails the run. */
  lost: PageReport[];
  /** The pages that were discovered in a build. */
  found: { served: Served; pages: FoundPage[] } | null;
}

/** The pages to audit: those in the config, or else those that are found. What was left out goes into the report. */
export async function choosePages(context: Omit<AuditContext, 'policy'>, report: Report): Promise<Chosen> {
  const { services, site, siteVersion } = context;
  const { url, snapshot } = siteVersion;
  const served = snapshot && (await readServed({ site: url, snapshot, blobs: services.blobs }, site));
  const rules = served?.rules;
  report.hosting = rules?.hosting ?? null;
  if (rules?.ignored.length) {
    const message = `These host rules are not applied here: ${listSome(rules.ignored)}.`;
    report.warnings.push({ code: 'host-rule-ignored', message });
  }
  const { pages, ...others } = site.pages
    ? { pages: site.pages.map((page) => ({ ...page, extra: false })), lost: [], found: null }
    : await discoverPages(context, served, report);

  const all = pages.flatMap(({ extra, ...page }) =>
    targetsOf({ ...page, path: canonicalPagePath(page.path) }, site, services.config.profiles).map(
      (target) => ({
        ...target,
        extra,
      }),
    ),
  );
  const targets = [...new Map(all.map((target) => [keyOf(target), target])).values()];
  const timed = targets.filter(({ extra }) => !extra).length;
  if (timed > MAX_TARGETS) {
    throw new Failure(
      'too-many-pages',
      `The pages times their profiles come to ${timed}, and the limit is ${MAX_TARGETS}. Audit fewer, or split the site.`,
    );
  }
  const addressed = targets.map(({ path, profile }) => ({
    path,
    profile: profile.name,
    url: pageUrl(url, path).href,
  }));
  const budgets = site.budgets.filter(({ journeys }) => !journeys);
  if (report.scope !== 'partial') report.warnings.push(...unusedBudgets(budgets, addressed));
  return { targets, ...others };
}

async function discoverPages(
  context: Omit<AuditContext, 'policy'>,
  served: Served | null,
  report: Report,
): Promise<Omit<Chosen, 'targets'> & { pages: (PageEntry & { extra: boolean })[] }> {
  const { services, site, siteVersion } = context;
  const { baseline, previousPages } = context.history;
  const found = await (served ? discover(served, site.discovery.sitemaps) : findLive(context, siteVersion));
  const linked = (await followsLinks(context, served)) ? await followLinks(context, served, found) : null;
  found.pages.push(...(linked?.pages ?? []));
  const { sample, others, discovery, warnings } = await selectPages(
    found,
    site.discovery,
    services.blobs,
    previousPages,
  );
  report.discovery = { ...discovery, ...(linked && { links: linked.links }) };
  report.removedPages = served
    ? removedPages(found, served.snapshot, baseline?.siteVersion.snapshot ?? null, previousPages)
    : [];
  report.warnings.push(...warnings, ...(linked?.warnings ?? []));
  const sampled = new Set(sample);
  // A live site has no earlier build for its other pages to be checked against.
  const pages = [...sample, ...(served ? others : [])].sort(byDepth);
  return {
    pages: pages.map((page) => ({ path: page.path, extra: !sampled.has(page) })),
    lost: served && baseline ? await lostPages(context, served, baseline.siteVersion) : [],
    found: served && { served, pages },
  };
}

/** A sitemap that refuses an OAuth token is read once more, with a new one. */
async function findLive(context: RunContext, siteVersion: SiteVersion, revoked?: string[]): Promise<Found> {
  const [{ services, site, signal }, { url }] = [context, siteVersion];
  const credentials = await credentialsOf(site.auth ?? [], url, services.tokens, signal, revoked);
  const refused: string[] = [];
  const onRefused = (): unknown => refused.push(...credentials.flatMap(({ renewable }) => renewable ?? []));
  const late = (): Error => new Error(`no answer in ${LIVE_DISCOVERY_MS / 1000} s`);
  try {
    const found = await withTimeLimit(signal, LIVE_DISCOVERY_MS, late, (child) =>
      discoverLive(url, credentials, child.signal, onRefused),
    );
    return refused.length > 0 && !revoked ? await findLive(context, siteVersion, refused) : found;
  } catch (error) {
    if (error instanceof Failure) throw error;
    throw new Failure(
      'source-unreachable',
      `${url.origin} cannot be reached (${reasonOf(error)}). Check "source.url".`,
    );
  }
}
