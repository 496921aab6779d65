import type { Site } from '../../config/site.js';
import { UsageError } from '../../runtime/errors.js';
import type { Advice } from '../../model/advice.js';
import { parseSiteUrl, PLACEHOLDER_ORIGIN } from '../../model/site-url.js';
import type { SiteVersion } from '../../model/site-version.js';
import { outlineOf } from '../../pages/outline.js';
import { templateByPath } from '../../pages/sample-pages.js';
import { fileOfPage } from '../../pages/served-as.js';
import type { Target } from '../../pages/target.js';
import { NO_HISTORY } from '../audit/baseline.js';
import { choosePages } from '../audit/choose-pages.js';
import { emptyReport } from '../draft.js';
import type { RunContext } from '../run-context.js';
import { RunLog } from '../run-log.js';
import type { Services, StoreServices } from '../services.js';
import { folderStage } from '../stages.js';
import { advise } from './advise.js';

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
    return adviseVersion(contextOf(services, request), request, { url, snapshot, commit: run.commit });
  });
}

function contextOf(services: Services, { site, signal }: AdviceRequest): RunContext {
  return { services, site, signal, runLog: new RunLog(services, { runId: null, site: site.name }) };
}

async function adviseVersion(
  context: RunContext,
  { isNamed, maxMs }: AdviceRequest,
  siteVersion: SiteVersion,
): Promise<Advice> {
  const chosen = await choosePages(
    { ...context, siteVersion, history: NO_HISTORY },
    emptyReport(context.runLog.run, 'cli'),
  );
  const targets = chosen.targets.filter(({ extra }) => !extra);
  return advise(
    context,
    siteVersion,
    isNamed ? targets : await oneOfEachTemplate(context, siteVersion, targets),
    maxMs,
  );
}

/** The home page first, and then the commonest templates, in case the time runs out. */
async function oneOfEachTemplate(
  { services }: RunContext,
  { snapshot }: SiteVersion,
  targets: readonly Target[],
): Promise<Target[]> {
  const groups = new Map<string, Target[]>();
  const isHome = ({ path }: Target): number => Number(path === '/');
  for (const target of targets.toSorted((a, b) => isHome(b) - isHome(a))) {
    const file = snapshot && fileOfPage(snapshot, target.path);
    const template = file ? (await outlineOf(services.blobs, file)).blockingTemplate : target.path;
    // A list and its posts often differ only deep in their markup.
    const depth = templateByPath(target.path).split('/').length;
    const key = `${target.profile.name} ${depth} ${template}`;
    groups.set(key, [...(groups.get(key) ?? []), target]);
  }
  const rank = (group: Target[]): number => (group.some(isHome) ? Number.MAX_SAFE_INTEGER : group.length);
  return [...groups.values()].sort((a, b) => rank(b) - rank(a)).flatMap((group) => group.slice(0, 1));
}
