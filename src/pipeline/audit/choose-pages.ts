import { credentialsOf } from '../../auth/credentials.js';
import { withTimeLimit } from '../../runtime/deadline.js';
import { Failure, reasonOf } from '../../runtime/errors.js';
import { lateFilesOf } from '../../host/fingerprint.js';
import { readServed, type Served } from '../../host/serve-snapshot.js';
import { limitsSize, unusedBudgets } from '../../judge/budgets.js';
import { type PageReport, type Report, keyOf } from '../../model/report.js';
import { canonicalPagePath, filePathOfUrl, pageUrl } from '../../model/site-url.js';
import type { SiteVersion } from '../../model/site-version.js';
import type { Snapshot } from '../../model/snapshot.js';
import { changedPages, NO_CHANGES, type Changes } from '../../pages/changed-pages.js';
import type { AuditedPage } from '../../pages/difference.js';
import { discover, discoverLive, type Found, type FoundPage } from '../../pages/discover.js';
import { PageFiles } from '../../pages/page-files.js';
import { removedPages, selectPages, type PreviousRuns } from '../../pages/select.js';
import { targetsOf, type PageEntry, type Target } from '../../pages/target.js';
import { ALL_AUDITED, type Unaudited } from '../../store/baselines.js';
import type { PageRecords } from '../../store/measurements.js';
import { listSome } from '../../util/words.js';
import type { RunContext } from '../run-context.js';
import { lostPages } from './lost-pages.js';
import type { AuditContext } from './page.js';
import { pagesOverSizeBudgets } from './size-budgets.js';
import { pagesWithSameChange } from '../../pages/same-cause.js';

const LIVE_DISCOVERY_MS = 60_000;
/** Each target exports about 35 Prometheus series. */
const MAX_TARGETS = 20_000;

export interface Chosen {
  targets: Target[];
  /** The pages that are gone, and whose loss fails the run. */
  lost: PageReport[];
  /** What became of the other pages, given the results of these. */
  unaudited: (audited: readonly PageReport[], records: PageRecords) => Promise<Unaudited>;
  /** How many of the changed pages that wait for a later run name this file. */
  countWaiting: (url: string) => Promise<number>;
}

type Pages = Omit<Chosen, 'targets'> & { pages: (PageEntry & { extra: boolean })[] };

/** The pages to audit: those in the config, or else those that are found. What was left out goes into the report. */
export async function choosePages(context: AuditContext, report: Report): Promise<Chosen> {
  const { services, site, siteVersion } = context;
  const { url, snapshot } = siteVersion;
  const served = snapshot && (await readServed({ site: url, snapshot, blobs: services.blobs }, site));
  const rules = served?.rules;
  report.hosting = rules?.hosting ?? null;
  if (rules?.ignored.length) {
    const message = `These host rules are not applied here: ${listSome(rules.ignored)}.`;
    report.warnings.push({ code: 'host-rule-ignored', message });
  }
  const { pages, ...others }: Pages = site.pages
    ? {
        pages: site.pages.map((page) => ({ ...page, extra: false })),
        lost: [],
        unaudited: () => Promise.resolve(ALL_AUDITED),
        countWaiting: () => Promise.resolve(0),
      }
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
  const budgets = site.budgets.filter(({ journeys }) => !journeys);
  if (report.scope !== 'partial') report.warnings.push(...unusedBudgets(budgets, addressed));
  return { targets, ...others };
}

async function discoverPages(context: AuditContext, served: Served | null, report: Report): Promise<Pages> {
  const { services, site, siteVersion } = context;
  const { baseline, previousPages } = context.history;
  const found = await (served ? discover(served, site.discovery.sitemaps) : findLive(context, siteVersion));
  const files = served && new PageFiles(served);
  const keysOf = (path: string): string[] => targetsOf({ path }, site, services.config.profiles).map(keyOf);
  const findChanged = (pages: FoundPage[], sample: FoundPage[], since?: Snapshot): Promise<Changes> => {
    if (!served || !files || !baseline) return Promise.resolve(NO_CHANGES);
    const baselinesOf = (path: string): Snapshot[] =>
      since ? [since] : keysOf(path).flatMap((key) => baseline.siteVersionOf(key).snapshot ?? []);
    const asked = (pages.length > 0 ? sample : [])
      .flatMap(({ path }) => keysOf(path))
      .map((key) => baseline.recordOf(key)?.measurement)
      .map((stored) => {
        // A late file delays nothing, but it counts towards a page's size.
        const late = stored && !site.budgets.some(limitsSize) ? lateFilesOf(stored) : null;
        return stored?.dependencies.paths.filter((path) => !late?.has(path));
      });
    const requested =
      asked.length > 0 && asked.every(Boolean) ? new Set(asked.flatMap((paths) => paths ?? [])) : null;
    return changedPages({ pages, sample, served, files, baselinesOf, requested });
  };
  const past: PreviousRuns = {
    baseline: baseline?.siteVersion.snapshot ?? null,
    pages: previousPages,
    waitingSince: (path) => baseline?.waitingSince?.(keysOf(path)[0] ?? ''),
  };
  const selection = await selectPages(found, site.discovery, services.blobs, past, findChanged);
  const { paths, extras, identical, discovery } = selection;
  // The waiting pages that have not changed since the last run that passed were checked then.
  const unchecked = async (among: readonly string[]): Promise<string[]> => {
    const wanted = new Set(among);
    const pages = found.pages.filter(({ path }) => wanted.has(path));
    const { changed, doubtful } = await findChanged(pages, [], past.baseline ?? undefined);
    return [...changed, ...doubtful];
  };
  const over = await pagesOverSizeBudgets(context, selection.waiting, unchecked);
  const waiting = selection.waiting.filter((path) => !over.has(path));
  discovery.waiting = waiting.length;
  discovery.leftOut.notSampled -= over.size;
  report.discovery = discovery;
  report.removedPages = served ? removedPages(found, served.snapshot, past) : [];
  report.warnings.push(...selection.warnings);
  return {
    pages: [...paths, ...over].map((path) => ({ path, extra: extras.has(path) || over.has(path) })),
    lost: served && baseline ? await lostPages(context, served, baseline.siteVersion) : [],
    countWaiting: async (url) => {
      const [wanted, paths] = [filePathOfUrl(siteVersion.url, url), new Set(waiting)];
      let count = 0;
      for (const { path, file } of found.pages)
        if (wanted !== null && file && paths.has(path) && (await files?.loadsOf(file.name))?.includes(wanted))
          count++;
      return count;
    },
    unaudited: async (audited, records) => {
      const doubtful = new Set(await selection.stillDoubtful(loadsOf(found, audited, records, siteVersion)));
      const left = [...waiting, ...doubtful];
      discovery.waiting = left.length;
      const among = (wanted: ReadonlySet<string>): FoundPage[] =>
        found.pages.filter(({ path }) => wanted.has(path));
      const regressed = audited
        .filter(({ comparison }) => comparison?.result === 'regressed')
        .map(({ path }) => path);
      const sides = { regressed: among(new Set(regressed)), waiting: among(new Set(left)) };
      const baselineOf = (path: string): Snapshot | null | undefined =>
        baseline?.siteVersionOf(keysOf(path)[0] ?? '').snapshot;
      const sameCause = served && files ? await pagesWithSameChange(served, files, sides, baselineOf) : [];
      return {
        identical: identical.filter((path) => !doubtful.has(path)).flatMap(keysOf),
        waiting: left.flatMap(keysOf),
        sameCause: sameCause.flatMap(keysOf),
      };
    },
  };
}

function loadsOf(
  { pages }: Found,
  audited: readonly PageReport[],
  records: PageRecords,
  { url: site }: SiteVersion,
): AuditedPage[] {
  const names = new Map(pages.map(({ path, file }) => [path, file?.name]));
  return audited.flatMap((page) => {
    const [name, [sample] = []] = [names.get(page.path), records.get(keyOf(page))?.measurement?.samples];
    const used = (sample?.resources ?? []).filter(({ hint, hash }) => hint !== 'prefetch' && hash !== null);
    const loaded = used.flatMap(({ url }) => filePathOfUrl(site, url) ?? []);
    return name === undefined ? [] : [{ name, loaded }];
  });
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
