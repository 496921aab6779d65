import type { FastifyInstance } from 'fastify';
import type { Report } from '../judge/report.js';
import type { Daemon } from '../pipeline/daemon.js';
import { METRICS_CONTENT_TYPE, renderMetrics } from '../publish/metrics.js';
import type { SiteState } from '../publish/series.js';

/** The routes for Prometheus and for health checks. */
export function monitoringRoutes(app: FastifyInstance, daemon: Daemon): void {
  const open = { config: { open: true } };

  app.get('/healthz', open, () => ({ status: 'ok' }));

  app.get('/readyz', open, (_request, reply) => {
    // It throws, and so answers 500, if the database has become unreadable.
    daemon.context.store.runs.unfinished();
    return reply.code(daemon.state === 'ready' ? 200 : 503).send({ status: daemon.state });
  });

  app.get('/metrics', open, async (_request, reply) => {
    const text = await renderMetrics(await siteStates(daemon), daemon.context.config.metrics);
    return reply.type(METRICS_CONTENT_TYPE).send(text);
  });
}

async function siteStates(daemon: Daemon): Promise<SiteState[]> {
  const { config, store } = daemon.context;
  const waiting = await daemon.queue.waiting();
  const reportOf = (run: { id: number } | undefined): Report | undefined => run && store.runs.report(run.id);
  return config.sites.map(({ name }) => {
    const last = reportOf(store.runs.latest(name));
    const audited = last?.pages.length ? last : reportOf(store.runs.latest(name, { audited: true }));
    return {
      name,
      last,
      pages: audited?.pages ?? [],
      accepted: audited?.accepted ?? false,
      tally: store.tallies.of(name),
      queueDepth: waiting.filter(({ site }) => site === name).length,
      reachable: daemon.isReachable(name),
    };
  });
}
