import type { AddressInfo } from 'node:net';
import { fastify } from 'fastify';
import type { Config } from '../config/load.js';
import { serverUrl } from '../config/server-url.js';
import { messageOf, UsageError } from '../runtime/errors.js';
import type { FleetWorker } from '../fleet/worker.js';
import { METRICS_CONTENT_TYPE, renderWorkerMetrics } from '../publish/prometheus/exposition.js';
import type { Server } from './server.js';

/** A worker's health routes and metrics. It listens on the first of `ports` that is free. */
export async function startWorkerServer(
  worker: FleetWorker,
  { server }: Config,
  ports: readonly number[],
): Promise<Server> {
  const app = fastify({ forceCloseConnections: true });
  app.get('/healthz', () => ({ status: 'ok' }));
  app.get('/readyz', (_request, reply) => {
    const ofFleet = !worker.connected ? 'disconnected' : worker.isRedisUp ? 'ready' : 'redis-down';
    const status = worker.isBrowserUp === false ? 'browser-down' : ofFleet;
    return reply.code(status === 'ready' ? 200 : 503).send({ status });
  });
  app.get('/metrics', async (_request, reply) =>
    reply.type(METRICS_CONTENT_TYPE).send(await renderWorkerMetrics(worker)),
  );
  let listenError: unknown;
  for (const port of ports) {
    listenError = await app.listen({ host: server.host, port }).then(
      () => null,
      (error: unknown) => error,
    );
    if (listenError) continue;
    return {
      url: serverUrl({ ...server, publicUrl: undefined, port: (app.server.address() as AddressInfo).port }),
      close: () => app.close(),
    };
  }
  throw new UsageError(`Cannot listen on ${server.host}: ${messageOf(listenError)}. Pass another --port.`);
}
