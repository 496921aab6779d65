import { expect, it } from 'vitest';
import { auditOnce } from '../../src/pipeline/one-shot.js';
import { folder } from '../support/files.js';
import { needs } from '../support/needs.js';
import { busy, html, noise, padding, paragraphs, pngImage } from '../support/pages.js';
import { never, useServices } from '../support/services.js';
import { NARROW } from '../support/sites.js';

const profiles = { ...NARROW.profiles, distant: { ...NARROW.profiles.narrow, latencyMs: 400 } };

/** Takes 2 s on the narrow profile. */
const DOWNLOAD = { 'data.bin': noise(400_000) };
const downloading = (then = '') =>
  html(`<button>Go</button>${paragraphs(20)}<script>
    const began = performance.now();
    fetch('/data.bin').then((reply) => reply.blob()).then(() => { ${then} });
  </script>`);

needs('browser')("a page's later loads", () => {
  const { servicesFor } = useServices();
  const measure = async (files, site = {}) => {
    const dir = folder(files);
    const services = servicesFor({ pages: ['/'], profiles: ['narrow'], samples: 2, ...site }, dir, {
      profiles,
    });
    const { report, records } = await auditOnce(services, services.config.sites[0], dir, never);
    const { samples } = [...records.values()][0].measurement;
    return { loads: report.loads, samples, unthrottled: samples.map((sample) => 'hurriedEndMs' in sample) };
  };
  const fileOf = ({ resources }, name) => resources.find(({ url }) => url === name);

  it('get the files that changed no metric without throttling, and report them as the first load did', async () => {
    const { loads, samples, unthrottled } = await measure({ 'index.html': downloading(), ...DOWNLOAD });
    const [first, second] = samples.map((sample) => fileOf(sample, '/data.bin'));
    expect([loads, unthrottled]).toEqual([2, [false, true]]);
    expect(samples[1].hurriedEndMs).toBeLessThan(second.endMs);
    expect(Math.abs(second.endMs - second.startMs - (first.endMs - first.startMs))).toBeLessThanOrEqual(2);
    expect(Math.abs(second.transferBytes - first.transferBytes)).toBeLessThan(200);
    expect(samples[1].asked).toEqual(samples[0].asked);
  });

  const banner = `document.body.insertAdjacentHTML('afterbegin', '<div style="height:200px"></div>')`;
  it.each([
    [
      'the largest paint',
      { 'index.html': html('Hi<img src="/a.png" width="500" height="500">'), 'a.png': pngImage(300_000) },
    ],
    ['a shift', { 'index.html': downloading(banner), ...DOWNLOAD }],
    ['a long task', { 'index.html': downloading(busy(100)), ...DOWNLOAD }],
    ['a script', { 'index.html': html('Hi<script async src="/a.js"></script>'), 'a.js': padding(300_000) }],
    ['a frame', { 'index.html': `${downloading()}<iframe srcdoc="Hi"></iframe>`, ...DOWNLOAD }],
    ['steps', { 'index.html': downloading(), ...DOWNLOAD }, { steps: [{ click: 'button' }] }],
  ])('stay throttled for %s', async (_, files, site = {}) => {
    expect(await measure(files, site)).toMatchObject({ loads: 2, unthrottled: [false, false] });
  });

  it.each([
    [
      'paints',
      `document.body.insertAdjacentHTML('beforeend', '<h1 style="position:fixed;top:0;font-size:150px">Big</h1>')`,
    ],
    ['shifts', banner],
    ['blocks', busy(100)],
    ['asks for more', `fetch('/index.html?more')`],
  ])('are made again, throttled, if the page %s only on a fast network', async (_, code) => {
    const files = {
      'index.html': downloading(`if (performance.now() - began < 1900) { ${code} }`),
      ...DOWNLOAD,
    };
    const { loads, unthrottled, samples } = await measure(files);
    expect([loads, unthrottled]).toEqual([3, [false, false]]);
    expect(samples[1]).toMatchObject({ metrics: { cls: 0 }, lcp: { element: samples[0].lcp.element } });
    expect(samples[1].resources).toHaveLength(2);
  });

  it('request their files as a new browser does, though the first ones showed it a slow network', async () => {
    const sheets = ['a', 'b', 'c', 'd', 'e'];
    const files = {
      'index.html': html(
        '<h1>Hi</h1><script defer src="/small.js"></script>',
        sheets.map((name) => `<link rel="stylesheet" href="/${name}.css">`).join(''),
      ),
      ...Object.fromEntries(sheets.map((name) => [`${name}.css`, padding(15_000)])),
      'small.js': '1',
    };
    const { samples } = await measure(files, { profiles: ['distant'], samples: 3 });
    // A browser that takes the network for a slow one holds the script back until the stylesheets are there.
    const overtook = samples.map(
      (sample) => fileOf(sample, '/small.js').endMs < fileOf(sample, '/e.css').endMs,
    );
    expect(overtook).toEqual([true, true, true]);
  });
});
