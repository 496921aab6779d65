import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { validate } from '../config/validate.js';

/** A route definition, used by both the server and the OpenAPI document. */
export interface Route<Query extends z.ZodObject = z.ZodObject> {
  method: 'GET' | 'POST' | 'DELETE';
  path: string;
  summary: string;
  /** The route needs no token. */
  open?: boolean;
  /** It changes nothing, although it is no GET. */
  isHarmless?: boolean;
  bodyLimit?: number;
  query?: Query;
  /** By status: the schema of a JSON body, or else a media type. */
  replies: Record<number, z.ZodType | string>;
  handle(context: RouteContext<z.output<Query>>): unknown;
}

export interface RouteContext<Query = unknown> {
  params: Partial<Record<string, string>>;
  query: Query;
  request: FastifyRequest;
  reply: FastifyReply;
}

/** A time in a query. */
export const moment = z.iso.datetime({
  offset: true,
  error: 'must be a time such as "2026-03-01T00:00:00Z"',
});

/** Lets a handler's query be typed from its schema. */
export function route<Query extends z.ZodObject>(definition: Route<Query>): Route {
  return definition;
}

export function register(app: FastifyInstance, routes: readonly Route[]): void {
  for (const definition of routes) {
    const { method, path, open, isHarmless, bodyLimit, query, replies } = definition;
    app.route({
      method,
      url: path,
      config: { open, isHarmless },
      ...(bodyLimit && { bodyLimit }),
      handler: async (request, reply) => {
        if (typeof replies[200] === 'string') reply.type(replies[200]);
        const params = request.params as RouteContext['params'];
        return await definition.handle({
          params,
          query: query ? validate(query, request.query, 'The query') : {},
          request,
          reply,
        });
      },
    });
  }
}
