import { request as forward } from 'node:http';
import { expect, it } from 'vitest';
import { configOf, startDaemon } from '../support/cli.js';
import { folder, write } from '../support/files.js';
import { needs } from '../support/needs.js';
import { freePort, listen } from '../support/servers.js';
import { visitor } from '../support/visitor.js';

const AWAY = 'The daemon does not answer';
const build = { command: 'while [ -e hold ]; do sleep 0.05; done; false', output: 'out' };
const site = { source: { path: '.' }, triggers: { watch: false }, build };

needs('browser')('an open tab', () => {
  it('tells that the daemon is away, goes on behind a proxy that answered 502, and asks for a new token', async () => {
    const port = await freePort();
    const configure = (server) =>
      write(dir, { 'config.json': configOf(site, { server: { port, ...server } }) });
    const dir = folder({ hold: '' });
    const proxy = await listen((request, response) => {
      const { url: path, method, headers } = request;
      const fail = () =>
        response.headersSent ? response.destroy() : response.writeHead(502).end('Bad Gateway');
      forward({ host: '127.0.0.1', port, path, method, headers }, (reply) =>
        reply.on('error', fail).pipe(response.writeHead(reply.statusCode, reply.headers)),
      )
        .on('error', fail)
        .end();
    });
    configure({});
    let daemon = await startDaemon(dir);
    const { page, sees, press, text } = await visitor();
    await page.goto(`${proxy.url}/runs/1`);
    await sees('Building');

    await daemon.stop();
    await sees(AWAY);
    await press('Cancel');
    await expect.poll(async () => (await text()).split(AWAY).length).toBe(3);
    expect(await text()).not.toMatch(/running|Failed to fetch/);
    daemon = await startDaemon(dir);
    await expect.poll(text).not.toContain(AWAY);
    await daemon.post('/api/runs/1/cancel');
    await sees('The run was cancelled.');
    expect(await text()).toContain('– cancelled');

    await daemon.stop();
    configure({ token: 'write-token', readToken: 'read-token' });
    daemon = await startDaemon(dir);
    await sees('Sign in');
    await daemon.stop();
    const signIn = async (token) => {
      await page.locator('#token').fill(token);
      await page.keyboard.press('Enter');
    };
    await signIn('read-token');
    await sees(AWAY);
    await startDaemon(dir);
    await signIn('read-token');
    await sees('Sign out (read only)');
    await page.goto(`${proxy.url}/sites/site/`);
    await sees('Sign out (read only)');
    await sees('cancelled');
    expect(await text()).not.toContain('Run now');
    await page.locator('.sign-out').click();
    await sees('Sign in');
    expect((await page.reload()).status()).toBe(401);
  });

  it('starts one run for a double click, and has a plain page for what is not there', async () => {
    const dir = folder({ 'config.json': configOf(site) });
    const daemon = await startDaemon(dir);
    await daemon.report(1);
    write(dir, { hold: '' });
    const { page, sees } = await visitor();
    await page.goto(`${daemon.url}/sites/site`);
    const { x, y } = await (await page.waitForSelector('::-p-aria(Run now)')).clickablePoint();
    await page.mouse.click(x, y, { count: 2 });
    await sees('Building');
    expect([(await daemon.active()).map(({ id }) => id), (await daemon.runs()).length]).toEqual([[2], 1]);

    for (const path of ['/runs/abc', '/no/such/view']) {
      await page.goto(daemon.url + path);
      await sees('This page was not found.');
    }
  });
});
