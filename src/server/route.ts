import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { validate } from '../config/validate.js';

/** One route, as both the server and the OpenAPI document read it. */
export interface Route<Query extends z.ZodObject = z.ZodObject> {
  method: 'GET' | 'POST';
  path: string;
  summary: string;
  /** It needs no token. */
  open?: boolean;
  bodyLimit?: number;
  query?: Query;
  /** By status: the schema of a JSON body, or else a media type. */
  replies: Record<number, z.ZodType | string>;
  handle(call: Call<z.output<Query>>): unknown;
}

export interface Call<Query = unknown> {
  params: Partial<Record<string, string>>;
  query: Query;
  request: FastifyRequest;
  reply: FastifyReply;
}

/** Lets a handler's query be typed from its schema. */
export function route<Query extends z.ZodObject>(definition: Route<Query>): Route {
  return definition;
}

export function register(app: FastifyInstance, routes: readonly Route[]): void {
  for (const definition of routes) {
    const { method, path, open, bodyLimit, query, replies } = definition;
    app.route({
      method,
      url: path,
      config: { open },
      ...(bodyLimit && { bodyLimit }),
      handler: async (request, reply) => {
        if (typeof replies[200] === 'string') reply.type(replies[200]);
        const params = request.params as Call['params'];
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
