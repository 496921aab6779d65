import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { needs } from '../support/needs.js';
import { afterPaint, busy, html, pngImage } from '../support/pages.js';
import { warning } from '../support/reports.js';
import { LINKS, route, ROUTED_SITE, routedPage, router, SOFT } from '../support/routed-site.js';
import { useServices } from '../support/services.js';

const LIBRARY = readFileSync(
  new URL('../../node_modules/web-vitals/dist/web-vitals.attribution.iife.js', import.meta.url),
);
const OBSERVE = `<script src="/web-vitals.js"></script><script>
  window.library = {};
  for (const on of [webVitals.onLCP, webVitals.onFCP, webVitals.onCLS, webVitals.onINP])
    on(({ name, value, attribution }) => {
      // The library counts a tap towards the page that it leaves.
      if (name === 'INP' && value < library.inp) return;
      library[name.toLowerCase()] = value;
      if (name === 'INP') library.processingDuration = attribution.processingDuration;
    }, { reportAllChanges: true, reportSoftNavs: true, durationThreshold: 16 });
</script>`;

// The library reports when the page is idle. An uncaught error carries its values into the page's warnings.
const REPORT = `() => {
  window.reporting ??= requestIdleCallback(() => requestIdleCallback(() => {
    reportError(new Error(JSON.stringify(library)));
    window.reported = true;
  }));
  return window.reported;
}`;

needs('browser')('in the same load as the web-vitals library', () => {
  const { audit, page } = useServices();

  /** Loads a page once, and expects both to give the same LCP, CLS and INP, up to our rounding. */
  const expectAgreement = async (body, { files = {}, steps = [] } = {}) => {
    const result = await page(
      { 'index.html': html(OBSERVE + body), 'web-vitals.js': LIBRARY, ...files },
      { steps: [...steps, { waitFor: { function: REPORT } }] },
    );
    return agreeing(result);
  };

  const agreeing = (result) => {
    expect(result.error).toBeNull();
    const library = JSON.parse(/\{.*\}/.exec(warning(result, 'script-error'))[0]);
    const { lcp, fcp, cls, inp } = result.metrics;
    expect([lcp.median, fcp.median]).toEqual([Math.round(library.lcp), Math.round(library.fcp)]);
    expect(cls.median).toBeCloseTo(library.cls, 3);
    expect(inp?.median).toBe(library.inp);
    if (inp)
      expect(Math.abs(result.inp.parts.processingDuration - library.processingDuration)).toBeLessThan(1.5);
    return result;
  };

  it('all agree for a route change, whose image and shift come late', async () => {
    const late = `setTimeout(() => {
      main.insertAdjacentHTML('afterbegin', '<img src="/hero.png" width="900" height="600">');
      main.firstChild.onload = () => setTimeout(() => (window.isShown = true), 300);
    }, 700)`;
    const files = {
      ...ROUTED_SITE,
      'index.html': routedPage(LINKS, OBSERVE),
      'guide/route.js': route(late),
      'assets/router.js': router(busy(100)),
      'hero.png': pngImage(200_000),
      'web-vitals.js': LIBRARY,
    };
    const waitFor = { function: `() => window.isShown && (${REPORT})()` };
    const { journeys } = await audit(files, { pages: ['/plain/'], journeys: [{ ...SOFT, waitFor }] });
    const { lcp, metrics } = agreeing(journeys[0]);
    expect([lcp.url, metrics.cls.median > 0]).toEqual(['/hero.png', true]);
  });

  it('LCP agrees for text that appears after the first paint', async () => {
    const heading = `document.body.insertAdjacentHTML('beforeend', '<h1>A much larger heading</h1>')`;
    const { lcp, metrics } = await expectAgreement(`<p>Small</p>${afterPaint(200, heading)}`);
    expect(lcp.element).toBe('h1');
    expect(metrics.lcp.median).toBeGreaterThan(metrics.fcp.median);
  });

  it('LCP agrees for an image', async () => {
    const files = { 'hero.png': pngImage(40_000) };
    const { lcp } = await expectAgreement('<p>Small</p><img src="/hero.png" width="300" height="200">', {
      files,
    });
    expect(lcp.url).toBe('/hero.png');
  });

  it('CLS agrees on the worst of several session windows', async () => {
    const shift = (ms, top) => afterPaint(ms, `document.querySelector('main').style.top = '${top}px'`);
    const box =
      '<main style="position:absolute;left:0;top:0;width:100%;height:300px;background:teal">Text</main>';
    const { metrics } = await expectAgreement(
      box + shift(600, 50) + shift(2000, 250) + shift(2300, 450) + shift(3700, 550),
    );
    // Each shift of the second window sweeps 500 of 1,080 rows and moves by 200 of 1,920 px.
    expect(metrics.cls.median).toBeCloseTo(2 * (500 / 1080) * (200 / 1920), 2);
  });

  it('INP agrees on the slowest click', async () => {
    const { metrics } = await expectAgreement(`<p>Quick</p><button onclick="${busy(250)}">Slow</button>`, {
      steps: [{ click: 'p' }, { click: 'button' }, { click: 'p' }],
    });
    expect(metrics.inp.median).toBeGreaterThanOrEqual(248);
  });
});
