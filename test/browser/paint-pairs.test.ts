import { expect, it } from 'vitest';
import { compareFolders } from '../../src/pipeline/compare.js';
import { folder } from '../support/files.js';
import { needs } from '../support/needs.js';
import { html, padding, pngImage } from '../support/pages.js';
import { never, useServices } from '../support/services.js';
import { NARROW } from '../support/sites.js';

const BANNER = `document.body.insertAdjacentHTML('afterbegin', '<div style="height:200px"></div>')`;

/** Its text is painted first, its image 500 ms later, and a banner shifts both after the load event. */
const built = (css) =>
  folder({
    'index.html': html(
      `Hi<img src="/a.png" width="400" height="400"><script>onload = () => setTimeout(() => ${BANNER}, 500)</script>`,
      '<link rel="stylesheet" href="/site.css">',
    ),
    'a.png': pngImage(100_000),
    'site.css': css,
  });

needs('browser')('pairs that end at LCP', () => {
  const { servicesFor } = useServices();

  it('wait for the largest paint, and give the page no sample that lacks its later metrics', async () => {
    const sides = { base: built('p {}'), head: built(padding(100_000)) };
    const site = { pages: ['/'], profiles: ['narrow'], samples: 3, compare: { minMs: 200 } };
    const services = servicesFor(site, sides.head, NARROW);
    const { report, records } = await compareFolders(services, services.config.sites[0], sides, never);
    const { result, metrics, causes } = report.pages[0].comparison;

    expect([result, causes[0].url, metrics.cls.result]).toEqual(['regressed', '/site.css', 'unchanged']);
    expect(metrics.cls.pairs).toBeLessThan(metrics.lcp.pairs);
    // The link takes 500 ms for the image, and as long again for the stylesheet.
    expect(Math.min(...metrics.lcp.values.map(([base]) => base))).toBeGreaterThan(450);
    expect(Math.min(...metrics.lcp.values.map(([, head]) => head))).toBeGreaterThan(950);
    const { samples } = [...records.values()][0].measurement;
    expect(samples.map((sample) => sample.metrics.cls > 0.05)).toEqual([true, true, true]);
  });
});
