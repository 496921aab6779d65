import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { z } from 'zod';
import type { Daemon } from '../daemon/daemon.js';
import { pagesAndJourneys } from '../model/report.js';
import { CSV_TYPE, csvColumns, csvHeader, csvRows } from '../publish/formats/csv.js';
import type { Runs } from '../store/runs.js';
import { requireSite } from './lookup.js';
import { moment, route, type Route } from './route.js';

const query = z.object({
  path: z.string().optional(),
  name: z.string().optional().describe('Of a journey'),
  profile: z.string().optional(),
  limit: z.coerce.number().int().min(1).optional(),
  since: moment.optional(),
  until: moment.optional(),
});

export function historyCsvRoute(daemon: Daemon): Route {
  return route({
    method: 'GET',
    path: '/api/sites/:site/history.csv',
    summary:
      "The main branch's runs as CSV, the oldest first, with a row for each page and profile. `limit` counts runs",
    query,
    replies: { 200: CSV_TYPE },
    handle: ({ params, query: filter, reply }) => {
      const { name } = requireSite(daemon, params);
      return reply
        .header('content-disposition', `attachment; filename="${name}-history.csv"`)
        .send(Readable.from(historyLines(daemon.services.store.runs, name, filter), { objectMode: false }));
    },
  });
}

/** One run at a time: a large site's history does not fit in memory, and other requests must not wait for it. */
async function* historyLines(
  runs: Runs,
  site: string,
  { path, name, profile, limit = Number.MAX_SAFE_INTEGER, since, until }: z.output<typeof query>,
): AsyncGenerator<string> {
  const columns = csvColumns(runs.report(runs.latest(site, { audited: true })?.id ?? 0)?.pages ?? []);
  yield csvHeader(columns);
  const range = {
    since: since ? Date.parse(since) : undefined,
    until: until ? Date.parse(until) : undefined,
  };
  for (const id of runs.idsOnMain(site, limit, range)) {
    await setImmediate();
    const report = runs.report(id);
    const pages = pagesAndJourneys(report ?? { pages: [] }).filter(
      (page) =>
        (path === undefined || (path === page.path && name === page.name)) &&
        (profile ?? page.profile) === page.profile,
    );
    if (report && pages.length > 0) yield csvRows(columns, report, pages);
  }
}
