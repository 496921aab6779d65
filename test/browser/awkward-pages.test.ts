import { expect, it } from 'vitest';
import { needs } from '../support/needs.js';
import { afterPaint, html, noise, padding, paragraphs } from '../support/pages.js';
import { codes, warning } from '../support/reports.js';
import { listen } from '../support/servers.js';
import { useServices } from '../support/services.js';

const MOBILE = { profiles: ['mobile'] };
const banner = (height) =>
  `document.body.insertAdjacentHTML('afterbegin', '<div style="height:${height}px"></div>')`;

needs('browser')('an awkward page', () => {
  const { audit, page, evidence } = useServices();

  it('that fades in has no LCP, and says why', async () => {
    const style = '<style>body { animation: in .3s both } @keyframes in { from { opacity: 0 } }</style>';
    // The time limit stands for "no long wait".
    const result = await page({ 'index.html': html(undefined, style) }, { timeout: '8s' });
    expect([result.status, result.metrics.lcp]).toEqual(['measured', null]);
    expect(warning(result, 'no-lcp')).toContain('opacity 0');
  });

  it('with a banner 100 ms after first paint has its CLS on mobile', async () => {
    const { metrics } = await page(
      { 'index.html': html(paragraphs(20) + afterPaint(100, banner(300))) },
      MOBILE,
    );
    expect(metrics.cls.median).toBeGreaterThan(0.1);
  });

  it("counts a shift in an iframe, weighted by the frame's area", async () => {
    const flat = '<style>body { margin: 0 } iframe { border: 0; display: block }</style>';
    // In the frame, a block of half its height moves down by half of it: 1 × 270 / 960.
    const inner = html(
      `<div style="height:270px;background:teal">Moves</div><script>setTimeout(() => ${banner(270)}, 600)</script>`,
      flat,
    );
    const { metrics } = await page({
      'index.html': html('<iframe src="/f.html" width="960" height="540"></iframe>Text', flat),
      'f.html': inner,
    });
    expect(metrics.cls.median).toBeCloseTo(270 / 960 / 4, 3);
  });

  it.each([{ url: 'https://www.site.example/repo/' }, {}])(
    'that links its files at its production URL gets them, with %o',
    async (site) => {
      const files = {
        'index.html': html(undefined, '<link rel="stylesheet" href="https://www.site.example/repo/app.css">'),
        'app.css': padding(5000),
      };
      const result = await page(files, site);
      expect([result.warnings, result.transferBytes.stylesheet > 5000]).toEqual([[], true]);
    },
  );

  it('whose path Chromium spells in its own way is not said to redirect', async () => {
    const { pages } = await audit({ 'a|b.html': html(), 'a^b [c].html': html() });
    expect(pages.map(codes)).toEqual([[], []]);
  });

  it('that lacks a stylesheet names it, but not one whose import is blocked', async () => {
    const head = '<link rel="stylesheet" href="/gone.css"><link rel="stylesheet" href="/a.css">';
    const result = await page({
      'index.html': html(undefined, head),
      'a.css': '@import "https://fonts.example/a.css";',
    });
    expect(warning(result, 'missing-resource')).toBe('These could not be loaded: /gone.css (404).');
  });

  it.each([
    ['a script', '<script>location.replace("/to/")</script>'],
    ['a script that waits', '<script>setTimeout(() => (location.href = "/to/"), 500)</script>'],
    ['meta refresh', '<meta http-equiv="refresh" content="1; url=/to/">'],
  ])('that redirects by %s has its destination measured', async (_, head) => {
    const result = await page({
      'index.html': html('Moved', head),
      'to/index.html': html('<h2 id="there">There</h2>'),
    });
    expect([result.lcp.element, warning(result, 'redirected')]).toEqual([
      'h2#there',
      expect.stringContaining('/to/'),
    ]);
  });

  it('is not charged for the redirect that adds its slash', async () => {
    const result = await page({ 'about/index.html': html() }, { pages: ['/about'] });
    expect([result.requests.total, result.warnings]).toEqual([1, []]);
  });

  it.each([
    ['a request that never ends', (url) => `<script>fetch('${url}')</script>`],
    ['an image that never ends', (url) => `<img src="${url}/a.png">`],
    ['polling', () => `<script>setInterval(() => fetch('/?t=' + performance.now()), 200)</script>`],
    [
      'an endless animation',
      () =>
        '<p id="p">.</p><script>(function f(t) { p.style.opacity = t % 1; requestAnimationFrame(f) })(0)</script>',
    ],
  ])('with %s is measured in bounded time', async (_, markup) => {
    const { url } = await listen(() => undefined);
    const result = await page(
      { 'index.html': html(`<h1>Hello there</h1>${markup(url)}`) },
      { url: 'http://www.site.example/', thirdParties: 'live', timeout: '20s' },
    );
    expect([result.error, result.lcp?.element]).toEqual([null, 'h1']);
  });

  it('in an endless loop is an error with evidence, and the next page is normal', async () => {
    const stuck = html(
      '<h1>Stuck</h1><img src="/gone.png"><script>console.error("Oh", 1); onload = () => setTimeout(() => { while (true) {} }, 100)</script>',
    );
    const { pages } = await audit({ 'a.html': stuck, 'b.html': html() });
    expect(pages.map(({ status, error }) => error?.code ?? status)).toEqual(['unresponsive', 'measured']);
    const kept = pages[0].evidence;
    expect(kept).toMatchObject({
      console: ['Oh 1'],
      failedRequests: [{ url: 'https://site.test/gone.png', reason: 'status 404' }],
    });
    expect(String(await evidence.read(kept.html))).toContain('<h1>Stuck</h1>');
    expect((await evidence.read(kept.screenshot)).toString('latin1', 6, 10)).toBe('JFIF');
  });

  it('that answers with an error has that page as its evidence, however slowly it comes', async () => {
    const { url } = await listen((_, response) => {
      response.writeHead(404, { 'content-type': 'text/html' }).write(`<!--${' '.repeat(2000)}-->`);
      setTimeout(() => response.end(html('<h1>Gone</h1>')), 700);
    });
    const { evidence: kept } = await page(null, { url });
    expect(String(await evidence.read(kept.html))).toContain('<h1>Gone</h1>');
    expect(kept.screenshot).toMatch(/^[\da-f]{64}$/);
  });

  it('with a service worker is cold and throttled in every sample', async () => {
    const worker = `oninstall = (e) => e.waitUntil(caches.open('v').then((c) => c.addAll(['/', '/a.css'])).then(() => skipWaiting()));
      onactivate = (e) => e.waitUntil(clients.claim()); onfetch = (e) => e.respondWith(caches.match(e.request).then((r) => r || fetch(e.request)));`;
    const head = `<script>navigator.serviceWorker.register('/sw.js')</script><link rel="stylesheet" href="/a.css">`;
    const { metrics, transferBytes } = await page(
      { 'index.html': html(undefined, head), 'sw.js': worker, 'a.css': padding(40_000) },
      { ...MOBILE, samples: 3 },
    );
    // The handshakes, a round trip for each file, and the stylesheet's bytes.
    expect(Math.min(...metrics.lcp.samples)).toBeGreaterThan(4.5 * 150 + 190);
    expect(transferBytes.stylesheet).toBeGreaterThan(40_000);
  });

  it('with 500 KB of compressible script reports the compressed size', async () => {
    const files = {
      'index.html': html(undefined, '<script src="/a.js"></script>'),
      'a.js': padding(10_000) + '\n// again'.repeat(55_000),
    };
    const sizes = [await page(files), await page(files, { compression: 'none' })].map(({ transferBytes }) =>
      Math.round(transferBytes.script / 10_000),
    );
    expect(sizes).toEqual([1, 51]);
  });

  it('gets files with odd names, and ranges of them', async () => {
    const names = ['a b', 'é', '日本語', 'a&b', 'c++', '100%', 'C#'];
    const ranges = {
      'bytes=2-4': '206 3',
      'bytes=-10': '206 10',
      'bytes=0-0': '206 1',
      'bytes=90-': '206 10',
      'bytes=200-': '416 0',
    };
    const script = `<script type="module">const seen = [];
      for (const range of ${JSON.stringify(Object.keys(ranges))}) {
        const reply = await fetch('/v.mp4', { headers: { range }, cache: 'no-store' });
        seen.push(reply.status + ' ' + (await reply.arrayBuffer()).byteLength);
      }
      throw new Error(seen.join());</script>`;
    const files = Object.fromEntries(
      names.flatMap((name) => [
        [
          `${name}/index.html`,
          html(undefined, `<link rel="stylesheet" href="${encodeURIComponent(name)}.css">`),
        ],
        [`${name}/${name}.css`, 'a{}'],
      ]),
    );
    const { pages } = await audit({ ...files, 'index.html': html(`Hi${script}`), 'v.mp4': noise(100) });
    expect(warning(pages[0], 'script-error')).toContain(Object.values(ranges).join());
    expect(pages.slice(1).map((result) => [result.requests.stylesheet, ...codes(result)])).toEqual(
      names.map(() => [1]),
    );
  });
});
