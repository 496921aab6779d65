import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import type { Daemon } from '../daemon/daemon.js';
import { UsageError } from '../runtime/errors.js';
import { byUrgency, type Report, keyOf } from '../model/report.js';
import { standingResultOf } from '../model/run-result.js';
import { isFolded } from '../model/text/coverage.js';
import { renderBadge } from '../publish/formats/badge.js';
import { historyCsvRoute } from './history-csv.js';
import { HttpError } from './http-error.js';
import { requireSite } from './lookup.js';
import { commitVerdict, history, runId, runSummary, siteOverview, type History } from './replies.js';
import { report } from './report-schema.js';
import { moment, route, type Route } from './route.js';
import { siteOverviews } from './site-overviews.js';

const limit = z.coerce.number().int().min(1).max(500);

export function siteRoutes(daemon: Daemon): Route[] {
  const { runs } = daemon.services.store;
  const lastAudit = (site: string): Report | null =>
    runs.report(runs.latest(site, { audited: true })?.id ?? 0) ?? null;
  const overviews = siteOverviews(daemon);
  return [
    route({
      method: 'GET',
      path: '/api/sites',
      summary: 'Every site, with its last run and those under way',
      replies: { 200: z.object({ sites: z.array(siteOverview) }) },
      handle: async () => ({ sites: await overviews() }),
    }),
    route({
      method: 'GET',
      path: '/api/sites/:site/runs',
      summary: 'The runs that have ended, the newest first',
      query: z.object({ limit: limit.default(50), before: z.coerce.number().int().min(1).optional() }),
      replies: { 200: z.object({ runs: z.array(runSummary), nextBefore: z.number().nullable() }) },
      handle: ({ params, query }) => {
        const found = runs.list(requireSite(daemon, params).name, { ...query, limit: query.limit + 1 });
        return {
          runs: found.slice(0, query.limit),
          nextBefore: found.length > query.limit ? found[query.limit - 1]?.id : null,
        };
      },
    }),
    route({
      method: 'POST',
      path: '/api/sites/:site/runs',
      summary: 'Asks for a run of the newest revision',
      replies: { 202: runId },
      handle: ({ params, reply }) => {
        const id = daemon.requestRun(requireSite(daemon, params).name, 'api');
        return reply.code(202).header('location', `/api/runs/${id}`).send({ id });
      },
    }),
    route({
      method: 'GET',
      path: '/api/sites/:site/latest',
      summary: 'The last report of the main branch that has pages',
      replies: { 200: report.nullable() },
      handle: ({ params }) => lastAudit(requireSite(daemon, params).name),
    }),
    route({
      method: 'GET',
      path: '/api/sites/:site/history',
      summary: "One page's values over the main branch's runs; by default the most urgent page's",
      query: z.object({
        path: z.string().optional(),
        name: z.string().optional().describe('Of a journey'),
        profile: z.string().default('mobile'),
        limit: limit.default(100),
        since: moment.optional(),
        until: moment.optional(),
      }),
      replies: { 200: history },
      handle: ({
        params,
        query: { path, name: journey, profile, limit: maxRuns, since, until },
      }): History => {
        const { name } = requireSite(daemon, params);
        const page =
          path === undefined
            ? lastAudit(name)
                ?.pages.filter((one) => !isFolded(one))
                .sort(byUrgency)[0]
            : { path, profile, name: journey };
        return {
          page: page ? { path: page.path, profile: page.profile, name: page.name } : null,
          runs: runs.history(name, page ? keyOf(page) : '', maxRuns, {
            ...(since && { since: Date.parse(since) }),
            ...(until && { until: Date.parse(until) }),
          }),
        };
      },
    }),
    route({
      method: 'GET',
      path: '/api/sites/:site/badge.svg',
      summary: "A badge with the main branch's verdict",
      open: daemon.services.config.server.publicBadges,
      replies: { 200: 'image/svg+xml' },
      handle: ({ params }) => {
        const run = runs.summary(runs.latest(requireSite(daemon, params).name)?.id);
        return renderBadge(run && standingResultOf(run), run?.coverage);
      },
    }),
    historyCsvRoute(daemon),
    gateRoute(daemon),
  ];
}

/** Only a pass has a status below 400, so `curl --fail` works as a deploy gate. */
function gateRoute(daemon: Daemon): Route {
  const { runs } = daemon.services.store;
  return route({
    method: 'GET',
    path: '/api/sites/:site/commits/:commit',
    summary: "A commit's verdict, waited for up to `wait` seconds",
    query: z.object({ wait: z.coerce.number().min(0).max(3600).default(0) }),
    replies: { 200: commitVerdict, 412: commitVerdict },
    handle: async ({ params, query, request, reply }) => {
      const [{ name }, { commit = '' }] = [requireSite(daemon, params), params];
      if (!/^[0-9a-f]{7,64}$/i.test(commit))
        throw new UsageError(`"${commit}" is not a commit hash of at least 7 digits.`);
      const deadline = performance.now() + query.wait * 1000;
      const shouldStop = (): boolean => performance.now() >= deadline || request.socket.destroyed;
      while (!shouldStop() && runs.ofCommit(name, commit) === undefined)
        await sleep(250, undefined, { ref: false });
      const run = runs.summary(runs.ofCommit(name, commit));
      if (!run) throw new HttpError(404, `No run has judged ${commit} yet.`);
      return reply.code(run.standing === 'pass' ? 200 : 412).send({
        id: run.id,
        commit: run.commit,
        verdict: run.standing,
        result: standingResultOf(run),
        headline: run.headline,
        coverage: run.coverage,
      });
    },
  });
}
