import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import type { Config } from '../config/load.js';
import { accessOf, sessionCookie } from './guard.js';
import { session, type Session } from './replies.js';
import type { Route } from './route.js';

const MAX_AGE_S = 30 * 86_400;

export function sessionRoutes(server: Config['server']): Route[] {
  const { token, readToken, publicUrl } = server;
  const attributes = `Path=/; HttpOnly; SameSite=Lax${publicUrl?.startsWith('https:') ? '; Secure' : ''}`;
  /** Sets the cookie of one token, and removes those of the others. */
  const keepOnly = (reply: FastifyReply, kept: string | undefined): object => {
    for (const secret of [token, readToken].filter((one) => one !== undefined)) {
      const cookie = sessionCookie(secret);
      const pair =
        secret === kept ? `${cookie}; Max-Age=${MAX_AGE_S}` : `${cookie.split('=')[0]}=; Max-Age=0`;
      reply.header('set-cookie', `${pair}; ${attributes}`);
    }
    return {};
  };
  const path = '/api/session';
  return [
    {
      method: 'GET',
      path,
      summary: 'What the caller may do',
      replies: { 200: session },
      handle: ({ request }): Session => ({
        hasToken: token !== undefined,
        canWrite: accessOf(server, request) === 'write',
      }),
    },
    {
      method: 'POST',
      path,
      summary: 'Trades a token for a cookie',
      isHarmless: true,
      replies: { 200: z.object({}) },
      handle: ({ request, reply }) =>
        keepOnly(reply, accessOf(server, request) === 'write' ? token : readToken),
    },
    {
      method: 'DELETE',
      path,
      summary: 'Signs out, by removing the cookie',
      open: true,
      replies: { 200: z.object({}) },
      handle: ({ reply }) => keepOnly(reply, undefined),
    },
  ];
}
