import { expect, it } from 'vitest';
import { needs } from '../support/needs.js';
import { busy, html, padding, paragraphs, pngImage } from '../support/pages.js';
import { codes, warning } from '../support/reports.js';
import { listen } from '../support/servers.js';
import { useServices } from '../support/services.js';

const { audit, page } = useServices();
const MOBILE = { profiles: ['mobile'] };
const HERO = '<img id="hero" src="/hero.png" width="400" height="400">';

// Times are checked only against what the emulated network and the page's own timers make certain.
needs('browser')('a load', () => {
  it('is throttled, first byte included, and splits LCP into its parts', async () => {
    const result = await page(
      { 'index.html': html(`<h1>Title</h1>${HERO}`), 'hero.png': pngImage(200_000) },
      MOBILE,
    );
    const { lcp, fcp, ttfb, cls, inp } = result.metrics;
    expect(ttfb.median).toBeGreaterThanOrEqual(3.5 * 150);
    expect(fcp.median).toBeGreaterThan(ttfb.median);
    expect([cls.median, inp]).toEqual([0, null]);
    expect(result.lcp).toMatchObject({
      element: 'img#hero',
      url: '/hero.png',
      lazy: false,
      parts: { firstByte: ttfb.median },
    });
    // One round trip, and 200,000 bytes at 209,715 a second.
    expect(result.lcp.parts.loadDuration).toBeGreaterThanOrEqual(1100);
    expect(Object.values(result.lcp.parts).reduce((a, b) => a + b)).toBe(lcp.median);
    expect(result.warnings).toEqual([]);
  });

  it('is cold every time, and counts bytes and requests by type', async () => {
    const head = '<link rel="stylesheet" href="a.css"><script src="a.js"></script>';
    const files = {
      'index.html': html(HERO + HERO, head),
      'a.css': padding(10_000),
      'a.js': padding(20_000),
      'hero.png': pngImage(40_000),
    };
    const report = await audit(files, { samples: 3 });
    const [{ requests, transferBytes, metrics }] = report.pages;
    expect([report.loads, report.probes, metrics.lcp.samples.length]).toEqual([4, 1, 3]);
    expect(requests).toMatchObject({
      total: 4,
      document: 1,
      stylesheet: 1,
      script: 1,
      image: 1,
      'third-party': 0,
    });
    for (const [type, size] of Object.entries({ stylesheet: 10_000, script: 20_000, image: 40_000 })) {
      expect(transferBytes[type]).toBeGreaterThan(size);
      expect(transferBytes[type]).toBeLessThan(size * 1.1);
    }
  });

  it('uses each profile, custom ones too', async () => {
    const script =
      'fetch(`/seen/${innerWidth}-${devicePixelRatio}-${navigator.maxTouchPoints > 0}-${/Mobile/.test(navigator.userAgent)}`)';
    const profiles = { tablet: { extends: 'desktop', width: 800, scale: 2 } };
    const { pages } = await audit(
      { 'index.html': html(`Hello<script>${script}</script>`) },
      { profiles: ['mobile', 'desktop', 'tablet'] },
      { profiles },
    );
    expect(pages.map((result) => /seen\/(\S+)/.exec(warning(result, 'missing-resource'))[1])).toEqual([
      '412-1.75-true-true',
      '1350-1-false-false',
      '800-2-false-false',
    ]);
  });

  it.each([
    ['a timer', 'setTimeout(show, 2000)'],
    ['a chain of timers', 'setTimeout(() => setTimeout(show, 1000), 1000)'],
    [
      'an interval',
      'let ticks = 0; const id = setInterval(() => ++ticks === 4 && (clearInterval(id), show()), 500)',
    ],
    [
      'animation frames',
      'const end = performance.now() + 2000; (function step() { performance.now() < end ? requestAnimationFrame(step) : show() })()',
    ],
    ['the end of an animation', 'document.body.animate({ color: ["red", "blue"] }, 2100).onfinish = show'],
  ])('waits for a hero that %s inserts 2 s after load', async (_name, code) => {
    const script = `const show = () => document.body.insertAdjacentHTML('beforeend', '${HERO}'); onload = () => { ${code} };`;
    const result = await page({
      'index.html': html(`<p>Soon</p><script>${script}</script>`),
      'hero.png': pngImage(20_000),
    });
    expect(result.lcp.element).toBe('img#hero');
    expect(result.metrics.lcp.median).toBeGreaterThanOrEqual(2000);
  });

  it('sees in every load what an untracked timer added just after the load event in the first', async () => {
    const script = `const worker = new Worker('/w.js'); worker.onmessage = () => document.body.insertAdjacentHTML('afterbegin', '<h1>A late and much larger heading</h1>')`;
    const files = {
      'index.html': html(`<p>Small</p><script>${script}</script>`),
      'w.js': 'setTimeout(() => postMessage(0), 100)',
    };
    const { cls } = (await page(files, { samples: 4 })).metrics;
    expect([cls.median > 0, new Set(cls.samples).size]).toEqual([true, 1]);
  });

  it('does not wait for a timer that was cleared or is far off', async () => {
    const script =
      'clearTimeout(setTimeout(() => {}, 4000)); setTimeout(() => {}, 60000); setInterval(() => {}, 60000);';
    // An idle page would have to be held for the 5 s horizon to run into this timeout.
    const result = await page(
      { 'index.html': html(`Hello<script>${script}</script>`) },
      { timeout: '4900ms' },
    );
    expect(result.error).toBeNull();
  });

  it('counts long tasks after first paint as TBT, and none before it', async () => {
    const after = `new PerformanceObserver(() => setTimeout(() => { ${busy(350)} }, 100)).observe({ type: 'largest-contentful-paint', buffered: true })`;
    const { metrics } = await page({
      'index.html': html(`<h1>Hello</h1><script>${after}</script>`, `<script>${busy(3000)}</script>`),
    });
    expect(metrics.tbt.median).toBeGreaterThanOrEqual(299);
    expect(metrics.tbt.median).toBeLessThan(2950);
  });

  it('gives the CLS that the definition gives', async () => {
    const script = 'setTimeout(() => (box.style.top = "480px"), 1000)';
    const body = `<div id="box" style="position:absolute;top:0;left:0;width:1920px;height:540px;background:#ccc">${paragraphs(1)}</div><script>${script}</script>`;
    // The box sweeps 1,020 of 1,080 rows and moves a quarter of the screen's longer side.
    expect((await page({ 'index.html': html(body) })).metrics.cls.median).toBeCloseTo(
      (1020 / 1080) * 0.25,
      3,
    );
  });

  it('serves the site at its production URL, over HTTP/2', async () => {
    const script = `fetch('seen/' + location.host + '/' + performance.getEntriesByType('navigation')[0].nextHopProtocol)`;
    const files = {
      'index.html': html(
        `Hello<script>${script}</script>`,
        '<link rel="stylesheet" href="https://www.site.example/repo/app.css">',
      ),
      'app.css': padding(5000),
    };
    const result = await page(files, { url: 'https://www.site.example/repo/' });
    expect(warning(result, 'missing-resource')).toBe(
      'These could not be loaded: /repo/seen/www.site.example/h2 (404).',
    );
    expect(result.transferBytes.stylesheet).toBeGreaterThan(5000);
  });

  it('serves a site whose production URL is plain HTTP', async () => {
    const files = {
      'index.html': html('Hello', '<link rel="stylesheet" href="http://localhost:1313/a.css">'),
      'a.css': 'p{}',
    };
    expect(await page(files, { url: 'http://localhost:1313/' })).toMatchObject({
      requests: { stylesheet: 1 },
      warnings: [],
      error: null,
    });
  });

  it("blocks other hosts, this machine's own included, and lists them", async () => {
    const other = await listen((_request, response) => response.end());
    let connections = 0;
    other.server.on('connection', () => connections++);
    const script = `fetch('${other.url}/a').catch(() => {}); new WebSocket('ws://${other.host}/'); new Worker('/w.js')`;
    const body = `Hello<img src="https://${other.host}/a.png"><script src="https://cdn.example/a.js"></script><script>${script}</script>`;
    const result = await page(
      { 'index.html': html(body), 'w.js': `fetch('${other.url}/b').catch(() => {})` },
      { url: 'http://localhost:1313/' },
    );
    expect(codes(result)).toEqual(['blocked-hosts']);
    expect(warning(result, 'blocked-hosts')).toContain(`${other.host}, cdn.example.`);
    expect(connections).toBe(0);
  });

  it('fails for one page alone', async () => {
    const report = await audit(
      { 'index.html': html(), '404.html': html(), 'a.zip': 'PK' },
      { pages: ['/gone/', '/a.zip', '/'] },
    );
    expect(report.verdict).toBe('error');
    expect(report.pages.map(({ status, error }) => [status, error?.code])).toEqual([
      ['error', 'http-status'],
      ['error', 'navigation-failed'],
      ['measured', undefined],
    ]);
    expect(report.pages[0]).toMatchObject({ metrics: { lcp: null, cls: null }, transferBytes: null });
  });

  it('measures a live site', async () => {
    const live = await listen((_request, response) =>
      setTimeout(() => response.writeHead(200, { 'content-type': 'text/html' }).end(html()), 400),
    );
    expect((await page(null, { url: live.url })).metrics.ttfb.median).toBeGreaterThanOrEqual(399);
  });
});
