import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import type { StoreServices } from '../pipeline/services.js';
import { accessFile, accessOf } from './protocol.js';
import { RemoteRun } from './remote.js';
import { TaskBoard } from './task-board.js';

export interface Dispatcher {
  taskBoard: TaskBoard;
  token: string;
  /** Tells workers on this machine where it listens. */
  announce: (url: string) => void;
}

/** Routes all builds and loads to workers. Without `queue.redis` it returns null, and BullMQ is never loaded. */
export async function becomeDispatcher(services: StoreServices): Promise<Dispatcher | null> {
  const { config, log, secrets } = services;
  const { redis, name } = config.queue;
  if (!redis) return null;
  const { JobOffers } = await import('../queue/redis.js');
  const taskBoard = new TaskBoard(new JobOffers({ redis, name }, log));
  const token = accessOf(config).token || randomBytes(24).toString('hex');
  const isGenerated = !config.queue.token && !config.server.token;
  secrets.add([token]);
  services.remote = (site, runLog, signal) => new RemoteRun(taskBoard, site, runLog, signal);
  const announce = (url: string): void =>
    writeFileSync(accessFile(config), JSON.stringify({ url, ...(isGenerated && { token }) }), {
      mode: 0o600,
    });
  return { taskBoard, token, announce };
}
