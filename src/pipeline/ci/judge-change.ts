import type { JobPullRequest } from '../../ci/job.js';
import { Failure } from '../../runtime/errors.js';
import { isGrowthCheck, keyOf, pagesAndJourneys, type PageReport, type Report } from '../../model/report.js';
import type { SiteVersion } from '../../model/site-version.js';
import type { RunHistory } from '../audit/baseline.js';
import type { Draft } from '../draft.js';
import { BASE_BUILD_FAILED } from '../revision/nearest-build.js';
import type { RunContext } from '../run-context.js';
import { auditStage } from '../stages.js';
import { ACCEPT_AGAIN_HINT, ACCEPT_HINT } from './acceptance.js';
import { acceptedBuild } from './accepted-build.js';
import { blameChange } from './blame-change.js';
import { historyAt, type Sources } from './ci-history.js';
import type { Change } from './find-change.js';

interface Candidate {
  change: Change;
  pull: JobPullRequest | null;
  /** The commit that the pull request's label covers. */
  labelled: string | null;
  siteVersion: SiteVersion;
  history: RunHistory;
}

/** Audits a change into the draft. If it regressed and an earlier build of it was accepted, it is held to that build. */
export async function judgeChange(
  context: RunContext,
  sources: Sources,
  { change, pull, labelled, siteVersion, history }: Candidate,
  draft: Draft,
): Promise<void> {
  const { acceptance } = sources;
  const { base, head, built, isMain } = change;
  const { report } = draft;
  const later: Draft = { ...draft, report: structuredClone(report) };
  const isUncompared = !history.baseline && report.warnings.some(({ code }) => code === BASE_BUILD_FAILED);
  await auditStage(context, draft, siteVersion, history);
  const hasRegressed = report.findings.length > 0 || pagesAndJourneys(report).some(hasGrown);
  if (base === null || !(hasRegressed || isUncompared)) return;
  await blameChange(sources, change, history.baseline, draft);

  const accepted = await (pull
    ? acceptance.ofPullRequest(pull, base, labelled)
    : acceptance.ofCommits(base, head, isMain));
  const say = (code: string, message: string): void =>
    void report.warnings.unshift({ code, message }, ...acceptance.warnings);
  const whole = accepted.find(({ commit }) => commit === head);
  const how = (whole ?? accepted.at(-1))?.how;
  const covered = whole
    ? siteVersion
    : how &&
      siteVersion.snapshot &&
      (await acceptedBuild(context, sources, accepted, { base, head: built.sha }));
  if (!how || !covered) {
    say('how-to-accept', ACCEPT_HINT);
    if (!isUncompared) return;
    throw new Failure(
      BASE_BUILD_FAILED,
      'No earlier commit builds, so nothing was compared. Name one that does with --base, or accept the change.',
    );
  }

  if (covered.snapshot?.id !== siteVersion.snapshot?.id) {
    const name = covered.commit?.slice(0, 7);
    context.runLog.info(`Comparing ${head.slice(0, 7)} with ${name}, which was accepted`);
    const since = historyAt(covered);
    await auditStage(context, later, siteVersion, since);
    if (isWorseThanBoth(report, later.report)) {
      Object.assign(draft, later, { report: Object.assign(report, later.report) });
      await blameChange(sources, change, since.baseline, draft);
      const message = `An acceptance covers only the build that was accepted, so this is compared with ${name}.`;
      return say('how-to-accept', `${message} ${ACCEPT_AGAIN_HINT}`);
    }
  }
  report.accepted = true;
  say('accepted', how);
}

/** A page that only lost what the accepted commit had gained is still no worse than the base. */
function isWorseThanBoth(sinceBase: Report, sinceAccepted: Report): boolean {
  const worse = new Set(pagesAndJourneys(sinceBase).filter(mayBeWorse).map(keyOf));
  return pagesAndJourneys(sinceAccepted).some(
    (page) => mayBeWorse(page) && (!sinceBase.baseline || worse.has(keyOf(page))),
  );
}

function mayBeWorse(page: PageReport): boolean {
  const result = page.comparison?.result;
  return result === 'regressed' || result === 'inconclusive' || page.error !== null || hasGrown(page);
}

function hasGrown({ budgets }: PageReport): boolean {
  return budgets.some((check) => check.broken && check.level === 'error' && isGrowthCheck(check));
}
