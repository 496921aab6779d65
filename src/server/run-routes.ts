import { z } from 'zod';
import type { Daemon } from '../daemon/daemon.js';
import { PAGE_REQUEST_KINDS } from '../daemon/page-requests.js';
import { UsageError } from '../runtime/errors.js';
import { isHash } from '../util/hash.js';
import { detailOf } from '../model/detail.js';
import { type Report, isJourney, keyOf } from '../model/report.js';
import { CSV_TYPE, renderCsv } from '../publish/formats/csv.js';
import { renderHtml, REPORT_POLICY } from '../publish/formats/html.js';
import { renderJunit } from '../publish/formats/junit.js';
import { renderMarkdown } from '../publish/formats/markdown.js';
import { commitLinksOf } from './commit-links.js';
import { HttpError } from './http-error.js';
import { describeActive, requirePage, requireReport, requireRun } from './lookup.js';
import { runSoFar, pageOfRun, runId, runLinks, type PageOfRun, type RunLinks } from './replies.js';
import { report } from './report-schema.js';
import { route, type Route } from './route.js';

const TEXT = 'text/plain; charset=utf-8';

const pageQuery = z.object({
  path: z.string(),
  name: z.string().optional().describe('Of a journey'),
  profile: z.string().default('mobile'),
});

export function runRoutes(daemon: Daemon): Route[] {
  const { runs, logs, measurements } = daemon.services.store;
  return [
    route({
      method: 'GET',
      path: '/api/runs/:id',
      summary: "A run's report, or its progress",
      replies: { 200: report, 202: runSoFar },
      handle: ({ params, reply }) => {
        const run = requireRun(daemon, params);
        const timedPages = daemon.timedPages.get(run.id) ?? [];
        return runs.report(run.id) ?? reply.code(202).send({ ...describeActive(daemon, run), timedPages });
      },
    }),
    route({
      method: 'GET',
      path: '/api/runs/:id/log',
      summary: "A run's log so far",
      replies: { 200: TEXT },
      handle: ({ params }) => logs.read(requireRun(daemon, params).id),
    }),
    route({
      method: 'GET',
      path: '/api/runs/:id/page',
      summary: 'One page of a run beside its baseline',
      query: pageQuery,
      replies: { 200: pageOfRun },
      handle: ({ params, query }): PageOfRun => {
        const { id, site, snapshot, page } = requirePage(daemon, params, query);
        const runOf = measurements.runFinder({ site, id });
        const requests = daemon.pageRequests.of(id, keyOf(page));
        return {
          site,
          ...detailOf(page, measurements.ofPage(id, keyOf(page)), { snapshot, runOf }),
          requests,
        };
      },
    }),
    route({
      method: 'GET',
      path: '/api/runs/:id/links',
      summary: 'The runs before and after a run, or those that have a page, and the address of its commits',
      query: pageQuery.partial({ path: true }),
      replies: { 200: runLinks },
      handle: async ({ params, query: { path, profile, name } }): Promise<RunLinks> => {
        const run = requireRun(daemon, params);
        return {
          ...runs.neighbours(run, path === undefined ? null : keyOf({ path, profile, name })),
          commitUrlPrefix: await commitLinksOf(daemon.site(run.site)),
        };
      },
    }),
    ...PAGE_REQUEST_KINDS.map((kind) =>
      route({
        method: 'POST',
        path: `/api/runs/:id/${kind}`,
        summary: `Queues one page's ${kind} behind any run. The result is added to the page's report`,
        query: pageQuery,
        replies: { 202: runId },
        handle: ({ params, query, reply }) => {
          const { id, site, page } = requirePage(daemon, params, query);
          if (page.error) throw new HttpError(409, `Run ${id} could not load this page.`);
          if (kind !== 'filmstrip' && isJourney(page))
            throw new HttpError(409, 'This is only for the first load of a page. Leave "name" out.');
          daemon.requestForPage({ kind, site, runId: id, page: keyOf(page) });
          return reply.code(202).send({ id });
        },
      }),
    ),
    route({
      method: 'POST',
      path: '/api/runs/:id/accept',
      summary: 'Makes a run the baseline',
      replies: { 200: runId.extend({ site: z.string() }) },
      handle: ({ params }) => {
        const { id, site } = requireRun(daemon, params);
        try {
          daemon.accept(id);
        } catch (error) {
          throw error instanceof UsageError ? new HttpError(409, error.message) : error;
        }
        return { id, site };
      },
    }),
    route({
      method: 'POST',
      path: '/api/runs/:id/cancel',
      summary: 'Calls off a run that waits or is under way',
      replies: { 202: runId },
      handle: ({ params, reply }) => {
        const { id } = requireRun(daemon, params);
        if (!daemon.cancel(id))
          throw new HttpError(409, `Run ${id} is not waiting or running in this daemon.`);
        return reply.code(202).send({ id });
      },
    }),
    ...fileRoutes(daemon),
  ];
}

function fileRoutes(daemon: Daemon): Route[] {
  const { store, evidence } = daemon.services;
  const asHtml = async (run: Report): Promise<string> =>
    renderHtml(run, { get: (page) => store.measurements.ofPage(run.id ?? 0, page) }, evidence, {
      commitUrlPrefix: await commitLinksOf(daemon.site(run.site)),
      runOf: store.measurements.runFinder(run),
    });
  const formats = [
    ['html', 'one HTML file', 'text/html; charset=utf-8', asHtml],
    ['md', 'Markdown', 'text/markdown; charset=utf-8', (run: Report) => renderMarkdown(run)],
    ['xml', 'JUnit XML', 'application/xml', renderJunit],
    ['csv', 'CSV', CSV_TYPE, renderCsv],
  ] as const;
  return [
    ...formats.map(([extension, name, type, render]) =>
      route({
        method: 'GET',
        path: `/api/runs/:id/report.${extension}`,
        summary: `A run's report as ${name}`,
        replies: { 200: type },
        handle: ({ params, reply }) => {
          reply.header('content-security-policy', REPORT_POLICY);
          return render(requireReport(daemon, params));
        },
      }),
    ),
    route({
      method: 'GET',
      path: '/api/evidence/:hash',
      summary: "A screenshot; or a trace, a HAR or a failed page's HTML as plain text",
      replies: { 200: 'image/jpeg' },
      handle: async ({ params: { hash = '' }, reply }) => {
        const content = isHash(hash) ? await evidence.read(hash).catch(() => null) : null;
        if (!content) throw new HttpError(404, 'There is no such evidence.');
        // As text, a page's scripts never run on our origin.
        if (content[0] !== 0xff || content[1] !== 0xd8) reply.type(TEXT);
        return reply.header('cache-control', 'private, max-age=31536000, immutable').send(content);
      },
    }),
  ];
}
