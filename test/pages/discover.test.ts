import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { discoverySchema } from '../../src/config/schema/page.js';
import { formatSiteUrl } from '../../src/model/site-url.js';
import { discover } from '../../src/pages/discover.js';
import { placeCandidate } from '../../src/pipeline/revision/place-builds.js';
import { siteVersionOf } from '../../src/pipeline/revision/site-version-at.js';
import { selectPages } from '../../src/pages/select.js';
import { parseSitemap, readSitemaps } from '../../src/pages/sitemap.js';
import { html } from '../support/pages.js';
import { paths } from '../support/reports.js';
import { servedOf } from '../support/snapshots.js';

const urlset = (...urls) => `<urlset>${urls.map((url) => `<url><loc>${url}</loc></url>`).join('')}</urlset>`;
const index = (...urls) =>
  `<sitemapindex>${urls.map((url) => `<sitemap><loc>${url}</loc></sitemap>`).join('')}</sitemapindex>`;

describe('a sitemap', () => {
  const pages = {
    'index.html': html(),
    'café/index.html': html(),
    'a.html': html(),
    'unlisted.html': html(),
  };
  const at = (path) => `https://www.site.example${path}`;
  const clean = urlset(at('/'), at('/caf%C3%A9/'), at('/a?x=1&amp;y=2'));

  it.each([
    ['nothing unusual', clean],
    [
      'a BOM and a declaration',
      `\uFEFF<?xml version="1.0"?>\r\n<?xml-stylesheet href="a.xsl"?><!-- <loc>x</loc> -->${clean}`,
    ],
    ['UTF-16', Buffer.from(`\uFEFF${clean}`, 'utf16le')],
    ['UTF-16, big end first', Buffer.from(`\uFEFF${clean}`, 'utf16le').swap16()],
    [
      'Latin-1',
      Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${clean.replace('%C3%A9', 'é')}`, 'latin1'),
    ],
    ['CDATA', urlset(...['/', '/café/', '/a?x=1&y=2'].map((path) => `<![CDATA[${at(path)}]]>`))],
    ['entities', clean.replace('%C3%A9', '&#xE9;').replace('&amp;', '&#38;')],
    ['namespace prefixes', clean.replace(/<(\/?)/g, '<$1sm:')],
    ['spaces around URLs', clean.replaceAll('<loc>', '<loc>\n\t ').replaceAll('</loc>', ' \n</loc>')],
    [
      'pictures',
      clean.replaceAll(
        '</url>',
        `<image:image><image:loc>${at('/unlisted.html')}</image:loc></image:image></url>`,
      ),
    ],
    ['gzip', gzipSync(clean)],
    ['plain text', [at('/'), at('/café/'), at('/a?x=1&y=2')].join('\r\n')],
  ])('with %s gives the same pages', async (_, content) => {
    const found = await discover(await servedOf({ ...pages, 'sitemap.xml': content }), true);
    expect([found.from, paths(found)]).toEqual(['sitemap', ['/', '/café/', '/a?x=1&y=2']]);
  });

  it('is found through robots.txt and an index, mapped onto the snapshot, and cleared of what is no page', async () => {
    const live = (path) => `https://prod.example/repo${path}`;
    const listed = ['/', '/a', '/a?x=1', '/#/a', '/a#top', '/manual.pdf', '/old/', '/moved', '/gone/'];
    const served = await servedOf({
      ...pages,
      'robots.txt': `User-agent: *\r\nSITEMAP : ${live('/maps/index.xml')} # all\r\n`,
      'maps/index.xml': index(live('/maps/index.xml'), live('/maps/1.xml.gz')),
      'maps/1.xml.gz': gzipSync(urlset(...listed.map(live))),
      'manual.pdf': '%PDF',
      'old/index.html': '<meta http-equiv="Refresh" content="0; url=/a">',
      _redirects: '/moved /a',
    });
    const found = await discover(served, true);
    expect(paths(found)).toEqual(['/', '/a', '/a?x=1', '/#/a']);
    expect(found.skipped).toEqual({
      notPages: ['/manual.pdf'],
      redirects: ['/old/', '/moved'],
      missing: ['/gone/'],
    });
  });

  it('gives way to the HTML files when it is empty', async () => {
    const stubs = {
      'js.html': '<script>location.replace("/")</script>Redirecting',
      'real.html': html('<noscript><meta http-equiv="refresh" content="0; url=/x"></noscript>Hello'),
    };
    const found = await discover(
      await servedOf({ 'index.html': html(), '404.html': html(), ...stubs, 'sitemap.xml': urlset() }),
      true,
    );
    expect([found.from, paths(found)]).toEqual(['files', ['/', '/real.html']]);
  });

  it('is refused past its limits', async () => {
    expect(() => parseSitemap(gzipSync(Buffer.alloc(51 * 1024 * 1024)), 'big.gz')).toThrow(
      'big.gz is larger than 50 MiB',
    );
    const endless = async (address) => (address.endsWith('.txt') ? null : Buffer.from(index(`${address}x`)));
    await expect(readSitemaps(endless)).rejects.toThrow('more than 4 sitemaps deep');
    const numbered = (count, start) => Array.from({ length: count }, (_, n) => `${start}/${n}`);
    const wide = (count, pagesEach) => {
      const lists = { '/robots.txt': 'Sitemap: /all', '/all': index(...numbered(count, at(''))) };
      return async (address) => Buffer.from(lists[address] ?? numbered(pagesEach, address).join('\n'));
    };
    await expect(readSitemaps(wide(2000, 1))).rejects.toThrow('more than 2000 sitemaps');
    await expect(readSitemaps(wide(21, 50_000))).rejects.toThrow('more than 1000000 pages');
  });

  it('gives back any addresses that were written into it', () => {
    const escaped = (url) => url.replace(/[&<>']/g, (mark) => `&#${mark.charCodeAt(0)};`);
    fc.assert(
      fc.property(fc.array(fc.webUrl({ withQueryParameters: true }), { maxLength: 4 }), (urls) => {
        expect(parseSitemap(Buffer.from(urlset(...urls.map(escaped))), 'test').urls).toEqual(urls);
      }),
      { numRuns: 50 },
    );
  });
});

describe('a large site', () => {
  const many = (name, count, frame) =>
    Object.fromEntries(
      Array.from({ length: count }, (_, n) => [
        `${name}${n}.html`,
        html(`<${frame}><p>Text ${n}</p></${frame}>`),
      ]),
    );
  const site = {
    'index.html': html(),
    ...many('post', 40, 'article'),
    ...many('doc', 8, 'main'),
    ...many('tag', 2, 'nav'),
  };
  const select = async (files, previous = [], options = {}) => {
    const served = await servedOf(files);
    return selectPages(
      await discover(served, true),
      discoverySchema.parse({ maxPages: 9, ...options }),
      served.blobs,
      previous,
    );
  };

  it('is sampled by template, and says what was left out', async () => {
    const { sample, others, discovery } = await select(site, [], { exclude: '/post1*' });
    expect(sample.map(({ path }) => path.replace(/\d.*/, '')).join(' ')).toBe(
      '/ /doc /doc /doc /post /post /post /tag /tag',
    );
    expect(discovery).toMatchObject({ found: 40, templates: 4, leftOut: { excluded: 11, notSampled: 31 } });
    expect(others).toHaveLength(31);
  });

  it('keeps its sample as it grows', async () => {
    const { sample } = await select(site);
    expect((await select({ ...site, ...many('post', 140, 'article') }, sample)).sample).toEqual(sample);
  });
});

describe('without a url, the address', () => {
  const inferred = async (head, body = '') => {
    const { snapshot, blobs } = await servedOf({
      'index.html': html(body, head),
      'app.css': '',
      'js/app.js': '',
      'a/index.html': html(),
    });
    const built = await siteVersionOf({ site: {}, services: { blobs } }, snapshot, null);
    return formatSiteUrl(placeCandidate(built, undefined).siteVersion.url);
  };
  const css = (href) => `<link rel="stylesheet" href="${href}">`;

  it.each([
    ['https://site.test/', css('app.css')],
    ['https://site.test/', `${css('/app.css')}<script src="https://cdn.example/lib/js/app.js"></script>`],
    ['https://site.test/my/repo/', `${css('/my/repo/app.css')}<script src="/my/repo/js/app.js"></script>`],
    ['https://www.site.example/repo/', css('https://www.site.example/repo/app.css')],
    ['https://docs.example/v2/', '<link rel="canonical" href="https://docs.example/v2/">'],
    ['https://docs.example/v2/', `<link rel="canonical" href="https://docs.example/v2/">${css('/app.css')}`],
    [
      'https://docs.example/',
      `<link rel="canonical" href="https://docs.example/">${css('https://cdn.example/app.css')}`,
    ],
  ])('is %s for %s', async (url, head) => {
    expect(await inferred(head)).toBe(url);
  });

  it('is asked for where the links disagree, but not for one broken link', async () => {
    await expect(inferred(`${css('/one/app.css')}<script src="/two/js/app.js"></script>`)).rejects.toThrow(
      'Set "url"',
    );
    expect(
      await inferred(`${css('/old/app.css')}<script src="/js/app.js"></script>`, '<a href="/a/">A</a>'),
    ).toBe('https://site.test/');
  });
});
