import { expect, it } from 'vitest';
import { needs } from '../support/needs.js';
import { html, paragraphs, pngImage } from '../support/pages.js';
import { codes, warning } from '../support/reports.js';
import { useServices } from '../support/services.js';

const LATE = `document.body.insertAdjacentHTML('beforeend', '<h2 id="late">${'Late words. '.repeat(60)}</h2>')`;
const small = (rest) => html(`<p>Hi</p>${rest}`);
const HERO = { 'hero.png': pngImage(90_000) };
const QUICK_PHONE = { extends: 'mobile', rttMs: 0, download: null, upload: null, cpuSlowdown: 1 };

needs('browser')("a visitor's device", () => {
  const { page } = useServices();
  const FACTS = `[matchMedia('(hover: hover) and (pointer: fine)').matches, screen.width, navigator.userAgentData.mobile, navigator.userAgentData.platform,
    navigator.platform, navigator.webdriver, navigator.language, new Date(0).toLocaleString(), matchMedia('(prefers-color-scheme: dark)').matches]`;

  it.each([
    [{ extends: 'desktop' }, 'true|1350|false|Linux|Linux x86_64|false|en-US|1/1/1970, 12:00:00 AM|false'],
    [
      { ...QUICK_PHONE, locale: 'de-DE', timeZone: 'Asia/Tokyo', colorScheme: 'dark', webdriver: true },
      'false|412|true|Android|Linux armv81|true|de-DE|1.1.1970, 09:00:00|true',
    ],
  ])('is what the page sees under %o', async (profile, expected) => {
    const files = { 'index.html': small(`<script>alert(${FACTS}.join('|'))</script>`) };
    const seen = warning(await page(files, { profiles: ['own'] }, { profiles: { own: profile } }), 'dialog');
    expect(/"(.*)"/.exec(seen)[1].replace(/\s/g, ' ')).toBe(expected);
  });
});

needs('browser')('what the visitor sees is measured', () => {
  const { page } = useServices();
  const BLIND = `performance.now = () => Date.now(); delete window.PerformanceObserver; performance.getEntriesByType = () => [];
    window.__vitalsdActivity = window.__vitalsdObserved = null; window.Map = window.Promise = window.requestAnimationFrame = undefined;`;

  it.each([
    [
      'a page that replaces the clock and the observers',
      { 'index.html': small(`<script>${BLIND} setTimeout(() => ${LATE}, 600)</script>`) },
    ],
    [
      'a worker that computes, and then waits',
      {
        'index.html': small(`<script>new Worker('/work.js').onmessage = () => ${LATE}</script>`),
        'work.js':
          'for (const end = performance.now() + 400; performance.now() < end; ); setTimeout(() => postMessage(1), 400)',
      },
    ],
    [
      'a redirect by script',
      {
        'index.html': small(`<script>setTimeout(() => location.replace('/en/'), 600)</script>`),
        'en/index.html': small(`<script>${LATE}</script>`),
      },
    ],
    [
      'a meta refresh',
      {
        'index.html': html('Wait', '<meta http-equiv="refresh" content="1; url=/en/">'),
        'en/index.html': small(`<script>${LATE}</script>`),
      },
    ],
  ])('for %s', async (_, files) => {
    // With two samples, a probe comes first and may end the loads early.
    const { lcp, metrics } = await page(files, { samples: 2 });
    expect([lcp.element, Math.min(...metrics.lcp.samples) >= 600]).toEqual(['h2#late', true]);
  });

  it.each([
    ['a frame', '<iframe src="/frame.html" width="400" height="400"></iframe>', 'iframe > img#hero'],
    [
      'no frame that is hidden or blocked',
      '<iframe src="/frame.html" style="position:absolute;top:5000px"></iframe><iframe src="https://video.example/" width="900" height="600"></iframe>',
      'p',
    ],
    [
      'an open shadow root',
      '<my-hero><template shadowrootmode="open"><img id="hero" src="/hero.png"></template></my-hero>',
      'my-hero >>> img#hero',
    ],
    [
      'text in a shadow root',
      `<my-hero><template shadowrootmode="open"><b>Hi</b><h2 id="big">${'Words '.repeat(99)}</h2></template></my-hero>`,
      'my-hero >>> h2#big',
    ],
    [
      'a closed shadow root',
      '<my-hero style="display:block"><template shadowrootmode="closed"><img src="/hero.png"></template></my-hero>',
      'my-hero',
    ],
  ])('with the LCP element named in %s', async (_, body, element) => {
    const files = {
      ...HERO,
      'index.html': small(body),
      'frame.html': html('<img id="hero" src="/hero.png">'),
    };
    expect((await page(files)).lcp.element).toBe(element);
  });

  it('or a warning names the policy or the service worker that kept it back', async () => {
    const app = {
      'index.html': html('<script src="/app.js"></script>'),
      'app.js': `document.body.innerHTML = '${paragraphs(1).replace(/\n/g, '')}'`,
    };
    const under = (policy) => page({ ...app, _headers: `/*\n  Content-Security-Policy: ${policy}` });
    expect(warning(await under('sandbox'), 'no-lcp')).toContain('"sandbox" without "allow-scripts"');
    expect(warning(await under('script-src https://www.example.com'), 'no-lcp')).toMatch(
      /Content Security Policy refused.*app\.js/,
    );
    const viaWorker = await page({
      'index.html': html(
        `<script>navigator.serviceWorker.register('/sw.js'); navigator.serviceWorker.ready.then(() => fetch('/virtual'))</script>`,
      ),
      'sw.js': `onfetch = (event) => event.respondWith(new Response('Hello'))`,
    });
    expect([codes(viaWorker).includes('service-worker-bypassed'), warning(viaWorker, 'no-lcp')]).toEqual([
      true,
      expect.stringContaining('service worker is bypassed'),
    ]);
  });
});
