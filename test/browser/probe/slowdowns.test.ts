// A probe can only miss a regression, so these try to make it miss one.
import { expect, it } from 'vitest';
import { LANDING, landingPage } from '../../../bench/lib/landing-page.js';
import { isEquivalent } from '../../../src/judge/compare-probes.js';
import { needs } from '../../support/needs.js';
import { busy, html, padding, paragraphs, pngImage } from '../../support/pages.js';
import { useProbes } from '../../support/probes.js';

const HERO = '<img src="/hero.png" width="380" height="260">';
const FILES = { 'hero.png': pngImage(20_000), 'a.css': 'h1 { color: navy }', 'a.js': padding(2000) };
const page = (body, head = '', files = {}) => ({ ...FILES, 'index.html': html(body, head), ...files });
const text = (head = '', files = {}) => page(paragraphs(5), head, files);
const script = (code, files = {}) =>
  page(`${paragraphs(5)}<script defer src="/a.js"></script>`, '', { 'a.js': code, ...files });
const CSS = '<link rel="stylesheet" href="/a.css">';
const SHOW = `document.body.insertAdjacentHTML('beforeend', '<h1 style="font-size:60px">The main content of the page</h1>')`;
const BANNER = `document.body.insertAdjacentHTML('afterbegin', '<div style="height:150px">Loading</div>')`;
const later = (code) => `setTimeout(() => { ${code} }, 100)`;

const withFont = (display) =>
  text(
    `<style>@font-face { font-family: F; src: url(/f.ttf); font-display: ${display} } p { font-family: F, serif }</style>`,
    {
      'f.ttf': padding(50_000),
    },
  );
const animated = (delay) =>
  page(
    `<p>Hello</p><h1 style="visibility: hidden; animation: show 1ms ${delay} forwards">The main content</h1>`,
    '<style>@keyframes show { to { visibility: visible } }</style>',
  );
const background = (head) =>
  page('<div style="height:300px"></div>', head + CSS, {
    'a.css': 'div { background: url(/hero.png) 0 0 / cover }',
  });
const chunks = (perTask) =>
  script(
    `let left = 12; const work = () => { for (let n = 0; n < ${perTask}; n++, left--) { ${busy(30)} } if (left > 0) setTimeout(work) }; ${later('work()')}`,
  );
const pendingBanner = (data) =>
  script(
    `let done; fetch('/data.txt').then((reply) => reply.text()).then(() => (done = true)); setTimeout(() => done || ${BANNER}, 700)`,
    { 'data.txt': data },
  );
const modules = (files) =>
  page('<p>Hello</p><script type="module" src="/a.js"></script>', '', { 'c.js': '', ...files });
const framed = (ms) =>
  page(`${paragraphs(2)}<iframe src="/frame.html"></iframe>`, '', {
    'frame.html': html(`<script>${later(busy(ms))}</script>`),
  });

const SLOWDOWNS = {
  'more blocking CSS': () => [landingPage({}), landingPage({ cssBytes: LANDING.cssBytes + 20_480 })],
  'a larger hero': () => [landingPage({}), landingPage({ heroBytes: LANDING.heroBytes + 102_400 })],
  'a new blocking script': () => [landingPage({}), landingPage({ blockingScript: true })],
  'a hero behind a script': () => [landingPage({}), landingPage({ lazyHero: true })],
  'more main-thread work': () => [landingPage({}), landingPage({ workMs: LANDING.workMs + 150 })],
  'a late banner': () => [landingPage({}), landingPage({ banner: true })],
  'a longer timer': () => [100, 300].map((ms) => script(`setTimeout(() => ${SHOW}, ${ms})`)),
  'a longer wait by animation frames': () =>
    [100, 400].map((ms) =>
      script(
        `const end = performance.now() + ${ms}; const tick = (now) => now < end ? requestAnimationFrame(tick) : ${SHOW}; tick(0)`,
      ),
    ),
  'a delayed task': () =>
    [100, 400].map((delay) => script(`scheduler.postTask(() => ${SHOW}, { delay: ${delay} })`)),
  'a delayed animation': () => ['100ms', '400ms'].map(animated),
  'a script that lost its defer': () =>
    ['defer', 'class'].map((attribute) => text(`<script ${attribute} src="/a.js"></script>`)),
  'a print stylesheet that now blocks': () =>
    ['print', 'all'].map((media) => text(`<link rel="stylesheet" media="${media}" href="/a.css">`)),
  'a lazy hero': () =>
    ['eager', 'lazy'].map((loading) => page(HERO.replace('>', ` loading="${loading}">`), CSS)),
  'a hero of lower priority': () =>
    ['high', 'low'].map((priority) => page(HERO.replace('>', ` fetchpriority="${priority}">`))),
  'a hero with many more pixels in the same bytes': () =>
    [400, 4000].map((side) =>
      page(HERO.replace('png', 'svg'), '', {
        'hero.svg': `<svg xmlns="http://www.w3.org/2000/svg" width="${side}" height="${side}"><rect width="100%" height="100%"/><!--${padding(5000).replaceAll('-', '')}--></svg>`,
      }),
    ),
  'a lost preload': () => ['<link rel="preload" as="image" href="/hero.png">', ''].map(background),
  'a lost image size': () =>
    [HERO, '<img src="/hero.png">'].map((image) => page(`<div>${image}</div>${paragraphs(5)}`)),
  'a font that now hides text': () => ['swap', 'block'].map(withFont),
  'a deeper CSS import chain': () =>
    [
      { 'a.css': '@import "b.css"; @import "c.css";', 'b.css': '' },
      { 'a.css': '@import "b.css";', 'b.css': '@import "c.css";' },
    ].map((files) => text(CSS, { ...files, 'c.css': '' })),
  'a deeper module chain': () => [
    modules({ 'a.js': `import './b.js'; import './c.js'; ${SHOW}`, 'b.js': '' }),
    modules({ 'a.js': `import './b.js'; ${SHOW}`, 'b.js': `import './c.js'` }),
  ],
  'heavy native work': () =>
    [1, 400_000].map((count) => script(later(`JSON.parse('[' + '{"a":1.5},'.repeat(${count}) + '0]')`))),
  'a slow regular expression': () =>
    [2, 24].map((count) => script(later(`/^(a+)+$/.test('a'.repeat(${count}) + 'b')`))),
  'heavy layout work': () =>
    [1, 30_000].map((count) =>
      script(
        later(
          `const p = document.createElement('p'); p.textContent = 'word a '.repeat(${count}); document.body.append(p)`,
        ),
      ),
    ),
  'short tasks joined into a long one': () => [1, 12].map(chunks),
  'computation that no longer yields': () =>
    [1, 60].map((perTask) =>
      script(
        `let left = 60; const { port1, port2 } = new MessageChannel(); port1.onmessage = () => { for (let n = 0; n < ${perTask}; n++, left--) JSON.parse('[' + '{"a":1.5},'.repeat(10000) + '0]'); if (left > 0) port2.postMessage(0) }; ${later('port2.postMessage(0)')}`,
      ),
    ),
  'more work in a frame': () => [0, 200].map(framed),
  'a changed header': () =>
    ['Link: </a.css>; rel=preload; as=style', 'X-Other: 1'].map((header) =>
      text('', { _headers: `/\n  ${header}` }),
    ),
  'a new redirect': () =>
    ['', '/a.css /b.css 302!'].map((rule) => text(CSS, { 'b.css': '', _redirects: rule })),
  'a banner that shows only while a fetch is pending': () => ['0', padding(200_000)].map(pendingBanner),
  'a stylesheet that is gone': () => [text(CSS), text(CSS, { 'a.css': null })],
};

const HARMLESS = {
  'another title': () => [landingPage({}), landingPage({ title: 'Another page' })],
  'other content in every file': () => [
    landingPage({}),
    landingPage({ cssSeed: 1, heroSeed: 1, scriptSeed: 1 }),
  ],
  'a larger file that is fetched after the paint': () =>
    [1000, 90_000].map((size) =>
      script(later(`fetch('/index.txt').then((reply) => reply.text())`), { 'index.txt': padding(size) }),
    ),
  'a page that spins until a file has arrived': () =>
    ['a', 'b'].map((name) =>
      script(
        `let done; fetch('/data.txt').then((reply) => reply.text()).then(() => (done = '${name}')); const { port1, port2 } = new MessageChannel(); port1.onmessage = () => done || port2.postMessage(0); port2.postMessage(0)`,
        { 'data.txt': padding(20_000) },
      ),
    ),
  'a page that polls and draws random numbers': () =>
    ['a', 'b'].map((name) =>
      script(`setInterval(() => (document.title = '${name}' + Math.random() + Date.now()), 50)`),
    ),
};

needs('browser')('a probe', () => {
  const probe = useProbes();

  it.each(Object.keys(SLOWDOWNS))('makes a suspect of %s', async (name) => {
    const { compare, compareAlone } = await probe(SLOWDOWNS[name]());
    // CPU time is noisy, and must not be what lets the other cases pass.
    const { estimates, changes } = /heavy|regular|computation/.test(name) ? await compare() : compareAlone();
    expect([...changes, ...estimates.filter(({ delta }) => delta > 0)]).not.toEqual([]);
  });

  it.each(Object.keys(HARMLESS))('finds %s equivalent', async (name) => {
    const { compareAlone } = await probe(HARMLESS[name]());
    expect(compareAlone()).toSatisfy(isEquivalent);
  });

  it('counts each file once, where a page prefetches it for every link', async () => {
    const files = Object.fromEntries([0, 1, 2, 3, 4].map((n) => [`${n}.js`, padding(3000)]));
    const link = "Object.assign(document.createElement('link'), { rel: 'prefetch', href: `/${n % 5}.js` })";
    const site = script(later(`for (let n = 0; n < 100; n++) document.head.append(${link})`), files);
    for (const { sample } of (await probe([site, site])).probes) {
      expect(sample.warnings).toEqual([]);
      expect(sample.resources.filter(({ url }) => /\d\.js$/.test(url))).toHaveLength(5);
    }
  });

  it("shows the text of a slow font after 2 s on its own clock, as a visitor's browser does", async () => {
    const withFont = (size) =>
      text(CSS, {
        'a.css': '@font-face { font-family: F; src: url(/f.ttf) } p { font-family: F, serif }',
        'f.ttf': padding(size),
      });
    const { probes } = await probe([withFont(50_000), withFont(600_000)]);
    const [inTime, late] = probes.map(({ sample }) => sample);
    expect(inTime.metrics.lcp).toBeGreaterThanOrEqual(inTime.resources.at(-1).endMs);
    expect(late.metrics.lcp).toBeCloseTo(2000, -2);
  });

  it('lets a lazy image in the viewport overtake a script, whether or not the page lays itself out again', async () => {
    const site = page(
      '<img src="/a.png" loading="lazy" width="300" height="300">',
      `${CSS}<script defer src="/a.js"></script>`,
      {
        'a.css': '',
        'a.js': padding(200_000),
        'a.png': pngImage(20_000),
      },
    );
    for (const { sample } of (await probe([site, site])).probes) {
      const endOf = (name) => sample.resources.find(({ url }) => url === name).endMs;
      expect(endOf('/a.png')).toBeLessThan(endOf('/a.js') - 300);
    }
  });

  it('estimates a timer and a transfer to the millisecond, without waiting for either', async () => {
    const { probes } = await probe([
      ...[1000, 4000].map((ms) => script(`setTimeout(() => ${SHOW}, ${ms})`)),
      ...[0, 188_743].map((size) => text(CSS, { 'a.css': padding(size) })),
    ]);
    const [early, late, light, heavy] = probes.map(({ sample }) => sample.metrics.lcp);
    expect(late - early).toBe(3000);
    expect(heavy - light).toBeCloseTo(1000, -2);
  });

  it.each([
    [
      'refreshes after a delay',
      page('', '<meta http-equiv="refresh" content="2; url=/b.html">', { 'b.html': html() }),
      {},
    ],
    [
      'paints after seconds of animation frames',
      script(`const tick = () => requestAnimationFrame(tick); tick(); setTimeout(() => ${SHOW}, 2400)`),
      {},
    ],
    ['is missing', { 'b.html': html() }, {}],
    ['never meets its wait', text(), { waitFor: { selector: '#app' } }],
    [
      'plays a video',
      page('<p>Hello</p><video src="/a.mp4" autoplay muted></video>', '', { 'a.mp4': padding(1000) }),
      {},
    ],
  ])('says why it gives nothing for a page that %s', async (_, files, site) => {
    expect((await probe([files], site)).probes).toEqual([{ because: expect.stringMatching(/^it /) }]);
  });
});
