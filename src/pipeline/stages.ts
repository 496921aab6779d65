import { planBuild } from '../config/build-plan.js';
import { formatSiteUrl, parseSiteUrl, PLACEHOLDER_ORIGIN } from '../host/site-url.js';
import { selectPages } from '../pages/select.js';
import { plural } from '../text.js';
import { auditPages } from './audit.js';
import type { Draft } from './draft.js';
import type { Edition } from './loader.js';
import { produceSnapshot, type Work } from './produce.js';
import type { Revision } from './revision.js';

/** Builds a revision into the draft, and says where its output is to be served. */
export async function buildStage(work: Work, draft: Draft, revision: Revision): Promise<Edition> {
  const { site, journal, signal } = work;
  const { report } = draft;
  const { commit, branch, dirty } = revision;
  Object.assign(report, { commit: commit?.sha ?? null, subject: commit?.subject ?? null, branch, dirty });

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
  try {
    const { snapshot, warnings } = await produceSnapshot(work, revision, plan);
    noteBuild('success');
    draft.snapshot = snapshot;
    report.warnings.push(...warnings);
    return { url: parseSiteUrl(site.url ?? plan.url ?? PLACEHOLDER_ORIGIN), snapshot };
  } catch (error) {
    if (!signal.aborted) noteBuild('failure');
    throw error;
  }
}

/** Chooses an edition's pages, and audits them into the draft. */
export function auditStage(work: Work, draft: Draft, edition: Edition): Promise<void> {
  const { rig, site, journal } = work;
  const { report } = draft;
  return journal.stage('audit', async () => {
    report.url = formatSiteUrl(edition.url);
    const { targets, warnings } = selectPages(site, edition.snapshot, rig.config.profiles);
    report.warnings.push(...warnings);
    journal.say(`Auditing ${plural(new Set(targets.map(({ path }) => path)).size, 'page')} at ${report.url}`);
    const { browser, pages, records } = await auditPages(work, draft.loader, edition, targets);
    Object.assign(report, { browser, pages });
    draft.records = records;
  });
}
