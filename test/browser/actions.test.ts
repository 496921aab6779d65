import { expect, it } from 'vitest';
import { needs } from '../support/needs.js';
import { busy, html, pngImage } from '../support/pages.js';
import { warning } from '../support/reports.js';
import { useServices } from '../support/services.js';
import { FAR } from '../support/sites.js';

needs('browser')('waiting and acting', () => {
  const { page } = useServices();
  // A signal's timer is not tracked, so only a condition can keep the load open for this.
  const late = html(`<p class="spinner">Wait</p><script>
    (window.signal = AbortSignal.timeout(1500)).onabort = async () => {
      await fetch('/data.json');
      window.ready = true;
      document.body.innerHTML = '<h1 class="results">All of the results are here</h1>';
    };</script>`);
  const files = { 'index.html': late, 'data.json': '{}' };

  it.each([
    [{}, 'p.spinner'],
    [{ selector: '.results' }, 'h1.results'],
    [{ gone: '.spinner' }, 'h1.results'],
    [{ function: '() => window.ready' }, 'h1.results'],
    [{ response: '/data.json' }, 'h1.results'],
    [{ networkQuiet: '3s' }, 'h1.results'],
    [{ selector: 'body', function: 'window.ready' }, 'h1.results'],
  ])('for %o ends with %s', async (waitFor, element) => {
    expect((await page(files, { pages: [{ path: '/', waitFor }] })).lcp.element).toBe(element);
  });

  it.each([
    [{ waitFor: { selector: '.never' }, timeout: '3s' }, 'still waiting for ".never" to show'],
    [{ waitFor: { selector: '..' } }, '".." is not a CSS selector'],
    [{ steps: [{ scroll: 1 }, { press: 'Nothing' }] }, 'Step 2 failed'],
  ])('with %o fails, and says why', async (site, message) => {
    expect((await page({ 'index.html': html() }, site)).error.message).toContain(message);
  });

  it('answers dialogs by rule, dismisses the others, and records them', async () => {
    const script = `alert('Hi'); onbeforeunload = (e) => e.preventDefault();
      document.write('<h1 id="' + [confirm('Sure?'), confirm('Cookies?'), prompt('Name?')].join('-') + '">Hello</h1>')`;
    const result = await page(
      { 'index.html': html(`<script>${script}</script><a href="/other">Leave</a>`) },
      { dialogs: [{ message: 'Cookies' }, { type: 'prompt', text: 'Ada' }], steps: [{ click: 'a' }] },
    );
    expect(result.lcp.element).toBe('h1#false-true-Ada');
    expect(warning(result, 'dialog')).toMatch(
      /alert "Hi" \(dismissed\), beforeunload .* confirm "Cookies\?" \(accepted\)/,
    );
  });

  it('gives INP from steps, which leave the load metrics alone', async () => {
    const click = `${busy(300)} document.body.insertAdjacentHTML('afterbegin', '<h1 style=height:500px>A much larger heading</h1>'); fetch('/more')`;
    const files = { 'index.html': html(`<p>Small</p><input><button onclick="${click}">Go</button>`) };
    const steps = [
      { hover: 'p' },
      { type: 'input', text: 'ab' },
      { click: 'button' },
      { waitFor: { response: '/more', function: `document.querySelector('input').value === 'ab'` } },
    ];
    const { metrics, lcp, inp, requests, error } = await page(files, { steps });
    expect([error, lcp.element, metrics.cls.median, requests.total]).toEqual([null, 'p', 0, 1]);
    expect(metrics.inp.median).toBeGreaterThanOrEqual(296);
    expect([inp.element, inp.script.url, inp.parts.processingDuration >= 296]).toEqual(['button', '/', true]);
    expect(Object.values(inp.parts).reduce((a, b) => a + b)).toBe(metrics.inp.median);
    expect((await page(files, { steps: [{ click: 'p' }] })).metrics.inp.median).toBeLessThan(
      metrics.inp.median,
    );
    expect((await page(files, { steps: [{ hover: 'p' }] })).metrics.inp).toBeNull();
  });

  it('names what shifts during a scroll, apart from CLS', async () => {
    const body = `<div style="height:6000px">Top</div><img loading="lazy" src="/late.png"><p id="below" style="height:900px;background:teal">Text`;
    const result = await page(
      { 'index.html': html(body), 'late.png': pngImage(90_000) },
      { steps: [{ scroll: 5900 }], profiles: ['far'] },
      FAR,
    );
    expect([result.metrics.cls.median, result.scrollShifts.elements[0].element]).toEqual([0, 'p#below']);
    expect(warning(result, 'scroll-shift')).toMatch(/shifts the layout by 0\.\d+, .*p#below/);
  });

  it('scrolls an endless page no further than its cap', async () => {
    const endless = `<div style="height:3000px">Top</div><script>onscroll = () => document.body.append(document.querySelector('div').cloneNode())</script>`;
    const steps = [{ scrollToEnd: 6 }, { waitFor: { function: 'scrollY === 6 * innerHeight' } }];
    expect((await page({ 'index.html': html(endless) }, { steps })).error).toBeNull();
  });
});
