import { expect, it } from 'vitest';
import { needs } from '../../support/needs.js';
import { busy } from '../../support/pages.js';
import { HARD, LINKS, ROUTED_SITE, routedPage, router, SOFT } from '../../support/routed-site.js';
import { useServices } from '../../support/services.js';

needs('browser')('a journey', () => {
  const { audit } = useServices();

  it('is measured from the tap, as a route change or as a full load with a warm cache', async () => {
    const files = {
      ...ROUTED_SITE,
      // The first page's own long task is before the tap, and the link is below the first screen.
      'index.html': routedPage(`<p style="height:3000px">Home</p>${LINKS}<script>${busy(300)}</script>`),
      'assets/router.js': router(busy(200)),
      _headers: '/assets/*.js\n  Cache-Control: max-age=31536000, immutable',
    };
    const { verdict, pages, journeys } = await audit(files, { pages: ['/plain/'], journeys: [SOFT, HARD] });
    const [soft, hard] = journeys;
    expect([verdict, pages.length]).toEqual(['pass', 1]);
    expect(soft).toMatchObject({
      name: 'soft',
      from: '/',
      path: '/guide/',
      navigation: 'soft',
      metrics: { ttfb: null, cls: { median: 0 } },
      lcp: { element: 'main > h1' },
      inp: { element: 'p > a', type: 'pointer', script: { url: '/assets/router.js' } },
      requests: { total: 1, script: 1 },
      warnings: [],
    });
    for (const value of [soft.metrics.lcp.median, soft.metrics.inp.median, soft.inp.parts.processingDuration])
      expect(value).toBeGreaterThanOrEqual(192);
    expect(soft.metrics.tbt.median).toBeGreaterThanOrEqual(150);

    // The script is immutable, and the stylesheet is revalidated.
    expect(hard).toMatchObject({ navigation: 'hard', requests: { total: 2, script: 0 }, warnings: [] });
    expect(hard.transferBytes.stylesheet).toBeLessThan(pages[0].transferBytes.stylesheet);
    expect(hard.metrics.lcp.median).toBeGreaterThan(hard.metrics.ttfb.median);
  });

  it('finds a link whose address is encoded in another way', async () => {
    const files = {
      'index.html': routedPage('<a href="/tags/c%2B%2B/">C++</a>'),
      'tags/c++/index.html': routedPage('<p>Posts</p>'),
    };
    const { journeys } = await audit(files, {
      pages: ['/'],
      journeys: [{ name: 'tag', from: '/', to: '/tags/c++/' }],
    });
    expect(journeys).toMatchObject([{ error: null, navigation: 'hard' }]);
  });

  it('takes steps to a hidden link, and says what is wrong without them', async () => {
    const files = {
      ...ROUTED_SITE,
      'index.html': routedPage(`<details><summary>Menu</summary>${LINKS}</details>`),
    };
    const open = { click: 'summary' };
    const { journeys } = await audit(files, {
      pages: ['/plain/'],
      journeys: [
        SOFT,
        { ...SOFT, name: 'menu', steps: [open] },
        { name: 'steps', from: '/', steps: [open, { click: '[data-reload]' }] },
        { name: 'nowhere', from: '/', steps: [open] },
      ],
    });
    expect(journeys.map(({ path, navigation, error }) => [path, navigation, error?.message])).toEqual([
      ['/guide/', null, expect.stringContaining('The link from / to /guide/ is hidden or covered')],
      ['/guide/', 'soft', undefined],
      ['/plain/', 'hard', undefined],
      ['/', null, expect.stringContaining('The steps led to no other page')],
    ]);
  });
});
