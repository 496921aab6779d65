import { freeze } from '../build/snapshot.js';
import { planBuild } from '../generators/build-plan.js';
import { findingsOf } from '../judge/findings.js';
import type { Report } from '../model/report.js';
import { formatSiteUrl } from '../model/site-url.js';
import type { Edition } from '../model/site-version.js';
import { describeLeftOut } from '../model/text/describe.js';
import type { Target } from '../pages/target.js';
import type { Store } from '../store/store.js';
import { plural } from '../words.js';
import { auditPages } from './audit/audit.js';
import type { Memory } from './audit/baseline.js';
import { choosePages } from './audit/choose-pages.js';
import type { Draft } from './draft.js';
import { produceSnapshot } from './revision/build-snapshot.js';
import type { Revision } from './revision/revision.js';
import { editionOf, rememberBuild } from './revision/site-version-at.js';
import type { Work } from './run-context.js';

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
  return editionOf(work, snapshot, report.commit, plan.url);
}

/** Takes a folder that is built already into the draft. */
export async function folderStage(work: Work, draft: Draft, dir: string): Promise<Edition> {
  const { rig, journal, signal } = work;
  const { snapshot, warnings } = await journal.stage('snapshot', () =>
    freeze(dir, rig.blobs, { exclude: [], signal }),
  );
  draft.snapshot = snapshot;
  draft.report.warnings.push(...warnings);
  return editionOf(work, snapshot, null);
}

/** Chooses an edition's pages, and audits them into the draft. `complete` may add to the memory once they are known. */
export function auditStage(
  work: Work,
  draft: Draft,
  edition: Edition,
  known: Memory,
  complete: (targets: readonly Target[]) => Promise<Memory> = () => Promise.resolve(known),
): Promise<void> {
  const { journal } = work;
  const { report, loader } = draft;
  const { baseline } = known;
  return journal.stage('audit', async () => {
    report.url = formatSiteUrl(edition.url);
    if (edition.inferred) {
      const message = `The build's links point to ${report.url}, so it is served there. If that is wrong, set "url".`;
      report.warnings.push({ code: 'url-inferred', message });
    }
    const { targets, unaudited } = await choosePages(work, edition, known, report);
    report.browser = await loader.browserVersion();
    journal.say(
      `Auditing ${plural(new Set(targets.map(({ path }) => path)).size, 'page')} at ${report.url}${leftOut(report)}`,
    );
    const { pages, records, warnings } = await auditPages(work, {
      loader,
      edition,
      targets,
      memory: await complete(targets),
    });
    draft.unaudited = await unaudited(pages);
    draft.records = records;
    report.pages = pages;
    report.warnings.push(...warnings);
    report.findings = findingsOf(pages);
    report.baseline = baseline && { runId: baseline.runId, commit: baseline.edition.commit };
  });
}

function leftOut({ discovery }: Report): string {
  const description = discovery && describeLeftOut(discovery);
  return description ? `. ${description}` : '';
}
