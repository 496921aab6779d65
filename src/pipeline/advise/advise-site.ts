import type { Site } from '../../config/site.js';
import { UsageError } from '../../runtime/errors.js';
import type { Advice } from '../../model/advice.js';
import { parseSiteUrl, PLACEHOLDER_ORIGIN } from '../../model/site-url.js';
import type { SiteVersion } from '../../model/site-version.js';
import { NO_HISTORY, type RunHistory } from '../audit/baseline.js';
import { choosePages } from '../discovery/choose-pages.js';
import { emptyReport } from '../draft.js';
import type { RunContext } from '../run-context.js';
import { RunLog } from '../run-log.js';
import type { Services, StoreServices } from '../services.js';
import { folderStage } from '../stages.js';
import { advise } from './advise.js';
import { worstFirst } from './worst-first.js';
import { listSome } from '../../util/words.js';
import { previousOf } from '../audit/load-history.js';
import { Measurer } from '../measure/measurer.js';

export interface AdviceRequest {
  site: Site;
  /** The user named the pages, so all of them are tried, and not one of each template. */
  isNamed: boolean;
  maxMs: number;
  signal: AbortSignal;
}

export async function adviseFolder(services: Services, request: AdviceRequest, dir: string): Promise<Advice> {
  const context = contextOf(services, request);
  const draft = { report: emptyReport(context.runLog.run, 'cli'), snapshot: null };
  return adviseVersion(context, request, await folderStage(context, draft, dir));
}

export function adviseLastSnapshot(services: StoreServices, request: AdviceRequest): Promise<Advice> {
  const { store, workLock } = services;
  const { site, signal } = request;
  return workLock.during(site.name, signal, () => {
    const run = store.runs
      .list(site.name, { limit: 1000 })
      .find(({ snapshot, pageCount }) => snapshot && pageCount > 0);
    const snapshot = run?.snapshot && store.snapshots.load(run.snapshot.id);
    if (!run || !snapshot)
      throw new UsageError(
        `The site "${site.name}" has no stored build. Run "vitalsd run" first, or name a built folder.`,
      );
    const url = parseSiteUrl(site.url ?? run.url ?? PLACEHOLDER_ORIGIN);
    const history = { ...NO_HISTORY, ...previousOf(store, store.runs.get(run.id ?? 0)) };
    return adviseVersion(
      contextOf(services, request),
      request,
      { url, snapshot, commit: run.commit },
      history,
    );
  });
}

function contextOf(services: Services, { site, signal }: AdviceRequest): RunContext {
  return { services, site, signal, runLog: new RunLog(services, { runId: null, site: site.name }) };
}

async function adviseVersion(
  context: RunContext,
  { isNamed, maxMs }: AdviceRequest,
  siteVersion: SiteVersion,
  history: RunHistory = NO_HISTORY,
): Promise<Advice> {
  const audit = { ...context, siteVersion, history, measurer: new Measurer(context) };
  const { targets } = await choosePages(audit, emptyReport(context.runLog.run, 'cli'));
  const { chosen, leftOut } = await worstFirst(audit, targets, isNamed);
  const advice = await advise(context, siteVersion, chosen, maxMs);
  const message = `These are like a page that was tried, or outside the sample, and were left out: ${listSome(leftOut, 10)}. Name one with --page to try it.`;
  if (leftOut.length > 0) advice.warnings.push({ code: 'pages-left-out', message, items: leftOut });
  return advice;
}
