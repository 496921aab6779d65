import { Readable } from 'node:stream';
import { z } from 'zod';
import { serverUrl } from '../config/server-url.js';
import type { Daemon } from '../daemon/daemon.js';
import type { TaskBoard } from '../fleet/task-board.js';
import { METRICS_CONTENT_TYPE, renderMetrics } from '../publish/prometheus/exposition.js';
import { type AuditedSite, PageExposition } from '../publish/prometheus/page-exposition.js';
import type { Audited } from '../publish/prometheus/page-series.js';
import type { SiteState } from '../publish/prometheus/site-series.js';
import { commitLinksOf } from './commit-links.js';
import { fleetState, type FleetState } from './replies.js';
import type { Route } from './route.js';

/** The routes for Prometheus and for health checks. */
export function monitoringRoutes(daemon: Daemon, taskBoard: TaskBoard | undefined): Route[] {
  const currentFleet = (): FleetState => ({
    isFleet: taskBoard !== undefined,
    workers: taskBoard?.workers() ?? [],
    waiting: taskBoard?.waiting() ?? 0,
  });
  const isRedisUp = (): boolean | undefined => taskBoard && taskBoard.redisProblem === null;
  const pages = new PageExposition();
  const renderPages = async (): Promise<Buffer[]> =>
    pages.render(auditedSites(daemon), daemon.services.config.metrics.gatsbyNames);
  let isScraped = false;
  // They are then ready for the next scrape, which reports any fault.
  daemon.services.events.subscribe(({ type }) => {
    if (isScraped && (type === 'finished' || type === 'amended')) renderPages().catch(() => undefined);
  });
  const [get, status] = [{ method: 'GET', open: true } as const, z.object({ status: z.string() })];
  return [
    {
      ...get,
      path: '/healthz',
      summary: 'The process answers',
      replies: { 200: status },
      handle: () => ({ status: 'ok' }),
    },
    {
      ...get,
      path: '/readyz',
      summary: 'It can do runs. Otherwise `status` says why not',
      replies: { 200: status, 503: status },
      handle: ({ reply }) => {
        const state = readiness(daemon, isRedisUp());
        return reply.code(state === 'ready' ? 200 : 503).send({ status: state });
      },
    },
    {
      method: 'GET',
      path: '/metrics',
      summary: 'Prometheus metrics',
      replies: { 200: METRICS_CONTENT_TYPE },
      handle: async () => {
        const { config, store } = daemon.services;
        isScraped = true;
        const health = daemon.health.state();
        const state = { ...config.metrics, ...health, fleet: currentFleet(), isRedisUp: isRedisUp() };
        if (!health.isDatabaseUp) return renderMetrics([], { ...state, undelivered: null });
        const text = await renderMetrics(await siteStates(daemon), {
          ...state,
          undelivered: store.outbox.size(),
        });
        return Readable.from([Buffer.from(text), ...(await renderPages())]);
      },
    },
    {
      method: 'GET',
      path: '/api/workers',
      summary: "A dispatcher's workers, and the tasks that wait for one",
      replies: { 200: fleetState },
      handle: currentFleet,
    },
  ];
}

function readiness({ state, health, services }: Daemon, isRedisUp: boolean | undefined): string {
  const { isBrowserUp, isDatabaseUp, isDiskFull } = health.state();
  if (state !== 'ready') return state;
  if (!isDatabaseUp) return 'database-lost';
  if (isDiskFull) return 'disk-full';
  if (services.remote) return isRedisUp ? 'ready' : 'redis-down';
  if (isBrowserUp === null) return 'starting';
  return isBrowserUp ? 'ready' : 'browser-down';
}

async function siteStates(daemon: Daemon): Promise<SiteState[]> {
  const { config, store } = daemon.services;
  const prefixes = await Promise.all(config.sites.map(commitLinksOf));
  const waiting = daemon.queue.waiting();
  return config.sites.map(({ name, triggers }, index) => {
    const lastAuditId = store.runs.latest(name, { audited: true })?.id;
    return {
      name,
      last: store.runs.summary(store.runs.latest(name)?.id),
      lastAuditId,
      coverage: store.runs.summary(lastAuditId)?.coverage,
      uncheckedSince: store.runs.uncheckedSince(name),
      serverUrl: serverUrl(config.server),
      commitUrlPrefix: prefixes[index] ?? null,
      counter: store.counters.of(name),
      queueDepth: waiting.filter(({ site }) => site === name).length,
      everyMs: triggers.everyMs,
      reachable: daemon.isReachable(name),
    };
  });
}

function auditedSites({ services: { config, store } }: Daemon): AuditedSite[] {
  return config.sites.map(({ name }) => {
    const { id = null, accepted = false } =
      store.runs.summary(store.runs.latest(name, { audited: true })?.id) ?? {};
    const read = (): Audited => ({
      pages: [],
      ...store.runs.report(id ?? 0),
      accepted,
      counter: store.counters.of(name),
    });
    return { name, version: `${id} ${accepted}`, read };
  });
}
