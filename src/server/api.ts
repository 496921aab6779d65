import type { FastifyInstance, FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { Site } from '../config/site.js';
import { validate } from '../config/validate.js';
import { UsageError } from '../errors.js';
import type { Daemon } from '../pipeline/daemon.js';
import type { RunRow } from '../store/runs.js';
import { HttpError } from './http-error.js';

const paging = z.object({
  limit: z.coerce.number().int().min(1).max(500).default(50),
  before: z.coerce.number().int().min(1).optional(),
});

export function apiRoutes(app: FastifyInstance, daemon: Daemon): void {
  const { store, evidence } = daemon.context;
  const { runs, logs, baselines } = store;

  const siteOf = (request: FastifyRequest): Site => {
    const { site: name } = request.params as { site: string };
    const site = daemon.site(name);
    if (!site) throw new HttpError(404, `There is no site "${name}". GET /api/sites lists them.`);
    return site;
  };
  const runOf = (request: FastifyRequest): RunRow => {
    const { id } = request.params as { id: string };
    const run = /^\d{1,15}$/.test(id) ? runs.get(Number(id)) : undefined;
    if (!run) throw new HttpError(404, `There is no run "${id}".`);
    return run;
  };
  const describeUnfinished = ({ id, site, state, trigger, queuedAt }: RunRow): object => {
    const { runId, stage, done, total, label } = daemon.activity ?? {};
    const progress = runId === id ? { stage, done, total, label } : null;
    return { id, site, state, trigger, queuedAt: new Date(queuedAt).toISOString(), progress };
  };

  app.get('/api/sites', () => {
    const unfinished = runs.unfinished();
    const sites = daemon.context.config.sites.map(({ name, source }) => ({
      name,
      source: source.kind,
      reachable: daemon.isReachable(name),
      baselineRun: baselines.runOf(name) ?? null,
      lastRun: runs.summary(runs.latest(name)?.id) ?? null,
      active: unfinished.filter((run) => run.site === name).map(describeUnfinished),
    }));
    return { sites };
  });

  app.get('/api/sites/:site/runs', (request) => {
    const { limit, before } = validate(paging, request.query, 'The query');
    const found = runs.list(siteOf(request).name, { limit: limit + 1, before });
    return { runs: found.slice(0, limit), nextBefore: found.length > limit ? found[limit - 1]?.id : null };
  });

  app.post('/api/sites/:site/runs', async (request, reply) => {
    const id = await daemon.requestRun(siteOf(request).name, 'api');
    return reply.code(202).header('location', `/api/runs/${id}`).send({ id });
  });

  app.get('/api/runs/:id', (request, reply) => {
    const run = runOf(request);
    return runs.report(run.id) ?? reply.code(202).send(describeUnfinished(run));
  });

  app.get('/api/runs/:id/log', (request, reply) =>
    reply.type('text/plain; charset=utf-8').send(logs.read(runOf(request).id)),
  );

  app.get('/api/evidence/:hash', async (request, reply) => {
    const { hash } = request.params as { hash: string };
    const content = /^[0-9a-f]{64}$/.test(hash) ? await evidence.read(hash).catch(() => null) : null;
    if (!content) throw new HttpError(404, 'There is no such evidence.');
    // A page's HTML is shown as text, so that its scripts never run on our origin.
    const type = content[0] === 0xff && content[1] === 0xd8 ? 'image/jpeg' : 'text/plain; charset=utf-8';
    return reply.type(type).header('cache-control', 'private, max-age=31536000, immutable').send(content);
  });

  app.post('/api/runs/:id/accept', async (request) => {
    const { id, site } = runOf(request);
    await daemon.accept(id).catch((error: unknown) => {
      throw error instanceof UsageError ? new HttpError(409, error.message) : error;
    });
    return { id, site };
  });

  app.post('/api/runs/:id/cancel', async (request, reply) => {
    const { id } = runOf(request);
    if (!(await daemon.cancel(id)))
      throw new HttpError(409, `Run ${id} is not waiting or running in this daemon.`);
    return reply.code(202).send({ id });
  });
}
