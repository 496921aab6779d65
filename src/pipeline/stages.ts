import { freeze } from '../build/snapshot.js';
import { planBuild } from '../config/build-plan.js';
import { formatSiteUrl, pageUrl } from '../host/site-url.js';
import { unusedBudgets } from '../judge/budgets.js';
import { findingsOf } from '../judge/findings.js';
import { removedPages, selectPages } from '../pages/select.js';
import type { Target } from '../pages/target.js';
import type { Store } from '../store/store.js';
import { plural } from '../text.js';
import { auditPages } from './audit.js';
import type { Draft } from './draft.js';
import { editionOf, rememberBuild } from './editions.js';
import type { Memory } from './examine.js';
import type { Edition } from './loader.js';
import { produceSnapshot, type Work } from './produce.js';
import type { Revision } from './revision.js';

/** Builds a revision into the draft. */
export async function buildStage(
  work: Work,
  store: Store,
  draft: Draft,
  revision: Revision,
): Promise<Edition> {
  const { site, journal, signal } = work;
  const { report } = draft;
  const plan = planBuild(site.build, revision.dir);
  const noteBuild = (status: 'success' | 'failure'): void => {
    if (plan.command === null && status === 'success') return;
    const { build = 0, install = null } = journal.timings;
    report.build = {
      status,
      durationMs: build,
      installMs: install,
      logTail: status === 'failure' ? journal.tail() : [],
    };
  };
  const { snapshot, warnings } = await produceSnapshot(work, revision, plan).catch((error: unknown) => {
    if (!signal.aborted) noteBuild('failure');
    throw error;
  });
  noteBuild('success');
  draft.snapshot = snapshot;
  report.warnings.push(...warnings);
  // The user's folder may hold more than the commit does, or have changed while it was built.
  if (revision.ours && report.commit !== null) rememberBuild(store, site, report.commit, snapshot, plan.url);
  return editionOf(site, snapshot, report.commit, plan.url);
}

/** Takes a folder that is built already into the draft. */
export async function folderStage(
  { rig, site, journal, signal }: Work,
  draft: Draft,
  dir: string,
): Promise<Edition> {
  const { snapshot, warnings } = await journal.stage('snapshot', () =>
    freeze(dir, rig.blobs, { exclude: [], signal }),
  );
  draft.snapshot = snapshot;
  draft.report.warnings.push(...warnings);
  return editionOf(site, snapshot, null);
}

/** Chooses an edition's pages, and audits them into the draft. `memoryFor` is told which they are. */
export function auditStage(
  work: Work,
  draft: Draft,
  edition: Edition,
  memoryFor: (targets: readonly Target[]) => Memory | Promise<Memory>,
): Promise<void> {
  const { rig, site, journal } = work;
  const { report, loader } = draft;
  return journal.stage('audit', async () => {
    report.url = formatSiteUrl(edition.url);
    const { targets, warnings } = selectPages(site, edition.snapshot, rig.config.profiles);
    const addressed = targets.map(({ path, profile }) => ({
      path,
      profile: profile.name,
      url: pageUrl(edition.url, path).href,
    }));
    report.warnings.push(
      ...warnings,
      ...(report.scope === 'partial' ? [] : unusedBudgets(site.budgets, addressed)),
    );
    report.browser = await loader.browserVersion();
    journal.say(`Auditing ${plural(new Set(targets.map(({ path }) => path)).size, 'page')} at ${report.url}`);

    const memory = await memoryFor(targets);
    const { baseline } = memory;
    const { pages, records } = await auditPages(work, { loader, edition, targets, memory });
    draft.records = records;
    report.pages = pages;
    report.findings = findingsOf(pages);
    report.baseline = baseline && { runId: baseline.runId, commit: baseline.edition.commit };
    report.removedPages = removedPages(site, baseline?.edition.snapshot ?? null, edition.snapshot);
  });
}
