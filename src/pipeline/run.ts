import type { Site } from '../config/site.js';
import { hashOf } from '../hash.js';
import { headline } from '../judge/headline.js';
import type { Report } from '../judge/report.js';
import { tallyRun } from '../publish/tally.js';
import type { Context } from './context.js';
import { drafting, type Draft } from './draft.js';
import { Journal } from './journal.js';
import type { Work } from './produce.js';
import { prepareRevision } from './revision.js';
import { auditStage, buildStage } from './stages.js';

export interface RunRequest {
  runId: number;
  site: Site;
  trigger: string;
  ref?: string | undefined;
}

/**
 * Takes one revision through the whole flow and records it. The caller holds the work lock.
 * After a shutdown, which is thrown on, the run is still unfinished in the store.
 */
export async function executeRun(
  context: Context,
  request: RunRequest,
  signal: AbortSignal,
): Promise<Report> {
  const { store, events, browser, config } = context;
  const { runId, site, trigger, ref } = request;
  const journal = new Journal(context, { runId, site: site.name }, store.logs);
  const work: Work = { rig: context, site, journal, signal };
  const restartsBefore = browser.restarts;

  store.logs.clear(runId);
  store.runs.setState(runId, 'running');
  events.emit({ type: 'started', ...journal.run });
  try {
    journal.say(`Run ${runId} started (${trigger})`);
    const draft = await drafting(work, trigger, async (draft) => {
      const revision = await journal.stage('source', () =>
        prepareRevision(config.dataDir, site, ref, signal),
      );
      events.emit({ type: 'revision', ...journal.run, commit: revision.commit?.sha ?? null });
      await auditStage(work, draft, await buildStage(work, draft, revision));
    });
    journal.say(`Run ${runId}: ${draft.report.verdict}. ${headline(draft.report)}`);
    journal.flush();
    recordRun(context, request, draft, browser.restarts - restartsBefore);
    return draft.report;
  } finally {
    journal.flush();
  }
}

export function recordRun(
  { store, events }: Context,
  { runId, site }: Pick<RunRequest, 'runId' | 'site'>,
  { report, snapshot, records }: Omit<Draft, 'loader'>,
  browserRestarts = 0,
): void {
  const state = report.error?.code === 'cancelled' ? 'cancelled' : 'finished';
  const sentence = headline(report);
  store.db.transaction(() => {
    if (snapshot) store.snapshots.save(snapshot);
    store.runs.end(runId, { state, report, headline: sentence, configHash: hashOf(site) });
    store.measurements.save(runId, records);
    if (state === 'finished') tallyRun(store.tallies, report, browserRestarts);
  });
  events.emit({ type: 'finished', runId, site: site.name, verdict: report.verdict, headline: sentence });
}
