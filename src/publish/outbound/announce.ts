import type { Config } from '../../config/load.js';
import type { Receiver } from '../../config/schema/publish.js';
import type { Site } from '../../config/site.js';
import {
  asAccepted,
  breaksBudget,
  pagesAndJourneys,
  standingVerdict,
  type Report,
} from '../../model/report.js';
import { isInconclusive } from '../../model/run-result.js';
import type { Store } from '../../store/store.js';

/** The longest that a regression's notification waits for the bisection that names its commit. */
const BISECTION_HOLD_MS = 10 * 60_000;

/** Named by type and order, so that messages still arrive after a wrong address has been corrected. */
export function receiversOf({ notify }: Config): Map<string, Receiver> {
  return new Map(
    notify.map((receiver, index) => [
      `${receiver.type} ${notify.slice(0, index + 1).filter(({ type }) => type === receiver.type).length}`,
      receiver,
    ]),
  );
}

export function announceStart({ outbox, runs }: Store, site: Site, report: Report): void {
  const { id: runId, branch } = report;
  const commit = statusCommitOf(site, report);
  if (runId === null || commit === null) return;
  // The pending status names the same branch as the verdict will.
  runs.setBranch(runId, branch);
  outbox.replace({ channel: `git ${site.name}`, orderingKey: commit, runId, kind: 'pending', commit });
}

/** Queues the comment on a preview's pull request. It waits in the outbox until there is one. */
export function announceComment({ outbox }: Store, site: Site, report: Report): void {
  const { id: runId, scope, branch } = report;
  const commit = statusCommitOf(site, report);
  if (runId !== null && commit !== null && scope === 'preview' && site.gitHost?.comment)
    outbox.replace({
      channel: `git ${site.name}`,
      orderingKey: `comment ${branch}`,
      runId,
      kind: 'comment',
      commit,
    });
}

/** Puts a recorded run's statuses and notifications into the outbox. It may be called again when the run is amended. */
export function announceEnd(store: Store, config: Config, report: Report, { willBisect = false } = {}): void {
  const { outbox, runs } = store;
  const { id: runId, commit } = report;
  const site = config.sites.find(({ name }) => name === report.site);
  if (runId === null || !site) return;
  const head = statusCommitOf(site, report);
  if (head !== null)
    outbox.replace({ channel: `git ${site.name}`, orderingKey: head, runId, kind: 'verdict', commit: head });
  announceComment(store, site, report);
  const problems = problemsOf(report);
  const isNews =
    runs.latest(site.name)?.id === runId && (problems.length > 0 || !mayStillRegress(store, report));
  const kind = isNews ? outbox.recordProblems(site.name, problems) : null;
  for (const [channel, { sites }] of receiversOf(config)) {
    if (kind === null || sites?.includes(site.name) === false) continue;
    outbox.add({ channel, orderingKey: site.name, runId, kind, commit }, willBisect ? BISECTION_HOLD_MS : 0);
  }
}

/** The commit that gets a run's status; null if none does. A pull request's merge commit is only temporary. */
function statusCommitOf({ gitHost }: Site, { dirty, scope, commit, pullRequest }: Report): string | null {
  return gitHost !== undefined && !dirty && scope !== 'partial' ? (pullRequest?.head ?? commit) : null;
}

/** A page that regressed, by its own pairs or by inference, has not recovered by becoming inconclusive. */
function mayStillRegress({ outbox }: Store, report: Report): boolean {
  const [{ site, accepted }, pages] = [report, pagesAndJourneys(report)];
  const hadRegression = outbox.announced(site).some((problem) => !/^(budget|error)$/.test(problem));
  return !accepted && hadRegression && pages.some(isInconclusive);
}

function problemsOf(report: Report): string[] {
  const [{ findings, accepted, error }, pages] = [report, pagesAndJourneys(report)];
  if (standingVerdict(report) === 'pass') return [];
  const problems = [
    ...(accepted ? [] : findings.map(({ key }) => key)),
    ...(pages.some((page) => breaksBudget(accepted ? asAccepted(page) : page)) ? ['budget'] : []),
    ...(error || pages.some((page) => page.error) ? ['error'] : []),
  ];
  return problems.length > 0 ? problems : ['inconclusive'];
}
