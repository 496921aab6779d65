import type { CiJob } from '../../ci/job.js';
import type { Site } from '../../config/site.js';
import { UsageError } from '../../runtime/errors.js';
import { standingVerdict } from '../../model/report.js';
import { inspectFolder } from '../../source/folder.js';
import { applyRetention } from '../../store/retention.js';
import { listSome } from '../../util/words.js';
import { draftUnrecorded, type Draft, type Results } from '../draft.js';
import { recordRun } from '../record.js';
import { openRepository } from '../revision/repository.js';
import { checkOut } from '../revision/revision.js';
import { uncommittedChanges } from '../revision/uncommitted.js';
import type { RunContext } from '../run-context.js';
import type { StoreServices } from '../services.js';
import { auditStage, buildStage } from '../stages.js';
import { Acceptance } from './acceptance.js';
import { historyAt, loadCiHistory } from './ci-history.js';
import { findChange } from './find-change.js';
import { withWorkingLink } from './job-link.js';
import { JobReporter } from './job-reporter.js';
import { judgeChange } from './judge-change.js';
import { recordedVersion, type SiteVersion } from '../../model/site-version.js';

export interface CiRequest {
  /** Its source is the job's checkout. */
  site: Site & { source: { kind: 'folder' } };
  job: CiJob | null;
  baseRef: string | undefined;
  /** What to judge in place of HEAD. */
  ref: string | undefined;
  /** The address of the change's deployment, which is compared with production in place of two builds. */
  preview?: string | undefined;
  partial: boolean;
  /** The data folder outlives the job, so runs of the main branch are recorded. */
  keepsData: boolean;
}

/** Compares a CI job's checkout with its base, and tells the git host. Neither side is built in the working tree. */
export async function runCi(
  services: StoreServices,
  request: CiRequest,
  signal: AbortSignal,
): Promise<Results> {
  const { site, job, keepsData } = request;
  const reporter = new JobReporter(site, await withWorkingLink(job, signal), signal);
  const run = async (): Promise<Results> => {
    const stages = (context: RunContext, draft: Draft): Promise<void> =>
      runStages(services, context, request, reporter, draft);
    const draft = await draftUnrecorded(services, site, signal, stages, 'ci');
    const { report } = draft;
    report.verdict = standingVerdict(report);
    if (keepsData && report.scope === 'main') record(services, site, draft);
    if (keepsData) await applyRetention(services, services.config.retention);
    report.warnings.push(...services.secrets.redactAll(await reporter.finish(report), ['code']));
    return draft;
  };
  return services.workLock.during(site.name, signal, run).finally(() => reporter.close());
}

async function runStages(
  { store, config }: StoreServices,
  context: RunContext,
  { site, job, baseRef, ref, preview, partial }: CiRequest,
  reporter: JobReporter,
  draft: Draft,
): Promise<void> {
  const { runLog, signal } = context;
  const { report } = draft;
  const pull = job?.pullRequest ?? null;
  const folder = await inspectFolder(site.source.path, signal);
  Object.assign(report, {
    scope: 'preview',
    branch: job ? job.branch : folder.branch,
    commit: pull?.head ?? folder.commit?.sha ?? null,
    ...(pull && { pullRequest: { number: pull.number, head: pull.head } }),
  });
  if (preview !== undefined && !job && baseRef === undefined)
    return auditStage(context, draft, recordedVersion(preview), historyAt(productionOf(site)));
  const { clone, ...opened } = await runLog.stage('source', () =>
    openRepository(config.dataDir, site, signal),
  );
  if (!clone) throw new UsageError('"vitalsd ci" needs a git checkout.');
  const repository = { ...opened, clone };
  const mainBranch = site.source.branch ?? job?.defaultBranch ?? repository.branch;
  const change = await findChange(repository, job, { baseRef, ref, branch: report.branch, mainBranch });
  if (change.isMain && preview === undefined) report.scope = partial ? 'partial' : 'main';
  Object.assign(report, { commit: change.head, subject: change.built.subject });
  await reporter.start(report);

  const uncommitted = await uncommittedChanges(
    config,
    site,
    { root: folder.root, dir: site.source.path },
    signal,
  );
  if (uncommitted.length > 0 && preview === undefined)
    report.warnings.push({
      code: 'uncommitted-changes',
      message: `Only commits are built, so these changes were left out: ${listSome(uncommitted)}.`,
    });

  runLog.info(`Comparing ${change.head.slice(0, 7)} with ${change.base?.slice(0, 7) ?? 'nothing'}`);
  const acceptance = new Acceptance(repository, reporter.api, site.name);
  const labelled = pull ? await acceptance.labelledCommit(pull) : undefined;
  // What the comment has recorded must not be replaced by a guess.
  if (acceptance.warnings.length === 0) reporter.labelled = labelled;
  const sources = { store, repository, acceptance };
  if (preview !== undefined) {
    const deployed = {
      siteVersion: recordedVersion(preview, change.head),
      history: historyAt(productionOf(site)),
    };
    return judgeChange(context, sources, { change, pull, labelled: labelled ?? null, ...deployed }, draft);
  }
  const history = await loadCiHistory(context, sources, change, report);
  // A merge commit's build is not that of the head commit, and is stored under its own hash.
  const ofBuild = { ...draft, report: { ...report, commit: change.built.sha } };
  const siteVersion = await buildStage(
    context,
    store,
    ofBuild,
    await checkOut(repository, change.built),
  ).finally(() => {
    report.build = ofBuild.report.build;
    draft.snapshot = ofBuild.snapshot;
  });
  await judgeChange(
    context,
    sources,
    { change, pull, labelled: labelled ?? null, siteVersion, history },
    draft,
  );
}

function productionOf({ url }: Site): SiteVersion {
  if (url === undefined)
    throw new UsageError(
      '--preview is compared with production. Name that with --url, or set "url" in the config.',
    );
  return recordedVersion(url);
}

function record(services: StoreServices, site: Site, draft: Draft): void {
  const { store, config } = services;
  const { report } = draft;
  store.db.transaction(() => {
    const runId = (report.id = store.runs.create(site.name, 'ci'));
    // The job sends the status itself, with a link that leads somewhere.
    recordRun(
      { ...services, config: { ...config, sites: [{ ...site, gitHost: undefined }] } },
      { runId, site },
      draft,
    );
    if (report.accepted) store.baselines.accept(runId, report);
  });
}
