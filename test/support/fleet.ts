import { execa } from 'execa';
import { expect, onTestFinished } from 'vitest';
import { configOf, startDaemon, vitalsd } from './cli.js';
import { folder } from './files.js';
import { background } from './programs.js';
import { freePort } from './servers.js';

/** A Redis that saves nothing, a dispatcher, and the means to start workers, each in a folder of its own. */
export async function startFleet(sites, top = {}) {
  const [redisPort, port] = [await freePort(), await freePort()];
  const redisCli = async (...args) =>
    (await execa('redis-cli', ['-p', String(redisPort), ...args], { reject: false })).stdout;
  const startRedis = async () => {
    const server = background('redis-server', [
      '--port',
      String(redisPort),
      '--bind',
      '127.0.0.1',
      '--save',
      '',
    ]);
    await expect.poll(() => redisCli('ping')).toBe('PONG');
    return server;
  };
  const queue = {
    redis: `redis://127.0.0.1:${redisPort}`,
    token: 'fleet-token',
    dispatcher: `http://127.0.0.1:${port}`,
  };
  const dir = folder({ 'config.json': configOf(sites, { ...top, queue, server: { port } }) });
  const workerFolder = (changes = {}) =>
    folder({ 'config.json': { queue: { ...queue, ...changes }, browser: { sandbox: false } } });
  const startWorker = async () => {
    const child = vitalsd(['worker', '--port', '0'], workerFolder());
    let log = '';
    child.stderr.on('data', (chunk) => (log += chunk));
    const stop = (signal) => (process.kill(child.pid, signal), child);
    onTestFinished(async () => {
      // The second signal ends a worker that is still busy.
      while (child.exitCode === null && child.signalCode === null) {
        await Promise.race([stop('SIGTERM'), new Promise((resolve) => setTimeout(resolve, 5000))]);
      }
    });
    await expect.poll(() => log).toContain('Connected to the dispatcher');
    return { stop, log: () => log, url: /Listening on (http[^"]+)/.exec(log)[1] };
  };
  return {
    dir,
    redis: await startRedis(),
    daemon: await startDaemon(dir),
    startRedis,
    startWorker,
    workerFolder,
    redisCli,
    redisPort,
  };
}
