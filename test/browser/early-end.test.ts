import { expect, it } from 'vitest';
import { auditOnce } from '../../src/pipeline/one-shot.js';
import { folder } from '../support/files.js';
import { needs } from '../support/needs.js';
import { busy, html, noise, padding, paragraphs, pngImage } from '../support/pages.js';
import { never, useServices } from '../support/services.js';
import { NARROW } from '../support/sites.js';

const profiles = { ...NARROW.profiles, distant: { ...NARROW.profiles.narrow, rttMs: 400 } };

/** Takes 2 s on the narrow profile. */
const DOWNLOAD = { 'data.bin': noise(400_000) };
const downloading = (then = '') =>
  html(`<button>Go</button>${paragraphs(20)}<script>
    const began = performance.now();
    fetch('/data.bin').then((reply) => reply.blob()).then(() => { ${then} });
  </script>`);

const BANNER = `document.body.insertAdjacentHTML('afterbegin', '<div id="banner" style="height:200px"></div>')`;

needs('browser')("a probed page's timed loads", () => {
  const { servicesFor } = useServices();
  const measure = async (files, site = {}) => {
    const dir = folder(files);
    const services = servicesFor({ pages: ['/'], profiles: ['narrow'], samples: 2, ...site }, dir, {
      profiles,
    });
    const { report, records } = await auditOnce(services, services.config.sites[0], dir, never);
    return { report, samples: [...records.values()][0].measurement.samples };
  };
  const fileOf = ({ resources }, name) => resources.find(({ url }) => url === name);

  /** Returns a full load, once the loads that may end early have reported the same. One sample gets no probe. */
  async function expectSameAsFull(files) {
    const [probed, unprobed] = [await measure(files), await measure(files, { samples: 1 })];
    expect([probed, unprobed].map(({ report }) => [report.loads, report.probes])).toEqual([
      [3, 1],
      [1, 0],
    ]);
    const [full] = unprobed.samples;
    const factsOf = ({ metrics, lcp, resources, asked, warnings }) => ({
      cls: metrics.cls,
      lcp: [lcp.element, lcp.url],
      requests: resources.map(({ url, outcome }) => `${url} ${outcome}`),
      asked,
      warnings,
    });
    for (const sample of probed.samples) {
      expect(factsOf(sample)).toEqual(factsOf(full));
      for (const { url, transferBytes } of full.resources)
        expect(Math.abs(fileOf(sample, url).transferBytes - transferBytes), url).toBeLessThan(200);
    }
    return [full, ...probed.samples];
  }

  it('do not wait for a download that changes no metric, and still report it', async () => {
    const files = { 'index.html': downloading(), 'data.bin': noise(1_600_000) };
    const { report, samples } = await measure(files, { samples: 3 });
    // Each full load would take 8 s.
    expect(report.timings.audit).toBeLessThan(3 * 8000);
    for (const sample of samples) {
      expect([fileOf(sample, '/data.bin').outcome, sample.warnings]).toEqual(['ok', []]);
      expect(fileOf(sample, '/data.bin').transferBytes).toBeGreaterThan(1_600_000);
    }
  });

  it.each([
    ['a download that changes nothing', { 'index.html': downloading(), ...DOWNLOAD }, () => true],
    [
      'a late largest paint',
      { 'index.html': html('Hi<img src="/a.png" width="500" height="500">'), 'a.png': pngImage(300_000) },
      ({ lcp }) => lcp > 1400,
    ],
    ['a late shift', { 'index.html': downloading(BANNER), ...DOWNLOAD }, ({ cls }) => cls > 0.1],
    ['a late long task', { 'index.html': downloading(busy(200)), ...DOWNLOAD }, ({ tbt }) => tbt >= 145],
    [
      'a banner that is shown only while a fetch is pending',
      {
        'index.html':
          downloading('clearTimeout(window.slow)') +
          `<script>window.slow = setTimeout(() => { ${BANNER} }, 1200)</script>`,
        ...DOWNLOAD,
      },
      ({ cls }) => cls > 0.1,
    ],
  ])('report the same as a full load for %s', async (_, files, isShown) => {
    for (const { metrics } of await expectSameAsFull(files)) expect(metrics).toSatisfy(isShown);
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
    // A browser that takes the network for a slow one holds the script back until the stylesheets are there,
    // and it then comes a round trip after them.
    const keptUp = samples.map(
      (sample) => fileOf(sample, '/small.js').endMs < fileOf(sample, '/e.css').endMs + 200,
    );
    expect(keptUp).toEqual([true, true, true]);
  });
});
