import { once } from 'node:events';
import { get } from 'node:http';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { execa } from 'execa';
import { expect, it, onTestFinished } from 'vitest';
import { answerFor, replyOf } from '../../src/host/snapshot/serve-snapshot.js';
import { decodePath } from '../../src/model/site-url.js';
import { folder } from '../support/files.js';
import { needs } from '../support/needs.js';
import { usePackages } from '../support/packages.js';
import { freePort } from '../support/servers.js';
import { servedOf } from '../support/snapshots.js';
import { pathWith, toolPath } from '../support/tools.js';
import { CLOUDFLARE_SITES } from './cloudflare-sites.js';

const HOST = 'www.site.example';
/** What a server adds by itself, and what belongs to the connection. */
const SERVERS_OWN =
  /^(date|etag|connection|keep-alive|transfer-encoding|content-length|access-control-allow-origin|referrer-policy|x-content-type-options|x-server-env|cf-cache-status)$/;
const DEFAULT_CACHING = ['public, max-age=0, must-revalidate', 'max-age=600'];

/** A response, without what two servers may spell differently. */
function comparable(status, { location, 'cache-control': caching, 'content-type': type, ...rest }, body) {
  const isRedirect = status >= 300 && status < 400;
  const to = location && new URL(location, `https://${HOST}`);
  return {
    status,
    location: to && to.origin + to.pathname.split('/').map(decodePath).join(' / ') + to.search + to.hash,
    file: isRedirect ? undefined : body,
    type: isRedirect
      ? undefined
      : type?.replace(/;.*/, '').replace('application/javascript', 'text/javascript'),
    caching: DEFAULT_CACHING.includes(caching) ? 'the default' : caching,
    headers: Object.fromEntries(Object.entries(rest).filter(([name]) => !SERVERS_OWN.test(name))),
  };
}

async function askUs(served, path) {
  const url = new URL(path, served.site.origin);
  const { status, headers, body } = replyOf(served, url, answerFor(served, url));
  return comparable(status, headers, String(body.blob ? await body.blobs.read(body.blob.hash) : body));
}

needs('node22')('wrangler', () => {
  const resolve = usePackages({ wrangler: '4.173.1' }, { PATH: pathWith('node22') });

  /** Returns a function that asks wrangler for a path. */
  async function startWrangler(dir, command = ['pages', 'dev', dir]) {
    const [port, inspectorPort, home] = [await freePort(), await freePort(), folder()];
    const script = join(dirname(resolve('wrangler/package.json')), 'bin/wrangler.js');
    const flags = `--ip 127.0.0.1 --port ${port} --inspector-port ${inspectorPort} --compatibility-date 2025-01-01`;
    const child = execa(toolPath('node22'), [script, ...command, ...flags.split(' ')], {
      cwd: home,
      env: {
        XDG_CONFIG_HOME: home,
        WRANGLER_SEND_METRICS: 'false',
        WRANGLER_HIDE_BANNER: 'true',
        CLOUDFLARE_CF_FETCH_ENABLED: 'false',
      },
      // It starts processes of its own, which end with it as a group.
      detached: true,
      all: true,
      reject: false,
    });
    onTestFinished(async () => {
      if (child.exitCode === null) process.kill(-child.pid, 'SIGKILL');
      await child;
    });
    let output = '';
    child.all.on('data', (chunk) => (output += chunk));
    await expect.poll(() => output).toContain('Ready on');
    return async (path) => {
      const [response] = await once(
        get({ host: '127.0.0.1', port, path, headers: { host: HOST } }),
        'response',
      );
      return comparable(response.statusCode, response.headers, await text(response));
    };
  }

  it.each(CLOUDFLARE_SITES)('answers for %s as our host does', async (_, files, paths) => {
    const dir = folder(files);
    const askWrangler = await startWrangler(dir);
    const served = await servedOf(dir, { url: `https://${HOST}/`, hosting: 'cloudflare-pages' });
    for (const path of paths) expect.soft(await askUs(served, path), path).toEqual(await askWrangler(path));
  });

  it.each([
    [{}],
    [{ html_handling: 'force-trailing-slash', not_found_handling: '404-page' }],
    [{ html_handling: 'drop-trailing-slash', not_found_handling: 'single-page-application' }],
    [{ html_handling: 'none' }],
  ])("answers for a Worker's assets with %o as our host does", async (assets) => {
    const names = ['index.html', 'file.html', 'folder/index.html', '404.html', 'folder/404.html', 'a.css'];
    const config = (directory) => ({ name: 'site', assets: { directory, ...assets } });
    const dir = folder({
      ...Object.fromEntries(names.map((name) => [name, `This is ${name}`])),
      _redirects: '/old /folder/ 301',
      _headers: '/*\n  X-All: yes',
      'wrangler.json': config('.'),
    });
    const project = folder({ 'wrangler.json': config(dir) });
    const askWrangler = await startWrangler(dir, ['dev', '--config', join(project, 'wrangler.json')]);
    const served = await servedOf(dir, { url: `https://${HOST}/` });
    const spellings = (page) => ['', '/', '.html', '/index', '/index.html'].map((end) => page + end);
    const others = ['/', '/index', '/index.html', '/a.css', '/old', '/folder/no/such', '/_headers'];
    for (const path of [...['/file', '/folder', '/missing'].flatMap(spellings), ...others])
      expect.soft(await askUs(served, path), path).toEqual(await askWrangler(path));
  });

  it('differs from our host where the manual says so', async () => {
    const dir = folder({
      'index.html': 'home',
      _redirects: '/self /self',
      _headers: '/\n  X-Home: yes\nadmin/*\n  X-Admin: yes',
    });
    const askWrangler = await startWrangler(dir);
    const served = await servedOf(dir, { url: `https://${HOST}/`, hosting: 'cloudflare-pages' });
    const outline = async (ask) => [
      (await ask('/missing.js')).status,
      (await ask('/self')).status,
      Object.keys((await ask('/')).headers).sort(),
    ];
    expect(await outline(askWrangler)).toEqual([200, 302, ['x-admin', 'x-home']]);
    expect(await outline((path) => askUs(served, path))).toEqual([404, 200, ['x-home']]);
  });
});
