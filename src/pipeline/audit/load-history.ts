import picomatch from 'picomatch';
import type { Site } from '../../config/site.js';
import type { Report } from '../../model/report.js';
import { parseSiteUrl, PLACEHOLDER_ORIGIN } from '../../model/site-url.js';
import type { SiteVersion } from '../../model/site-version.js';
import type { Snapshot } from '../../model/snapshot.js';
import { GitHistory } from '../../source/history.js';
import type { RunRow } from '../../store/runs.js';
import type { Store } from '../../store/store.js';
import { nearestBuild } from '../revision/nearest-build.js';
import { openRepository } from '../revision/repository.js';
import type { Revision } from '../revision/revision.js';
import type { RunContext } from '../run-context.js';
import { baselineAt, type Baseline, type RunHistory, measuredVersion } from './baseline.js';
import { LINK_GONE } from '../../model/journey.js';
import type { Seen } from '../../model/measurement.js';

export function isPreviewBranch({ previews }: Site, branch: string | null): boolean {
  return branch !== null && previews.length > 0 && picomatch.isMatch(branch, previews, { dot: true });
}

/** Whether a revision may become the baseline: it is on the main branch, and no older than the baseline. */
export async function isOnMain(context: RunContext, store: Store, revision: Revision): Promise<boolean> {
  const { branch, commit, root, byRef } = revision;
  if (commit === null) return true;
  const gitHistory = new GitHistory(root, context.signal);
  const baseline = store.runs.get(store.baselines.newestRun(context.site.name) ?? 0);
  const main = revision.main ?? (await branchOf(baseline, gitHistory));
  if (branch !== null && main && branch !== main.branch) return false;
  if (branch === null && main && !(main.ref && (await gitHistory.contains(main.ref, commit.sha))))
    return false;
  // A branch that was reset to an older commit is still the main branch. A run of an old commit is not.
  if (branch !== null && !byRef) return true;
  return (
    !baseline?.commit ||
    baseline.commit === commit.sha ||
    !(await gitHistory.contains(baseline.commit, commit.sha))
  );
}

/** Where neither the config nor the repository names the main branch, it is the one that the baseline was made on. */
async function branchOf(run: RunRow | undefined, gitHistory: GitHistory): Promise<Revision['main']> {
  const ref = `refs/heads/${run?.branch}`;
  return run?.branch && (await gitHistory.has(ref)) ? { branch: run.branch, ref } : null;
}

/** What a run is to be compared with: the merge base for a preview branch, else the stored baseline. */
export async function loadHistory(
  context: RunContext,
  store: Store,
  revision: Revision,
  report: Report,
): Promise<RunHistory> {
  const isPreview = report.scope === 'preview' && isPreviewBranch(context.site, report.branch);
  const stored = storedHistory(store, report);
  return {
    ...stored,
    unfinished: {
      get: (page) => store.measurements.unfinished(report.site, page),
      set: (page, measurement, snapshot) => {
        store.snapshots.save(snapshot);
        store.measurements.saveUnfinished(report.site, page, measurement);
      },
    },
    baseline: (isPreview && (await mergeBaseOf(context, store, revision))) || stored.baseline,
  };
}

export function storedHistory(store: Store, report: Report): RunHistory {
  const { site, scope, branch } = report;
  const snapshots = new Map<string, Snapshot | undefined>();
  const snapshot = (id: string): Snapshot | undefined => {
    if (!snapshots.has(id)) snapshots.set(id, store.snapshots.load(id));
    return snapshots.get(id);
  };
  const previous = store.runs.latest(site, {
    scope,
    branch: scope === 'preview' ? branch : null,
    audited: true,
  });
  return {
    baseline: storedBaseline(store, report, snapshot),
    previous: { get: (page) => previous && store.measurements.ofPage(previous.id, page) },
    ...previousOf(store, previous ?? store.runs.latest(site, { audited: true })),
    snapshot,
  };
}

export function previousOf(
  store: Store,
  run: RunRow | undefined,
): Pick<RunHistory, 'previousPages' | 'previousJourneys' | 'previousLinks' | 'hasLostJourney'> {
  const { pages = [], journeys, discovery, warnings = [] } = store.runs.report(run?.id ?? 0) ?? {};
  return {
    previousPages: pages,
    previousJourneys: journeys,
    previousLinks: discovery?.links,
    hasLostJourney: warnings.some(({ code }) => code === LINK_GONE),
  };
}

function storedBaseline(store: Store, report: Report, snapshot: RunHistory['snapshot']): Baseline | null {
  const siteVersions = new Map<number, SiteVersion | null>();
  const siteVersionOfRun = (id: number): SiteVersion | null => {
    if (!siteVersions.has(id)) {
      const run = store.runs.summary(id);
      const files = run?.snapshot && snapshot(run.snapshot.id);
      const url = parseSiteUrl(run?.url ?? PLACEHOLDER_ORIGIN);
      siteVersions.set(id, files ? { url, snapshot: files, commit: run.commit } : null);
    }
    return siteVersions.get(id) ?? null;
  };
  const runId = store.baselines.runFor(report)?.id;
  const siteVersion = runId && siteVersionOfRun(runId);
  if (!siteVersion) return null;
  const runs = store.baselines.runsOfPages(report.site);
  const regressions = store.baselines.regressions(report.site);
  const waiting = store.baselines.waitingSince(report.site);
  let seen: Map<string, Seen> | undefined;
  const seenOf = (page: string): Seen | undefined => (seen ??= store.baselines.seen(report.site)).get(page);
  const missed = store.baselines.probeMissedPages(report.site);
  return {
    runId,
    siteVersion,
    siteVersionOf: (page) => {
      // After a probe miss, the last passing run holds the regression, so use the last timed version.
      const timed = missed.has(page) && seenOf(page);
      return (
        (timed && measuredVersion({ snapshot }, timed)) ||
        (siteVersionOfRun(runs.get(page) ?? runId) ?? siteVersion)
      );
    },
    recordOf: (page) => store.measurements.ofBaseline(report.site, page),
    seenOf,
    regressionOf: (page, throttling) => {
      const stored = regressions.get(page);
      return stored?.throttling === throttling ? stored.comparison : undefined;
    },
    waitingSince: (page) => waiting.get(page),
    creep: true,
  };
}

async function mergeBaseOf(
  context: RunContext,
  store: Store,
  { commit, root, main }: Revision,
): Promise<Baseline | null> {
  const { services, site, signal } = context;
  const sha = commit && main?.ref && (await new GitHistory(root, signal).mergeBase(main.ref, commit.sha));
  if (!sha) return null;
  const repository = await openRepository(services.config.dataDir, site, signal);
  const siteVersion = await nearestBuild(context, store, repository, { base: sha, head: commit.sha });
  if (!siteVersion) return null;
  const run = store.runs.latest(site.name, { commit: siteVersion.commit ?? sha, audited: true });
  const isSameBuild = run !== undefined && run.snapshotId === siteVersion.snapshot?.id;
  const records = isSameBuild ? store.measurements.ofRun(run.id) : new Map();
  return baselineAt(siteVersion, records, isSameBuild ? run.id : null);
}
