import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { expect, onTestFinished } from 'vitest';
import { openStore } from '../../src/store/store.js';
import { QUICK } from './services.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const MAIN = `${ROOT}dist/cli/main.js`;

export function vitalsd(args, cwd, env = {}) {
  return execa(process.execPath, [MAIN, ...args], { cwd, env, reject: false });
}

/** A config for quick runs. */
export const configOf = (sites, top = {}) => ({
  server: { port: 0 },
  browser: { sandbox: false },
  ...top,
  sites: [sites].flat().map((site) => ({
    name: 'site',
    ...QUICK,
    ...site,
    compare: { retime: false, filmstrips: false, ...site.compare },
  })),
});

/** Starts the real daemon in a folder, and stops it after the test. */
export async function startDaemon(cwd, { env = {}, token = undefined } = {}) {
  const child = vitalsd(['serve'], cwd, env);
  let text = '';
  child.stderr.on('data', (chunk) => (text += chunk));
  const stop = (signal = 'SIGTERM') => {
    process.kill(child.pid, signal);
    return child;
  };
  onTestFinished(async () => {
    if (child.exitCode === null && child.signalCode === null) await stop();
  });
  await expect.poll(() => text).toMatch(/Listening on|^vitalsd:/m);
  const url = /Listening on (http[^"]+)/.exec(text)?.[1];
  if (!url) throw new Error(text);

  const request = (path, init = {}) =>
    fetch(url + path, {
      ...init,
      headers: { ...(token && { authorization: `Bearer ${token}` }), ...init.headers },
    });
  const json = async (path, init = {}) => (await request(path, init)).json();
  const runs = async (site = 'site') => (await json(`/api/sites/${site}/runs`)).runs;
  await expect.poll(async () => (await json('/readyz')).status).not.toMatch(/starting|redis-down/);
  return {
    url,
    pid: child.pid,
    stop,
    request,
    json,
    runs,
    log: () => text,
    post: (path) => json(path, { method: 'POST' }),
    metrics: async () => (await request('/metrics')).text(),
    /** Waits until a site has `count` runs, and returns the newest one's report. */
    async report(count, site = 'site') {
      await expect.poll(async () => (await runs(site)).length).toBeGreaterThanOrEqual(count);
      return json(`/api/runs/${(await runs(site))[0].id}`);
    },
    active: async () => (await json('/api/sites')).sites.flatMap((site) => site.active),
  };
}

/** How many pages the idle daemon in a folder has yet to time. */
export function dueForTiming(dir) {
  const store = openStore(join(dir, '.vitalsd'));
  const { length } = store.baselines.dueForTiming();
  store.db.close();
  return length;
}

/** The value of the one series with a name and these labels; undefined if there is none. */
export function valueOf(metrics, name, labels = {}) {
  const lines = metrics
    .split('\n')
    .filter((line) => line.startsWith(`${name}{`))
    .filter((line) => Object.entries(labels).every(([label, value]) => line.includes(`${label}="${value}"`)));
  expect(lines.length).toBeLessThan(2);
  return lines[0] && Number(lines[0].split(' ').at(-1).replace('Inf', 'Infinity'));
}
