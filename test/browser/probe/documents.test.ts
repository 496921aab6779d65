// Probes that go beyond one document's own requests: journeys, pages that forward, and service workers.
import { describe, expect, it } from 'vitest';
import { workIn } from '../../../src/model/probe.js';
import { needs } from '../../support/needs.js';
import { busy, html, padding, paragraphs, pngImage } from '../../support/pages.js';
import { useProbes } from '../../support/probes.js';
import { HARD, LINKS, route, ROUTED_SITE, routedPage, router, SOFT } from '../../support/routed-site.js';

const RTT_MS = 150;
const roundTripsOf = ({ sample }) => Math.floor(sample.metrics.lcp / RTT_MS);
const urlsOf = ({ resources }) => resources.map(({ url }) => url);

needs('browser')('a probe', () => {
  const probe = useProbes();

  describe('of a journey', () => {
    const travel = async (journey, ...changes) => {
      const versions = changes.map((files) => ({ ...ROUTED_SITE, ...files }));
      return probe(versions, {}, journey);
    };
    const onClick = (code) => ({ 'assets/router.js': router(code), 'a.txt': 'a', 'b.txt': 'b' });
    const CACHED = { _headers: '/*.js\n  Cache-Control: max-age=600' };

    it('counts the round trips and the timers after the tap', async () => {
      const { probes } = await travel(
        SOFT,
        onClick(`await Promise.all([fetch('/a.txt'), fetch('/b.txt')]);`),
        onClick(`await fetch('/a.txt'); await fetch('/b.txt');`),
        onClick(`await new Promise((done) => setTimeout(done, 60));`),
      );
      const [together, inTurn, delayed] = probes;
      expect([together, inTurn].map(roundTripsOf)).toEqual([2, 3]);
      expect(delayed.sample).toMatchObject({
        journey: { navigation: 'soft' },
        lcp: { element: 'main > h1' },
      });
      expect(delayed.sample.metrics.lcp).toBeCloseTo(60 + 20 + RTT_MS, -1.5);
    });

    it('ties what a timer shows to the tap, and counts a shift only if it comes late', async () => {
      const banner = `main.insertAdjacentHTML('beforebegin', '<div style="height:300px"></div>')`;
      const { probes } = await travel(
        SOFT,
        ...[100, 800].map((ms) => ({
          'guide/route.js': route(
            `setTimeout(() => { ${banner}; main.insertAdjacentHTML('beforeend', '<h2 style="font-size:60px">The later and larger text</h2>') }, ${ms})`,
          ),
        })),
      );
      const [early, late] = probes.map(({ sample }) => sample.metrics);
      expect([late.lcp - early.lcp, early.cls, late.cls > 0]).toEqual([700, 0, true]);
    });

    it('gives a full load the open connection, and the cache as far as the headers allow', async () => {
      const under = (policy) => ({
        _headers: `/assets/*\n  Cache-Control: ${policy}`,
        'assets/site.css': padding(60_000),
      });
      const { probes } = await travel(HARD, under('max-age=600'), under('no-cache'), under('no-store'));
      expect(probes.map(roundTripsOf)).toEqual([1, 2, 4]);
      expect(probes.map(({ sample }) => sample.resources[1]?.repeat)).toEqual([
        undefined,
        'revalidated',
        'downloaded',
      ]);
    });

    it('counts the work of the second document, and not that of the first', async () => {
      const working = (body, ms) => routedPage(`${body}<script>${busy(ms)}</script>`);
      const { probes } = await travel(HARD, {
        'index.html': working(LINKS, 700),
        'plain/index.html': working('<h1>Plain</h1>', 300),
      });
      expect(workIn(probes[0], 'tbt', 0)).toBeCloseTo(250, -1);
    });

    it('waits for what is left of a prefetch', async () => {
      const heavy = { ...CACHED, 'guide/route.js': route() + padding(80_000) };
      const hint = '<link rel="prefetch" href="/guide/route.js">';
      const onTouch = `<script>ontouchstart = () => document.head.insertAdjacentHTML('beforeend', '${hint}')</script>`;
      const { probes } = await travel(
        SOFT,
        ...[hint, onTouch, ''].map((head) => ({ ...heavy, 'index.html': routedPage(LINKS, head) })),
      );
      const [ahead, touched, never] = probes.map(({ sample }) => sample.metrics.lcp);
      expect(ahead).toBeLessThan(20);
      expect(never - touched).toBeCloseTo(80, -1.5);
    });

    it.each([SOFT, HARD])(
      'puts a slower click handler into the INP of a $name navigation',
      async (journey) => {
        const listener = (ms) => ({
          'index.html': routedPage(`${LINKS}<script>onclick = () => { ${busy(ms)} }</script>`),
        });
        const { compareAlone } = await travel(journey, listener(0), listener(300));
        const { delta } = compareAlone().estimates.find(({ metric }) => metric === 'inp');
        expect(delta).toBeCloseTo(300, -1);
      },
    );

    it('takes steps on its own clock', async () => {
      const menu = `<button onclick="setTimeout(() => (nav.hidden = false), 400)">Menu</button><div id="nav" hidden>${LINKS}</div>`;
      const steps = [{ click: 'button' }, { click: '[data-reload]' }];
      const { probes } = await travel({ steps }, { 'index.html': routedPage(menu) });
      expect([probes[0].sample.journey.arrivedAt, roundTripsOf(probes[0])]).toEqual(['/plain/', 2]);
    });

    it('is answered by a service worker, from its cache or over the link', async () => {
      const withWorker = (precached) => ({
        'index.html': routedPage(`${LINKS}<script>navigator.serviceWorker.register('/sw.js')</script>`),
        'sw.js': `oninstall = (event) => event.waitUntil(caches.open('a').then((cache) => cache.addAll(${JSON.stringify(precached)})));
          onactivate = () => clients.claim();
          onfetch = (event) => event.respondWith(caches.match(event.request).then((hit) => hit ?? fetch(event.request)));`,
      });
      const soft = await travel(SOFT, withWorker(['/guide/route.js']), withWorker([]));
      const hard = await travel(
        HARD,
        withWorker(['/plain/', '/assets/site.css', '/assets/router.js']),
        withWorker([]),
      );
      expect([...soft.probes, ...hard.probes].map(roundTripsOf)).toEqual([0, 1, 0, 2]);
    });
  });

  it('follows a page that forwards, and counts from the first navigation', async () => {
    const forwarding = (head) => ({ 'index.html': html('', head), 'en/index.html': html(paragraphs(2)) });
    const { probes } = await probe([
      { 'index.html': html(paragraphs(2)) },
      forwarding(`<script>location.replace('/en/')</script>`),
      forwarding('<meta http-equiv="refresh" content="0; url=/en/">'),
      forwarding(`<script>setTimeout(() => location.replace('/en/'), 1500)</script>`),
    ]);
    expect(probes.map(roundTripsOf)).toEqual([4, 5, 5, 15]);
    expect(urlsOf(probes[3].sample)).toEqual(['/', '/en/']);
  });

  it('counts an image that is answered with a page at its compressed size, as a timed load does', async () => {
    const page = html(`<img src="/gone.png">${'<p>The same words again</p>'.repeat(800)}`);
    const { probes, time } = await probe([{ 'index.html': page, _redirects: '/* /index.html 200' }], {
      hosting: 'netlify',
    });
    for (const { resources } of [probes[0].sample, await time(0)])
      expect(resources.find(({ url }) => url === '/gone.png').transferBytes).toBeLessThan(1000);
  });

  it('ends for a service worker that fails, and for one whose precache outlasts a load', async () => {
    const withWorker = (files) => ({
      'index.html': html(
        `<p>Hello</p><script>navigator.serviceWorker.register('/sw.js').catch(() => {})</script>`,
      ),
      'map.bin': padding(500_000),
      ...files,
    });
    const { probes } = await probe(
      [
        {},
        { 'sw.js': 'throw new Error()' },
        { 'sw.js': `importScripts('https://blocked.example/workbox.js')` },
        {
          'sw.js': `oninstall = (event) => event.waitUntil(caches.open('a').then((cache) => cache.add('/gone')))`,
        },
        {
          'sw.js': `const fill = async () => { for (let n = 0; ; n++) await (await fetch('/map.bin?' + n)).blob() }; oninstall = (event) => event.waitUntil(fill())`,
        },
      ].map(withWorker),
    );
    expect(probes.map(({ sample, because }) => because ?? sample.resources.at(-1).outcome)).toEqual([
      'failed',
      'ok',
      'blocked',
      'failed',
      'unfinished',
    ]);
  });

  it("shares the link with a service worker's precache, as a timed load does", async () => {
    const hero = `setTimeout(() => (document.body.innerHTML = '<img src="/hero.png" width="380" height="260">'), 400)`;
    const siteWith = (code) => ({
      'index.html': html(`<p>Hello</p><script>${code}; ${hero}</script>`),
      'hero.png': pngImage(20_000),
      'sw.js': `importScripts('/list.js'); oninstall = (event) => event.waitUntil(caches.open('a').then((cache) => cache.addAll(list)))`,
      'list.js': `list = ['/map.bin']`,
      'map.bin': padding(150_000),
    });
    const { probes, time } = await probe(['', `navigator.serviceWorker.register('/sw.js')`].map(siteWith));
    const [alone, shared] = probes.map(({ sample }) => sample);
    expect(shared.metrics.lcp - alone.metrics.lcp).toBeGreaterThan(400);
    for (const sample of [shared, await time(1)]) {
      expect(urlsOf(sample).sort()).toEqual(['/', '/hero.png', '/list.js', '/map.bin', '/sw.js']);
      expect(sample.asked).toEqual(expect.arrayContaining(['/sw.js', '/map.bin']));
    }
  });
});
