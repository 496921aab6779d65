import { expect, it } from 'vitest';
import { BUILT_IN_PROFILES } from '../../src/config/schema/profiles.js';
import { findFixes } from '../../src/fixes/find-fixes.js';
import { tagsOf } from '../../src/fixes/html.js';
import { SiteCopy } from '../../src/fixes/site-copy.js';
import { html, pngImage } from '../support/pages.js';
import { resource, sample } from '../support/samples.js';
import { servedOf } from '../support/snapshots.js';

const lcpOf = (url, loadDelay = 0) => ({ element: 'img', url, lazy: false, parts: { loadDelay } });
const blocking = (url) => resource(url, { renderBlocking: true });

/** The kinds that apply to /docs/, and the site with all of them made. */
async function fixed(files, loaded, metrics = {}) {
  const served = await servedOf(files);
  const [url, copy] = [new URL('/docs/', served.site.origin), new SiteCopy(served)];
  const page = {
    url,
    profile: BUILT_IN_PROFILES.mobile,
    sample: sample(metrics, loaded),
    files: new SiteCopy(served),
    tags: tagsOf(await copy.text(url), url),
  };
  const fixes = await findFixes(page);
  for (const fix of fixes) await fix.apply(copy);
  return {
    fixes,
    kinds: fixes.map(({ kind }) => kind),
    page: await copy.text(url),
    read: (path) => copy.read(new URL(path, url)),
  };
}

it('a late LCP image is preloaded, and a lazy one made eager', async () => {
  const loaded = { lcp: lcpOf('/hero.svg'), resources: [resource('/hero.svg')] };
  const late = await fixed(
    { 'docs/index.html': html('<div class="hero"></div>', '<title>A</title>') },
    loaded,
  );
  expect(late.page).toContain(
    '</title><link rel="preload" as="image" href="/hero.svg" fetchpriority="high"></head>',
  );
  const lazy = await fixed(
    {
      'docs/index.html': html(
        `<img alt='"a" &amp; b' src="../hero.svg" loading=LAZY><img src="b.svg" loading="lazy">`,
      ),
    },
    loaded,
  );
  expect(lazy.page).toContain(
    '<img alt="&quot;a&quot; &amp; b" src="../hero.svg" fetchpriority="high"><img src="b.svg" loading="lazy">',
  );
  expect((await fixed({ 'docs/index.html': html('<img src="/hero.svg">') }, loaded)).kinds).toEqual([]);
});

it('the LCP image is resized to what is shown, and images that shift the page get their sizes', async () => {
  const files = {
    'docs/index.html': html('<img src="/hero.png" width="100">'),
    'hero.png': pngImage(360_000),
  };
  const loaded = {
    lcp: lcpOf('/hero.png'),
    resources: [resource('/hero.png')],
    screenshot: { lcpBox: [0, 0, 100 / 412, 100 / 823] },
  };
  const { fixes, page, read } = await fixed(files, loaded, { cls: 0.2 });
  expect(fixes.map(({ text }) => text)).toEqual([
    expect.stringMatching(/from 600 to 17[56] px wide/),
    expect.stringContaining('<img src="/hero.png" width="100" height="100">'),
  ]);
  expect([page.includes('height="100"'), String((await read('/hero.png')).subarray(8, 12))]).toEqual([
    true,
    'WEBP',
  ]);
});

it('stylesheets are inlined and flattened with their addresses kept, and fonts are swapped and preloaded', async () => {
  const files = {
    'docs/index.html': html('', '<link rel="stylesheet" href="../css/site.css">'),
    'css/site.css':
      '\uFEFF@import url(parts/a.css) screen;\r\n@import "https://fonts.example/a.css";/* @import "gone.css"; */h1::after{content:"url(x)</style>"}',
    'css/parts/a.css': `@import '../site.css';@font-face{font-family:A;src:url("a.woff2")}`,
  };
  const { kinds, page } = await fixed(files, {
    resources: [blocking('/css/site.css'), resource('/css/parts/a.css'), resource('/css/parts/a.woff2')],
  });
  expect(kinds).toEqual(['inline-css', 'flatten-css-imports', 'preload-font', 'swap-font']);
  expect(page).toContain(
    '<link rel="preload" as="font" href="/css/parts/a.woff2" crossorigin><style>@import',
  );
  expect(page).toMatch(
    /@media screen\{.*@font-face\{font-family:A;src:url\("\/css\/parts\/a.woff2"\);font-display:swap\}/s,
  );
  expect(page).toContain('h1::after{content:"url(x)<\\/style>"}</style>');
});

it('blocking scripts are deferred, and every other byte of a page that is not UTF-8 stays', async () => {
  const page = (attribute) =>
    Buffer.from(
      html('caf\xe9', `<script ${attribute}src="/a.js"></script><script async src="/b.js"></script>`),
      'latin1',
    );
  const { read } = await fixed(
    { 'docs/index.html': page('') },
    { resources: [blocking('/a.js'), blocking('/b.js')] },
  );
  expect(await read('/docs/')).toEqual(page('defer '));
});
