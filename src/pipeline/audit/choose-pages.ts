import { credentialsOf } from '../../auth/credentials.js';
import { withTimeLimit } from '../../deadline.js';
import { Failure, reasonOf } from '../../errors.js';
import { readServed, type Served } from '../../host/serve-snapshot.js';
import { unusedBudgets } from '../../judge/budgets.js';
import { type PageReport, type Report, keyOf } from '../../model/report.js';
import { canonicalPagePath, pageUrl } from '../../model/site-url.js';
import type { SiteVersion } from '../../model/site-version.js';
import type { Snapshot } from '../../model/snapshot.js';
import { changedPages } from '../../pages/changed-pages.js';
import { discover, discoverLive, keepHomePage, type Found, type FoundPage } from '../../pages/discover.js';
import { PageFiles } from '../../pages/page-files.js';
import { pagesWithSameCause } from '../../pages/same-cause.js';
import { removedPages, selectPages, type PreviousRuns } from '../../pages/select.js';
import { targetsOf, type PageEntry, type Target } from '../../pages/target.js';
import { ALL_AUDITED, type Unaudited } from '../../store/baselines.js';
import { listSome } from '../../words.js';
import type { RunContext } from '../run-context.js';
import type { RunHistory } from './baseline.js';
import { lostPages } from './lost-pages.js';

const LIVE_DISCOVERY_MS = 60_000;
/** Each target exports about 35 Prometheus series. */
const MAX_TARGETS = 20_000;

export interface Chosen {
  targets: Target[];
  /** The pages that are gone, and whose loss fails the run. */
  lost: PageReport[];
  /** What became of the other pages, given the results of these. */
  unaudited: (audited: readonly PageReport[]) => Promise<Unaudited>;
}

type Pages = Omit<Chosen, 'targets'> & { pages: (PageEntry & { extra: boolean })[] };

/** The pages to audit: those in the config, or else those that are found. What was left out goes into the report. */
export async function choosePages(
  context: RunContext,
  siteVersion: SiteVersion,
  history: RunHistory,
  report: Report,
): Promise<Chosen> {
  const { services, site } = context;
  const { url, snapshot } = siteVersion;
  const served = snapshot && (await readServed({ site: url, snapshot, blobs: services.blobs }, site));
  const rules = served?.rules;
  report.hosting = rules?.hosting ?? null;
  if (rules?.ignored.length) {
    const message = `These host rules are not applied here: ${listSome(rules.ignored)}.`;
    report.warnings.push({ code: 'host-rule-ignored', message });
  }
  const { pages, lost, unaudited }: Pages = site.pages
    ? {
        pages: site.pages.map((page) => ({ ...page, extra: false })),
        lost: [],
        unaudited: () => Promise.resolve(ALL_AUDITED),
      }
    : await discoverPages(context, siteVersion, served, history, report);
  const all = pages.flatMap(({ extra, ...page }) =>
    targetsOf({ ...page, path: canonicalPagePath(page.path) }, site, services.config.profiles).map(
      (target) => ({
        ...target,
        extra,
      }),
    ),
  );
  const targets = [...new Map(all.map((target) => [keyOf(target), target])).values()];
  if (targets.length > MAX_TARGETS) {
    throw new Failure(
      'too-many-pages',
      `The pages times their profiles come to ${targets.length}, and the limit is ${MAX_TARGETS}. Audit fewer, or split the site.`,
    );
  }
  const addressed = targets.map(({ path, profile }) => ({
    path,
    profile: profile.name,
    url: pageUrl(url, path).href,
  }));
  if (report.scope !== 'partial') report.warnings.push(...unusedBudgets(site.budgets, addressed));
  return { targets, lost, unaudited };
}

async function discoverPages(
  context: RunContext,
  siteVersion: SiteVersion,
  served: Served | null,
  { baseline, previousPages }: RunHistory,
  report: Report,
): Promise<Pages> {
  const { services, site } = context;
  const found = await (served ? discover(served, site.discovery.sitemaps) : findLive(context, siteVersion));
  if (served && baseline) await keepHomePage(found, served, baseline.siteVersion.snapshot);
  const files = served && new PageFiles(served);
  const keysOf = (path: string): string[] => targetsOf({ path }, site, services.config.profiles).map(keyOf);
  const findChanged = (pages: FoundPage[], sample: FoundPage[]): Promise<string[]> => {
    if (!served || !files || !baseline) return Promise.resolve([]);
    const baselinesOf = (path: string): Snapshot[] =>
      keysOf(path).flatMap((key) => baseline.siteVersionOf(key).snapshot ?? []);
    return changedPages({ pages, sample, snapshot: served.snapshot, files, baselinesOf });
  };
  const past: PreviousRuns = {
    baseline: baseline?.siteVersion.snapshot ?? null,
    pages: previousPages,
    waitingSince: (path) => baseline?.waitingSince?.(keysOf(path)[0] ?? ''),
  };
  const selection = await selectPages(found, site.discovery, services.blobs, past, findChanged);
  const { paths, extras, identical, waiting } = selection;
  report.discovery = selection.discovery;
  report.removedPages = served ? removedPages(found, served.snapshot, past) : [];
  report.warnings.push(...selection.warnings);
  return {
    pages: paths.map((path) => ({ path, extra: extras.has(path) })),
    lost: served && baseline ? await lostPages(context, served, baseline.siteVersion) : [],
    unaudited: async (audited) => {
      const sameCause =
        served && files
          ? await pagesWithSameCause(served, files, found.pages, new Set(waiting), audited)
          : [];
      return {
        identical: identical.flatMap(keysOf),
        waiting: waiting.flatMap(keysOf),
        sameCause: [...sameCause].flatMap(keysOf),
      };
    },
  };
}

async function findLive({ services, site, signal }: RunContext, { url }: SiteVersion): Promise<Found> {
  const credentials = await credentialsOf(site.auth ?? [], url, services.tokens, signal);
  const late = (): Error => new Error(`no answer in ${LIVE_DISCOVERY_MS / 1000} s`);
  try {
    return await withTimeLimit(signal, LIVE_DISCOVERY_MS, late, (child) =>
      discoverLive(url, credentials, child.signal),
    );
  } catch (error) {
    if (error instanceof Failure) throw error;
    throw new Failure(
      'source-unreachable',
      `${url.origin} cannot be reached (${reasonOf(error)}). Check "source.url".`,
    );
  }
}
