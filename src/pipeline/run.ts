import type { CiJob } from '../ci/job.js';
import type { Site } from '../config/site.js';
import { Failure, messageOf, type Notice } from '../runtime/errors.js';
import type { Report } from '../model/report.js';
import { headline } from '../model/text/headline.js';
import { announceStart } from '../publish/outbound/announce.js';
import { readCommit } from '../source/git.js';
import { GitHistory } from '../source/history.js';
import { applyRetention } from '../store/retention.js';
import { listSome } from '../util/words.js';
import { auditLive } from './audit-live.js';
import { isOnMain, loadHistory, storedHistory } from './audit/load-history.js';
import { blameFindings } from './bisect/blame.js';
import { runStagesIntoReport, type Draft, type Results } from './draft.js';
import { recordRun, savePagesAhead } from './record.js';
import { prepareRevision, type Revision } from './revision/revision.js';
import type { RunContext } from './run-context.js';
import { RunLog } from './run-log.js';
import type { StoreServices } from './services.js';
import { auditStage, buildStage } from './stages.js';
import { runResultOf } from '../model/run-result.js';
import { parseSiteUrl } from '../model/site-url.js';
import type { Store } from '../store/store.js';
import { UNCHECKED_TRIGGER, policyOf } from './audit/policy.js';
import { openRepository } from './revision/repository.js';
import { giveWay } from '../runtime/give-way.js';

export interface RunRequest {
  runId: number;
  site: Site;
  trigger: string;
  ref?: string | undefined;
  /** `ref` is a preview branch. */
  preview?: boolean;
  /** The site's pages or profiles were narrowed down. */
  partial?: boolean;
  /** The CI job that the run is made in. Its checkout is often on no branch. */
  job?: CiJob | null;
  /** A bisection will follow if the findings call for one. */
  bisects?: boolean;
  /** Whether another run waits for this one. */
  isAwaited?: () => boolean;
}

/**
 * Takes one revision through the whole pipeline and records it. The caller holds the work lock.
 * After a shutdown, which is rethrown, the run is still unfinished in the store.
 */
export async function executeRun(
  services: StoreServices,
  request: RunRequest,
  signal: AbortSignal,
): Promise<Results> {
  const { store, events, browser } = services;
  const { runId, site, trigger } = request;
  store.logs.clear(runId);
  store.measurements.clear(runId);
  store.runs.setState(runId, 'running');
  const runLog = new RunLog(services, { runId, site: site.name }, store.logs);
  const context: RunContext = {
    services,
    site,
    runLog,
    signal,
  };
  const restartsBefore = browser.restarts;

  events.emit({ type: 'started', ...runLog.run });
  let draft: Draft;
  try {
    runLog.info(`Run ${runId} started (${trigger})`);
    draft = await runStagesIntoReport(context, trigger, (current) =>
      runStages(services, context, request, current),
    );
    runLog.info(`Run ${runId}: ${runResultOf(draft.report)}. ${headline(draft.report)}`);
  } finally {
    runLog.flush();
  }
  recordRun(
    services,
    request,
    await savePagesAhead(services, runId, draft),
    browser.restarts - restartsBefore,
  );
  await giveWay();
  await removeExpiredData(services, site).catch((error: unknown) =>
    runLog.log.error(`Old runs could not be removed: ${messageOf(error)}`),
  );
  return draft;
}

async function removeExpiredData(services: StoreServices, site: Site): Promise<void> {
  const others = new Map([...services.workLock.working].filter(([name]) => name !== site.name));
  // In a dispatcher, another site's run may also begin while files are being removed.
  const since = Math.min(services.remote ? Date.now() : Infinity, ...others.values());
  await applyRetention(services, services.config.retention, { busy: new Set(others.keys()), since });
  await services.replays.expire();
}

async function runStages(
  { store, events, config }: StoreServices,
  context: RunContext,
  request: RunRequest,
  draft: Draft,
): Promise<void> {
  const { site, runLog, signal } = context;
  const { ref, preview, partial, trigger } = request;
  const { report } = draft;
  if (trigger === UNCHECKED_TRIGGER) return goOnChecking(store, context, request, draft);
  if (site.source.kind === 'url' && ref === undefined) {
    report.scope = partial ? 'partial' : 'main';
    return auditLive(context, store, draft, policyOf(site, trigger));
  }
  // A run that fails before its ref is resolved must not be mistaken for one of the main branch.
  if (ref !== undefined) Object.assign(report, { scope: 'preview', branch: preview ? ref : null });

  const prepared = await runLog.stage('source', () => prepareRevision(config, site, ref, signal));
  const job = prepared.ours || !prepared.commit ? null : request.job;
  const revision = job ? inJob(prepared, job) : prepared;
  const { commit, branch } = revision;
  const dirty = revision.uncommitted.length > 0;
  const pull = job?.pullRequest;
  if (pull) report.pullRequest = { number: pull.number, head: pull.head };
  const onMain = !preview && !pull && (await isOnMain(context, store, revision));
  report.scope = onMain ? (partial ? 'partial' : 'main') : 'preview';
  Object.assign(report, { commit: commit?.sha ?? null, subject: commit?.subject ?? null, branch, dirty });
  if (preview && branch === null)
    throw new Failure('unknown-branch', `The repository has no branch "${ref}".`);
  announceStart(store, site, report);
  events.emit({ type: 'revision', ...runLog.run, commit: report.commit });

  const siteVersion = await buildStage(context, store, draft, revision);
  if (!revision.ours && commit) {
    // If HEAD moved during the build, the output may match neither commit.
    report.dirty ||= (await readCommit('HEAD', { cwd: revision.dir, signal }))?.sha !== commit.sha;
  }
  const history = await loadHistory(context, store, revision, report);
  const isFirst = !history.baseline && report.scope === 'main';
  await auditStage(context, draft, siteVersion, history, policyOf(site, trigger, { isFirst }));
  report.warnings.push(...revisionWarning(report, revision));
  report.findings = await blameFindings(
    store,
    new GitHistory(revision.root, signal),
    draft,
    history.baseline,
  );
}

/** Audits the last run's build again, which costs loads only for the pages that it left unchecked. It gives way to other runs. */
async function goOnChecking(
  store: Store,
  context: RunContext,
  { trigger, isAwaited }: RunRequest,
  draft: Draft,
): Promise<void> {
  const { site, services, signal } = context;
  const { report } = draft;
  const last = store.runs.summary(store.runs.latest(site.name, { audited: true })?.id);
  const snapshot = last?.snapshot && store.snapshots.load(last.snapshot.id);
  if (!last?.url || !snapshot)
    throw new Failure('damaged-file', 'The last build is no longer stored. Start a new run.');
  const { commit, subject, branch, dirty } = last;
  Object.assign(report, { commit, subject, branch, dirty });
  draft.snapshot = snapshot;
  const history = storedHistory(store, report);
  const siteVersion = { url: parseSiteUrl(last.url), snapshot, commit };
  await auditStage(context, draft, siteVersion, history, policyOf(site, trigger, { isHurried: isAwaited }));
  if (commit === null || report.findings.length === 0) return;
  const repository = await openRepository(services.config.dataDir, site, signal);
  report.findings = await blameFindings(store, repository.history, draft, history.baseline);
}

/** Fills in the branches that a CI job's checkout does not name. */
function inJob(revision: Revision, { branch, defaultBranch }: CiJob): Revision {
  const main = revision.main ?? (defaultBranch === null ? null : { branch: defaultBranch, ref: null });
  // The job of an old commit may be run again, which must not move the baseline back.
  return { ...revision, main, branch: revision.branch ?? branch, byRef: revision.branch === null };
}

/** Says why a run that a user may expect to move the baseline does not. */
function revisionWarning({ scope, baseline }: Report, { main, uncommitted }: Revision): Notice[] {
  if (scope === 'preview' && !baseline && main?.branch) {
    const message = `Only a run of the main branch, "${main.branch}", makes a baseline. If that is the wrong branch, set "source.branch".`;
    return [{ code: 'not-main-branch', message }];
  }
  if (scope === 'preview' || !baseline || uncommitted.length === 0) return [];
  const message = `Uncommitted changes do not move the baseline: ${listSome(uncommitted)}.`;
  return [{ code: 'uncommitted-changes', message }];
}
