import { STATUS_CODES } from 'node:http';
import { z } from 'zod';
import { VERSION } from '../runtime/version.js';
import type { Route } from './route.js';

const errorBody = z.object({ error: z.string() });

/**
 * Zod writes the schemas; this only arranges them by path. @fastify/swagger would change the published document:
 * it rewrites `const` as `enum`, and describes a media type that has no schema as JSON.
 */
export function openApi(routes: readonly Route[]): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const { method, path, summary, open, query, replies } of routes) {
    const { properties = {}, required = [] } = schemaOf(query ?? z.object({}), 'input');
    const parameters = [
      ...[...path.matchAll(/:(\w+)/g)].map(([, name]) => ({
        name,
        in: 'path',
        required: true,
        schema: { type: 'string' },
      })),
      ...Object.entries(properties).map(([name, schema]) => ({
        name,
        in: 'query',
        required: required.includes(name),
        schema,
      })),
    ];
    const responses = Object.entries({ ...replies, default: errorBody }).map(
      ([status, body]): [string, object] => [
        status,
        {
          description: STATUS_CODES[status] ?? 'An error',
          content:
            typeof body === 'string'
              ? { [body]: {} }
              : { 'application/json': { schema: schemaOf(body, 'output') } },
        },
      ],
    );
    const operation = {
      summary,
      parameters,
      responses: Object.fromEntries(responses),
      ...(open && { security: [] }),
    };
    (paths[path.replace(/:(\w+)/g, '{$1}')] ??= {})[method.toLowerCase()] = operation;
  }
  return {
    openapi: '3.1.0',
    info: { title: 'vitalsd', version: VERSION },
    components: {
      securitySchemes: {
        token: {
          type: 'http',
          scheme: 'bearer',
          description: 'The value of server.token, if it is set, or to read, that of server.readToken',
        },
      },
    },
    security: [{ token: [] }],
    paths,
  };
}

function schemaOf(schema: z.ZodType, io: 'input' | 'output'): z.core.JSONSchema.BaseSchema {
  return { ...z.toJSONSchema(schema, { io }), $schema: undefined };
}
