import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import type { Context } from '../pipeline/services.js';
import { accessFile, accessOf } from './protocol.js';
import { RemoteRun } from './remote.js';
import { Board } from './task-board.js';

export interface Dispatcher {
  board: Board;
  token: string;
  /** Tells workers on this machine where it listens. */
  announce: (url: string) => void;
}

/** Has all of a context's builds and loads done by workers. null, and BullMQ is never loaded, without `queue.redis`. */
export async function becomeDispatcher(context: Context): Promise<Dispatcher | null> {
  const { config, log, secrets } = context;
  const { redis, name } = config.queue;
  if (!redis) return null;
  const { JobOffers } = await import('../queue/redis.js');
  const board = new Board(new JobOffers({ redis, name }, log));
  const token = accessOf(config).token || randomBytes(24).toString('hex');
  const isOurOwn = !config.queue.token && !config.server.token;
  secrets.add([token]);
  context.remote = (site, journal, signal) => new RemoteRun(board, site, journal, signal);
  const announce = (url: string): void =>
    writeFileSync(accessFile(config), JSON.stringify({ url, ...(isOurOwn && { token }) }), { mode: 0o600 });
  return { board, token, announce };
}
