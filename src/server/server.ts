import type { AddressInfo } from 'node:net';
import { fastify } from 'fastify';
import { z } from 'zod';
import { serverUrl } from '../config/server-url.js';
import type { Daemon } from '../daemon/daemon.js';
import { codeOf, messageOf, UsageError } from '../runtime/errors.js';
import type { Dispatcher } from '../fleet/dispatcher.js';
import { eventStreamRoute } from './event-stream.js';
import { fleetRoutes } from './fleet-routes.js';
import { guard } from './guard.js';
import { webhookRoute } from './hooks.js';
import { HttpError } from './http-error.js';
import { monitoringRoutes } from './monitoring.js';
import { openApi } from './openapi.js';
import { register, type Route } from './route.js';
import { runRoutes } from './run-routes.js';
import { siteRoutes } from './site-routes.js';
import { openUi } from './ui.js';
import { sessionRoutes } from './session-routes.js';

export interface Server {
  url: string;
  close: () => Promise<void>;
}

export async function startServer(daemon: Daemon, dispatcher: Dispatcher | null): Promise<Server> {
  const { config, log, events, secrets, store } = daemon.services;
  const app = fastify({
    forceCloseConnections: true,
    bodyLimit: 64 * 1024,
    routerOptions: { ignoreTrailingSlash: true },
  });

  // No route reads a body as anything but bytes, and `curl -X POST` should work with any content type or none.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
  app.addHook('onRequest', async (request, reply) => {
    reply.headers({
      'x-content-type-options': 'nosniff',
      'cache-control': 'no-cache',
      'content-security-policy': "default-src 'none'",
    });
    guard(config.server, request);
  });
  const ui = await openUi(config.server);
  app.setNotFoundHandler((request, reply) => {
    if (
      request.method === 'GET' &&
      request.headers.accept?.includes('text/html') &&
      !request.url.startsWith('/api/')
    )
      return ui.send({ request, reply }, 404);
    throw new HttpError(404, `There is no route ${request.method} ${request.url}.`);
  });
  app.setErrorHandler((error, _request, reply) => {
    const status = error instanceof UsageError ? 400 : ((error as { statusCode?: number }).statusCode ?? 500);
    if (status >= 500) log.error({ err: error }, `A request failed: ${messageOf(error)}`);
    if (status === 401) reply.header('www-authenticate', 'Bearer');
    return reply
      .code(status)
      .type('application/json')
      .send({ error: secrets.redact(messageOf(error)) });
  });

  const routes: Route[] = [
    ...ui.routes,
    ...sessionRoutes(config.server),
    ...monitoringRoutes(daemon, dispatcher?.taskBoard),
    ...siteRoutes(daemon),
    ...runRoutes(daemon),
    webhookRoute(daemon),
    eventStreamRoute(events, store.db),
    {
      method: 'GET',
      path: '/api/openapi.json',
      summary: 'This description',
      replies: { 200: z.looseObject({}) },
      handle: () => openApi(routes),
    },
  ];
  register(app, routes);
  if (dispatcher) fleetRoutes(app, daemon.services, dispatcher);

  const { host, port } = config.server;
  try {
    await app.listen({ host, port });
  } catch (error) {
    const reason = codeOf(error) === 'EADDRINUSE' ? 'the port is taken' : messageOf(error);
    throw new UsageError(`Cannot listen on ${host}:${port}: ${reason}. Set "server.port", or pass --port.`);
  }
  // Links in messages need the bound port, which differs if the config says 0.
  config.server.port = (app.server.address() as AddressInfo).port;
  return { url: serverUrl({ ...config.server, publicUrl: undefined }), close: () => app.close() };
}
