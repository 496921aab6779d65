import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { takeSnapshot } from '../build/snapshot.js';
import { unusedBudgets } from '../judge/budgets.js';
import { findingsOf } from '../judge/findings.js';
import { RECENT_BUILDS, slowBuildWarning } from '../judge/slow-build.js';
import { idOfKey, isJourney, keyOf, pagesAndJourneys } from '../model/report.js';
import { formatSiteUrl, pageUrl } from '../model/site-url.js';
import type { SiteVersion } from '../model/site-version.js';
import { ancestorsOf } from '../util/paths.js';
import type { Store } from '../store/store.js';
import { plural } from '../util/words.js';
import { measuredVersion, type Baseline, type RunHistory } from './audit/baseline.js';
import { choosePages } from './discovery/choose-pages.js';
import { findGrowth } from './find-growth.js';
import { auditWithJourneys } from './audit/journeys.js';
import { nameModules, SourceMaps } from './name-modules.js';
import type { Draft } from './draft.js';
import { buildSnapshot, planRevision } from './revision/build-snapshot.js';
import type { Revision } from './revision/revision.js';
import { siteVersionOf, saveBuild } from './revision/site-version-at.js';
import type { RunContext } from './run-context.js';
import { placeCandidate, placeBase } from './revision/place-builds.js';
import { policyOf } from './audit/policy.js';
import { uncheckedPages } from './unchecked-pages.js';
import { serverTimes } from '../judge/server-times.js';
import { thirdPartyChanges, type LoadedPage } from '../judge/third-parties.js';
import type { Audit } from './audit/page-results.js';
import { sizeChangesOf } from './size-changes.js';
import { giveWay } from '../runtime/give-way.js';

/** As in `docs/.vitepress/dist`. */
const MAX_OUTPUT_DEPTH = 3;

/** Builds a revision into the draft. */
export async function buildStage(
  context: RunContext,
  store: Store,
  draft: Draft,
  revision: Revision,
): Promise<SiteVersion> {
  const { site, runLog, signal } = context;
  const { report } = draft;
  const plan = await planRevision(context, revision);
  const recordBuild = (status: 'success' | 'failure'): void => {
    if (plan.command === null && status === 'success') return;
    const { build = 0, install = null } = runLog.timings;
    report.build = {
      status,
      durationMs: build,
      installMs: install,
      ...runLog.buildUsage,
      logTail: status === 'failure' ? runLog.tail() : [],
    };
  };
  const { snapshot, warnings } = await buildSnapshot(context, revision, plan).catch((error: unknown) => {
    if (!signal.aborted) recordBuild('failure');
    report.warnings.push(...revision.warnings);
    throw error;
  });
  recordBuild('success');
  draft.snapshot = snapshot;
  store.snapshots.backfillHostingFiles(site.name, snapshot);
  const earlier = store.runs
    .list(site.name, { limit: 5 * RECENT_BUILDS })
    .filter(({ scope }) => scope !== 'preview');
  report.warnings.push(...warnings, ...slowBuildWarning(report, earlier.slice(0, RECENT_BUILDS)));
  // The user's folder may hold more than the commit does, or have changed while it was built.
  if (revision.ours && report.commit !== null)
    saveBuild(store, site, report.commit, { snapshot, warnings }, plan.url);
  return {
    ...(await siteVersionOf(context, snapshot, report.commit, plan.url)),
    sourceMapHint: plan.sourceMapHint,
  };
}

/** Snapshots an already built folder into the draft. */
export async function folderStage(
  context: RunContext,
  draft: Pick<Draft, 'report' | 'snapshot'>,
  dir: string,
): Promise<SiteVersion> {
  const { services, runLog, signal } = context;
  const { snapshot, warnings } = await runLog.stage('snapshot', () =>
    takeSnapshot(dir, services.blobs, { exclude: [], sourceDirs: projectFoldersOf(dir), signal }),
  );
  draft.snapshot = snapshot;
  draft.report.warnings.push(...warnings);
  return siteVersionOf(context, snapshot, null);
}

/** A built folder and those above it, up to the nearest that looks like a project's top. */
function projectFoldersOf(dir: string): string[] {
  const folders = ancestorsOf(dir).slice(0, MAX_OUTPUT_DEPTH + 1);
  const top = folders.findIndex(
    (folder) =>
      folder === process.cwd() || ['.git', 'package.json'].some((name) => existsSync(join(folder, name))),
  );
  return folders.slice(0, top < 0 ? 2 : top + 1);
}

/** Chooses a site version's pages, and audits them into the draft. */
export function auditStage(
  context: RunContext,
  draft: Draft,
  built: SiteVersion,
  stored: RunHistory,
  policy = policyOf(context.site, 'cli'),
): Promise<void> {
  const { runLog } = context;
  const { report, measurer } = draft;
  const baseline = stored.baseline && besideCandidate(stored.baseline, built);
  const history = { ...stored, baseline };
  return runLog.stage('audit', async () => {
    const { siteVersion, warnings: ofAddress } = placeCandidate(built, baseline?.siteVersion);
    report.url = formatSiteUrl(siteVersion.url);
    report.warnings.push(...ofAddress);
    report.warnings.push(...(baseline?.siteVersion.warnings ?? []), ...(siteVersion.warnings ?? []));
    const audit = { ...context, measurer, siteVersion, history, policy };
    // The browser starts while the pages are read.
    const browser = measurer.browserVersion();
    browser.catch(() => undefined);
    const chosen = await choosePages(audit, report);
    const { targets, lost } = chosen;
    report.browser = await browser;
    runLog.info(`Auditing ${plural(new Set(targets.map(({ path }) => path)).size, 'page')} at ${report.url}`);
    const audited = await auditWithJourneys(audit, targets);
    await giveWay();
    const { pages: all, records, warnings } = audited;
    const pages = all.filter((page) => !isJourney(page));
    const { sameCause, countNaming } = await uncheckedPages(chosen, audited, history);
    report.growth = await findGrowth({ ...audited, pages }, countNaming);
    const maps = new SourceMaps(context);
    report.warnings.push(...warnings, ...(await nameModules(audit, audited, report.growth, maps)));
    if (baseline) {
      const loaded = loadsByPage(audited);
      const versions = { base: baseline.siteVersion, candidate: siteVersion };
      report.sizeChanges = await sizeChangesOf(context, maps, versions);
      await giveWay();
      report.thirdParties = thirdPartyChanges(loaded);
      report.warnings.push(...serverTimes(loaded));
    }
    await giveWay();
    const ofJourneys = context.site.budgets.filter(({ journeys }) => journeys);
    const addressed = all.map((page) => ({ ...page, url: pageUrl(siteVersion.url, page.path).href }));
    if (report.scope !== 'partial') report.warnings.push(...unusedBudgets(ofJourneys, addressed));
    draft.unlisted = { ...audited.unlisted, sameCause };
    if (baseline) report.coverage = audited.coverage;
    if (report.discovery) {
      report.discovery.waiting = new Set(audited.unlisted.waiting.map((key) => idOfKey(key).path)).size;
      report.discovery.leftOut.notSampled -= new Set(
        pages.filter(({ extra }) => extra).map(({ path }) => path),
      ).size;
    }
    draft.records = records;
    draft.versionsOf = (page) => {
      const { base } = records.get(page) ?? {};
      return {
        base: base ? (measuredVersion(history, base) ?? baseline?.siteVersionOf(page) ?? null) : null,
        candidate: siteVersion,
      };
    };
    report.pages = [...lost, ...pages];
    if (context.site.journeys === 'auto' || context.site.journeys.length > 0)
      report.journeys = all.filter(isJourney);
    report.findings = findingsOf(pagesAndJourneys(report));
    report.baseline = baseline && { runId: baseline.runId, commit: baseline.siteVersion.commit };
  });
}

/** Without the pages that failed, or whose baseline was not loaded. */
function loadsByPage({ pages, records, baseSizes }: Audit): LoadedPage[] {
  return pages.flatMap((page) => {
    const candidate = records.get(keyOf(page))?.measurement?.samples;
    const base = baseSizes.get(keyOf(page))?.samples ?? (page.comparison?.result === 'new' ? [] : undefined);
    return base && candidate && !isJourney(page) ? { path: page.path, base, candidate } : [];
  });
}

function besideCandidate(baseline: Baseline, candidate: SiteVersion): Baseline {
  const siteVersion = placeBase(baseline.siteVersion, candidate);
  return siteVersion === baseline.siteVersion
    ? baseline
    : { ...baseline, siteVersion, siteVersionOf: () => siteVersion };
}
