import { describe, expect, it, onTestFinished } from 'vitest';
import { mockCdn } from '../../bench/lib/mock-cdn.js';
import { WrittenAddresses } from '../../src/host/third-parties/written-addresses.js';
import { configOf, vitalsd } from '../support/cli.js';
import { folder, read, write } from '../support/files.js';
import { needs } from '../support/needs.js';
import { html, pngImage } from '../support/pages.js';
import { codes, warning } from '../support/reports.js';
import { listen } from '../support/servers.js';
import { NARROW } from '../support/sites.js';

describe('an address', () => {
  const standsIn = (address, type, text, isCode = false) => {
    const written = new WrittenAddresses();
    written.add({ url: new URL('https://cdn.test/css/a'), type, read: async () => Buffer.from(text) });
    return written.has(new URL(address), isCode);
  };

  it.each([
    ['https://img.test/a.jpg?w=1&h=2', 'text/html', '<img src="https://img.test/a.jpg?w=1&amp;h=2">'],
    ['https://img.test/w_4,h_3/é.jpg', 'text/html', '<img srcset="//img.test/w_4,h_3/é.jpg 2x">'],
    ['https://f.test/css?family=A B|C', 'text/html', '<link href="https://f.test/css?family=A B|C">'],
    ['https://img.test/a?w=1&h=2', 'application/json', '"https:\\/\\/img.test\\/a?w=1\\u0026h=2"'],
    ['https://cdn.test/fonts/a.woff2?v=1', 'text/css', 'src: url(../fonts/a.woff2?v=1)'],
    ['https://cdn.test/css/b.js', 'text/javascript', 'import "./b.js"', true],
  ])('%s stands in %s', async (...args) => {
    expect(await standsIn(...args)).toBe(true);
  });

  it.each([
    ['https://t.test/p.gif?id=7', 'text/javascript', '"https://t.test/p.gif?id=" + id'],
    ['https://cdn.test/css/p.gif', 'text/javascript', 'base + "p.gif"'],
    ['https://other.test/css/b.css', 'text/css', '@import "b.css"', true],
    ['https://img.test/a.jpg', 'image/png', 'https://img.test/a.jpg'],
  ])('%s does not stand in %s', async (...args) => {
    expect(await standsIn(...args)).toBe(false);
  });
});

needs('browser')('other hosts, by default', () => {
  const FILES = {
    '/hero.png?w=400': ['image/png', pngImage(10_000)],
    '/hero.png?w=4000': ['image/png', pngImage(200_000)],
    '/css?family=A&display=swap': ['text/css', '@import "more.css"; h1 { color: navy }'],
    '/more.css': ['text/css', 'h1 { margin: 0 }'],
    '/tag.js': [
      'text/javascript',
      `navigator.sendBeacon('https://cdn.test/beacon'); fetch('https://cdn.test/data.json');
      new Image().src = 'https://cdn.test/pixel.gif?page=' + location.pathname.length;`,
    ],
  };
  const serveFiles = (request, response) => {
    const [type, body] = FILES[request.url] ?? [];
    response
      .writeHead(body ? 200 : 404, {
        'content-type': type ?? 'text/plain',
        'set-cookie': 'id=1; SameSite=None; Secure',
      })
      .end(body);
  };
  const hero = (width) =>
    `<h1>Hello</h1><img src="https://cdn.test/hero.png?w=${width}" width="400" height="400">`;
  const FONTS = '<link rel="stylesheet" href="https://fonts.test/css?family=A&amp;display=swap">';

  async function start(page, answer = serveFiles, site = {}) {
    const own = {
      source: { path: 'site' },
      profiles: ['narrow'],
      compare: { minMs: 300, falseAlarmRate: 0.05 },
    };
    const dir = folder({ 'site/index.html': page, 'config.json': configOf({ ...own, ...site }, NARROW) });
    const cdn = await mockCdn(['cdn.test', 'fonts.test'], dir, answer);
    onTestFinished(cdn.close);
    const run = async (next, env = {}) => {
      if (next) write(dir, { 'site/index.html': next });
      return JSON.parse(
        (await vitalsd(['run', '--json', '--markdown', 'report.md'], dir, { ...cdn.env, ...env })).stdout,
      );
    };
    return { dir, run, cdn, urls: () => cdn.seen.map(({ url }) => url).sort() };
  }

  it('give their static files once, to both builds, and learn nothing of a visit', async () => {
    const rest =
      '<script src="https://cdn.test/tag.js"></script><iframe src="https://cdn.test/frame"></iframe>';
    const auth = {
      origins: ['https://cdn.test'],
      cookies: { session: 'sesame-open' },
      headers: { 'x-key': 'sesame-key' },
    };
    const { run, cdn, urls } = await start(html(hero(400) + rest, FONTS), serveFiles, { auth });
    const [first] = (await run()).pages;
    expect([first.lcp.url, codes(first)]).toEqual([
      'https://cdn.test/hero.png?w=400',
      expect.arrayContaining(['blocked-hosts']),
    ]);
    expect(first.transferBytes['third-party']).toBeGreaterThan(10_000);

    const grown = await run(html(hero(4000) + rest, FONTS));
    expect([grown.verdict, grown.findings[0].cause.url]).toEqual([
      'fail',
      'https://cdn.test/hero.png?w=4000',
    ]);
    expect(urls()).toEqual(Object.keys(FILES).sort());
    expect(JSON.stringify(cdn.seen.map(({ headers }) => headers))).not.toMatch(/cookie|sesame/);
  });

  it('are not asked with VITALSD_OFFLINE', async () => {
    const { run, cdn } = await start(html(hero(400), FONTS));
    const [page] = (await run(null, { VITALSD_OFFLINE: '1' })).pages;
    expect([warning(page, 'blocked-hosts'), cdn.connected]).toEqual([
      expect.stringContaining('cdn.test, fonts.test'),
      [],
    ]);
  });

  it('cannot lead to a private address, hang a run, or delay the next', async () => {
    const inside = await listen((_, response) => response.end('secret'));
    const { port } = new URL(inside.url);
    const images = [
      'cdn.test/moved',
      'cdn.test/endless',
      'down.test/a.png',
      `intranet.test:${port}/a`,
      `localhost:${port}/a`,
    ];
    const page = (text) =>
      html(`<h1>${text}</h1>${images.map((address) => `<img src="https://${address}">`).join('')}`);
    const { dir, run, cdn } = await start(page('Hello'), ({ url }, response) => {
      if (url === '/moved') return response.writeHead(302, { location: `https://${inside.host}/a` }).end();
      const dripping = setInterval(() => response.write('more'), 100);
      response.once('close', () => clearInterval(dripping));
    });
    let connections = 0;
    inside.server.on('connection', () => connections++);
    const report = await run();
    const message = warning(report.pages[0], 'not-fetched');
    expect([
      report.verdict,
      message.match(/private address/g).length,
      message.match(/more than 10 s/g).length,
    ]).toEqual(['pass', 3, 2]);
    expect([connections, new Set(cdn.connected)]).toEqual([0, new Set(['cdn.test', 'down.test'])]);
    expect(read(dir, 'report.md')).toContain('could not be fetched');

    const asked = [cdn.connected.length, cdn.seen.length];
    const next = await run(page('Hallo'), {});
    expect([next.verdict, next.loads > 0, cdn.connected.length, cdn.seen.length]).toEqual([
      'pass',
      true,
      ...asked,
    ]);

    // Without a proxy, the address is checked as it is connected to.
    const direct = await run(html(`<img src="https://intranet.test:${port}/b">Hello`), {
      NO_PROXY: '*',
      no_proxy: '*',
    });
    expect([warning(direct.pages[0], 'not-fetched'), connections]).toEqual([
      expect.stringContaining('private address'),
      0,
    ]);
  });

  it('fail no run by being down, and none by coming back', async () => {
    let isDown = true;
    const answer = (request, response) =>
      isDown ? response.writeHead(503).end() : serveFiles(request, response);
    const { run } = await start(html(hero(4000)), answer, { budgets: [{ growth: { total: '5 KB' } }] });
    expect(warning((await run()).pages[0], 'not-fetched')).toContain('an image that may be its LCP element');

    const blocked = await run(html(hero(4000), FONTS));
    expect([blocked.verdict, blocked.pages[0].comparison.result]).toEqual(['pass', 'inconclusive']);
    isDown = false;
    const back = await run(html(`${hero(4000)}.`));
    expect([back.verdict, back.pages[0].lcp.url, codes(back.pages[0])]).toEqual([
      'pass',
      'https://cdn.test/hero.png?w=4000',
      [],
    ]);
  });

  it('count for a live site too', async () => {
    const live = await listen((_, response) =>
      response.setHeader('content-type', 'text/html').end(html(hero(400))),
    );
    const { run, urls } = await start('', serveFiles, { source: { url: live.url }, pages: ['/'] });
    expect([(await run()).pages[0].lcp.url, urls()]).toEqual([
      'https://cdn.test/hero.png?w=400',
      ['/hero.png?w=400'],
    ]);
  });
});
