import type { Site } from '../config/site.js';
import type { Daemon } from '../daemon/daemon.js';
import { keyOf, pagesAndJourneys, type PageId, type PageReport, type Report } from '../model/report.js';
import type { RunRow } from '../store/runs.js';
import { HttpError } from './http-error.js';
import type { ActiveRun } from './replies.js';
import type { RouteContext } from './route.js';

export function requireSite(daemon: Daemon, { site: name = '' }: RouteContext['params']): Site {
  const site = daemon.site(name);
  if (!site) throw new HttpError(404, `There is no site "${name}".`);
  return site;
}

export function requireRun({ services }: Daemon, { id = '' }: RouteContext['params']): RunRow {
  const run = /^\d{1,15}$/.test(id) ? services.store.runs.get(Number(id)) : undefined;
  if (!run) throw new HttpError(404, `There is no run "${id}".`);
  return run;
}

export function requireReport(daemon: Daemon, params: RouteContext['params']): Report {
  const report = daemon.services.store.runs.report(requireRun(daemon, params).id);
  if (!report) throw new HttpError(409, `Run ${params.id} has not finished.`);
  return report;
}

export function requirePage(
  daemon: Daemon,
  params: RouteContext['params'],
  query: PageId,
): { id: number; site: string; snapshot: Report['snapshot']; page: PageReport } {
  const report = requireReport(daemon, params);
  const { id, site, snapshot } = report;
  const page = pagesAndJourneys(report).find((candidate) => keyOf(candidate) === keyOf(query));
  if (!page || id === null)
    throw new HttpError(
      404,
      `Run ${id} has no ${query.name === undefined ? 'page' : 'journey'} "${query.name ?? query.path}" under the profile "${query.profile}".`,
    );
  return { id, site, snapshot, page };
}

export function describeActive(daemon: Daemon, { id, site, state, trigger, queuedAt }: RunRow): ActiveRun {
  return {
    id,
    site,
    state,
    trigger,
    queuedAt: new Date(queuedAt).toISOString(),
    progress: daemon.progress.get(id) ?? null,
  };
}
