import { once } from 'node:events';
import { expect, it, vi } from 'vitest';
import { readLive } from '../../src/host/live/read-live.js';
import { call } from '../../src/publish/outbound/http.js';
import { connectOutbound } from '../../src/runtime/outbound.js';
import { vitalsd } from '../support/cli.js';
import { folder } from '../support/files.js';
import { needs } from '../support/needs.js';
import { html } from '../support/pages.js';
import { listen } from '../support/servers.js';
import { never } from '../support/services.js';

/** As a company's proxy, it wants a password, and tunnels only to port 443. It answers for every host itself. */
async function companyProxy() {
  const isAllowed = ({ headers }) => headers['proxy-authorization'] === `Basic ${btoa('ann:p@ss')}`;
  const proxy = await listen((request, response) =>
    response.writeHead(isAllowed(request) ? 200 : 407, { 'content-type': 'text/html' }).end(html()),
  );
  proxy.server.on('connect', (request, socket) => {
    proxy.seen.push(request);
    if (!isAllowed(request) || !request.url.endsWith(':443')) return socket.end('HTTP/1.1 403 No\r\n\r\n');
    socket.on('error', () => undefined).write('HTTP/1.1 200 OK\r\n\r\n');
    socket.pipe(socket);
  });
  for (const name of ['http_proxy', 'https_proxy']) vi.stubEnv(name, `http://ann:p%40ss@${proxy.host}`);
  vi.stubEnv('no_proxy', '');
  return () => proxy.seen.map(({ method, url }) => `${method} ${url}`);
}

it("messages and a live site's files go through the proxy, unless they are for this machine", async () => {
  const [seen, local] = [await companyProxy(), await listen((_, response) => response.end('direct'))];
  await call({ url: 'http://hooks.example/notice', body: '{}' }, never);
  expect((await readLive(new URL('http://site.example/sitemap.xml'), [], never)).status).toBe(200);
  expect(await call({ url: local.url, body: '{}' }, never)).toBe('direct');
  expect(seen()).toEqual(['POST http://hooks.example/notice', 'GET http://site.example/sitemap.xml']);
});

it("the browser's own HTTPS connection is tunnelled, and a refusal is told", async () => {
  const seen = await companyProxy();
  const socket = await connectOutbound(new URL('https://site.example/'));
  socket.write('hello');
  expect(String((await once(socket, 'data'))[0])).toBe('hello');
  socket.destroy();
  await expect(connectOutbound(new URL('https://site.example:8443/'))).rejects.toThrow('status 403');
  expect(seen()).toEqual(['CONNECT site.example:443', 'CONNECT site.example:8443']);
});

needs('browser')('a live audit', () => {
  it('goes through the proxy', async () => {
    const seen = await companyProxy();
    const args = 'audit http://site.example/ --page / --profile unthrottled --samples 1 --no-sandbox --json';
    const { stdout } = await vitalsd(args.split(' '), folder());
    expect(JSON.parse(stdout).pages).toMatchObject([{ error: null, lcp: { element: 'h1' } }]);
    expect(seen()).toContain('GET http://site.example/');
  });
});
