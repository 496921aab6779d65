import type { AddressInfo } from 'node:net';
import { fastify } from 'fastify';
import { codeOf, messageOf, UsageError } from '../errors.js';
import type { Daemon } from '../pipeline/daemon.js';
import { apiRoutes } from './api.js';
import { eventStreamRoute } from './event-stream.js';
import { guard } from './guard.js';
import { HttpError } from './http-error.js';
import { monitoringRoutes } from './monitoring.js';

export interface Server {
  url: string;
  close: () => Promise<void>;
}

export async function startServer(daemon: Daemon): Promise<Server> {
  const { config, log, events, secrets } = daemon.context;
  const app = fastify({ forceCloseConnections: true, bodyLimit: 64 * 1024 });

  // No route reads a body as anything but bytes, and `curl -X POST` should work with any content type or none.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
  app.addHook('onRequest', async (request, reply) => {
    reply.header('x-content-type-options', 'nosniff');
    guard(config.server, request);
  });
  app.setNotFoundHandler((request) => {
    throw new HttpError(404, `There is no route ${request.method} ${request.url}.`);
  });
  app.setErrorHandler((error, _request, reply) => {
    const status = error instanceof UsageError ? 400 : ((error as { statusCode?: number }).statusCode ?? 500);
    if (status >= 500) log.error({ err: error }, `A request failed: ${messageOf(error)}`);
    if (status === 401) reply.header('www-authenticate', 'Bearer');
    return reply.code(status).send({ error: secrets.redact(messageOf(error)) });
  });

  app.get('/', () => ({ name: 'vitalsd', metrics: '/metrics', sites: '/api/sites', events: '/api/events' }));
  monitoringRoutes(app, daemon);
  apiRoutes(app, daemon);
  eventStreamRoute(app, events);

  const { host, port } = config.server;
  try {
    await app.listen({ host, port });
  } catch (error) {
    const reason = codeOf(error) === 'EADDRINUSE' ? 'the port is taken' : messageOf(error);
    throw new UsageError(`Cannot listen on ${host}:${port}: ${reason}. Set "server.port", or pass --port.`);
  }
  const name = ['0.0.0.0', '::'].includes(host) ? 'localhost' : host.includes(':') ? `[${host}]` : host;
  return { url: `http://${name}:${(app.server.address() as AddressInfo).port}`, close: () => app.close() };
}
