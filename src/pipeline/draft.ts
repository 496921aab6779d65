import type { Site } from '../config/site.js';
import { toNotice, UsageError } from '../runtime/errors.js';
import { pagesAndJourneys, verdictOf, type Report } from '../model/report.js';
import type { SiteVersion } from '../model/site-version.js';
import { sizeOf, type Snapshot } from '../model/snapshot.js';
import { Cancelled } from '../queue/queue.js';
import { ALL_LISTED, type Unlisted } from '../store/baselines.js';
import type { PageRecords } from '../store/measurements.js';
import { Measurer } from './measure/measurer.js';
import type { RunContext } from './run-context.js';
import { RunLog } from './run-log.js';
import type { Services } from './services.js';

/** A run's results so far. Each stage adds to it, so a run that fails still reports how far it got. */
export interface Draft {
  report: Report;
  measurer: Measurer;
  snapshot: Snapshot | null;
  records: PageRecords;
  unlisted: Unlisted;
  /** The versions of an audited page, for loading it again. */
  versionsOf?: (page: string) => { base: SiteVersion | null; candidate: SiteVersion };
}

/** A finished report, and the measurements behind it. */
export type Results = Pick<Draft, 'report' | 'records' | 'versionsOf'>;

export function emptyReport(run: { runId: number | null; site: string }, trigger: string): Report {
  const now = new Date().toISOString();
  return {
    version: 1,
    id: run.runId,
    site: run.site,
    verdict: 'error',
    trigger,
    commit: null,
    subject: null,
    branch: null,
    dirty: false,
    scope: 'main',
    baseline: null,
    accepted: false,
    startedAt: now,
    finishedAt: now,
    url: null,
    browser: null,
    build: null,
    snapshot: null,
    timings: {},
    loads: 0,
    probes: 0,
    discovery: null,
    pages: [],
    findings: [],
    removedPages: [],
    warnings: [],
    error: null,
  };
}

/**
 * Runs the stages and completes the report, whatever goes wrong in them.
 * Only a usage error or a shutdown is rethrown.
 */
export async function runStagesIntoReport(
  context: RunContext,
  trigger: string,
  stages: (draft: Draft) => Promise<void>,
): Promise<Draft> {
  const { services, runLog, signal } = context;
  const report = emptyReport(runLog.run, trigger);
  const draft: Draft = {
    report,
    measurer: new Measurer(context),
    snapshot: null,
    records: new Map(),
    unlisted: ALL_LISTED,
  };
  try {
    await runLog.withHeartbeat(() => stages(draft));
  } catch (error) {
    if (signal.reason instanceof Cancelled) report.error = toNotice(signal.reason, 'cancelled');
    else if (signal.aborted || (error instanceof UsageError && ['cli', 'ci'].includes(trigger))) throw error;
    else report.error = toNotice(error, 'internal');
    if (report.error.code === 'internal') runLog.log.error({ err: error }, 'The run failed unexpectedly');
  }
  const complete: Report = {
    ...report,
    verdict: verdictOf(pagesAndJourneys(report), report.error, context.site.compare.inconclusive),
    finishedAt: new Date().toISOString(),
    snapshot: draft.snapshot && { id: draft.snapshot.id, ...sizeOf(draft.snapshot) },
    timings: { ...runLog.timings },
    loads: draft.measurer.lab.loads,
    probes: draft.measurer.lab.probeCount,
  };
  return { ...draft, report: services.secrets.redactAll(complete, IDENTIFIERS) };
}

/** The same for a command that records no run. */
export function draftUnrecorded(
  services: Services,
  site: Site,
  signal: AbortSignal,
  stages: (context: RunContext, draft: Draft) => Promise<void>,
  trigger: 'cli' | 'ci' = 'cli',
): Promise<Draft> {
  const context: RunContext = {
    services,
    site,
    runLog: new RunLog(services, { runId: null, site: site.name }),
    signal,
  };
  return runStagesIntoReport(context, trigger, (draft) => stages(context, draft)).finally(() =>
    context.runLog.flush(),
  );
}

// Values that programs act on. Redaction would corrupt one that happened to contain a secret's text.
const IDENTIFIERS = [
  'id',
  'site',
  'commit',
  'head',
  'good',
  'bad',
  'hosting',
  'kind',
  'change',
  'stoppedBy',
  'basis',
  'type',
  'scope',
  'path',
  'name',
  'from',
  'navigation',
  'profile',
  'status',
  'reusedBecause',
  'pairedPages',
  'inferredFrom',
  'result',
  'code',
  'metric',
  'timedAt',
  'startedAt',
  'finishedAt',
  'screenshot',
  'html',
  'verdict',
];
