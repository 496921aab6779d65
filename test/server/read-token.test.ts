import { expect, it } from 'vitest';
import { parseConfig } from '../../src/config/load.js';
import { configOf, startDaemon } from '../support/cli.js';
import { folder } from '../support/files.js';

const server = { port: 0, token: 'write-token', readToken: 'read-token' };
const site = { source: { path: '.' }, build: { command: 'false', output: 'out' } };

it('the read token, and its cookie, read everything and get 403 for the rest', async () => {
  const daemon = await startDaemon(folder({ 'config.json': configOf(site, { server }) }), {
    token: server.readToken,
  });
  await daemon.report(1);
  const [cookie] = (await daemon.request('/api/session', { method: 'POST' })).headers
    .getSetCookie()
    .filter((line) => !line.includes('Max-Age=0'));
  const { paths } = await daemon.json('/api/openapi.json');
  const writes = Object.keys(paths).filter((path) => paths[path].post && !/session|hooks/.test(path));
  expect(writes.length).toBeGreaterThan(4);
  for (const headers of [{ authorization: `Bearer ${server.readToken}` }, { cookie: cookie.split(';')[0] }]) {
    const statuses = (method, list) =>
      Promise.all(
        list.map(async (path) => {
          const url = daemon.url + path.replace('{site}', 'site').replace('{id}', '1');
          return (await fetch(url, { method, headers })).status;
        }),
      );
    expect(await statuses('GET', ['/', '/metrics', '/api/runs/1/log'])).toEqual([200, 200, 200]);
    expect(await statuses('POST', writes)).toEqual(writes.map(() => 403));
  }
  expect(await daemon.json('/api/session')).toEqual({ hasToken: true, canWrite: false });
  const signedOut = await fetch(`${daemon.url}/api/session`, { method: 'DELETE' });
  expect(signedOut.headers.getSetCookie()).toContainEqual(
    expect.stringContaining(`${cookie.split('=')[0]}=; Max-Age=0`),
  );
});

it.each([
  [{ token: '' }, 'server.token: must not be empty'],
  [{ token: 'secret\n' }, 'no space or line break at either end'],
  [{ token: ' secret' }, 'no space or line break at either end'],
  [{ token: 'пароль' }, 'must be ASCII'],
  [{ token: 'secret', readToken: '' }, 'server.readToken: must not be empty'],
  [{ token: 'secret', readToken: 'secret' }, 'must differ'],
  [{ readToken: 'secret' }, 'server.token: is required with'],
])('%j is a config error', (tokens, message) => {
  expect(() => parseConfig(configOf(site, { server: tokens }), '.', 'test')).toThrow(message);
});
