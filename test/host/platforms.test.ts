import { describe, expect, it } from 'vitest';
import { answerFor, canonicalUrl, replyOf } from '../../src/host/serve-snapshot.js';
import { discover } from '../../src/pages/discover.js';
import { COPY_BUILD } from '../support/builds.js';
import { folder, write } from '../support/files.js';
import { needs } from '../support/needs.js';
import { html, pngImage } from '../support/pages.js';
import { codes, warning } from '../support/reports.js';
import { useServices } from '../support/services.js';
import { linking, simulatedProject } from '../support/simulated.js';
import { servedOf } from '../support/snapshots.js';

const SITE = {
  'index.html': 'home',
  'about.html': 'about',
  'docs/index.html': 'docs',
  'old.html': 'old',
  'static/a b.png': 'image',
};
const at = (served, path) => new URL(path, served.site.origin);

/** What each path gets, in a word or two. */
async function answers(files, paths, options) {
  const served = await servedOf({ ...SITE, ...files }, options);
  return paths.map((path) => {
    const { kind, status, name, to } = answerFor(served, at(served, path));
    return [status ?? kind, name ?? to?.href.replace(served.site.origin, '')].filter(Boolean).join(' ');
  });
}

async function headersOf(files, path, options) {
  const served = await servedOf({ ...SITE, ...files }, options);
  return replyOf(served, at(served, path), answerFor(served, at(served, path))).headers;
}

const NETLIFY = `
[[redirects]]
  from = "/media/*"
  to = "/static/:splat"
  status = 200
[[redirects]]
  from = "/old.html"
  to = "/about"
[[redirects]]
  from = "/both"
  to = "/from-toml"
[[redirects]]
  from = "/docs/"
  to = "/about?id=:id"
  query = { page = ":id" }
  force = true
[[redirects]]
  from = "/"
  to = "/nl/"
  force = true
  conditions = { Language = ["nl"] }
[[headers]]
  for = "/*"
  [headers.values]
    Link = """
    </a.css>; rel=preload; as=style,
    </b.css>; rel=preload; as=style"""
`;
const VERCEL = JSON.stringify(
  {
    cleanUrls: true,
    trailingSlash: false,
    redirects: [
      { source: '/old', destination: '/about', permanent: false },
      { source: '/blog/:slug*', destination: '/posts/:slug*' },
      { source: '/', has: [{ type: 'header', key: 'x-country' }], destination: '/nl' },
    ],
    rewrites: [
      { source: '/media/:file', destination: '/static/:file' },
      { source: '/((?!api/).*)', destination: '/index.html' },
    ],
    headers: [{ source: '/static/(.*)', headers: [{ key: 'Cache-Control', value: 'immutable' }] }],
  },
  null,
  2,
);

describe.each([
  ['as it is', (text) => text],
  ['with a byte-order mark and CRLF', (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`],
  ['in UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
])('a rule file %s', (_, saved) => {
  it('of Netlify applies after _redirects, and only where no file is, unless forced', async () => {
    const files = { 'netlify.toml': saved(NETLIFY), _redirects: saved('/both /from-file 302\n') };
    expect(
      await answers(files, ['/media/a%20b.png', '/old.html', '/both', '/docs/?page=2', '/docs/', '/']),
    ).toEqual([
      '200 /static/a b.png',
      '200 /old.html',
      '302 /from-file',
      '301 /about?id=2',
      '200 /docs/index.html',
      '200 /index.html',
    ]);
    expect((await headersOf(files, '/')).link).toBe(
      '</a.css>; rel=preload; as=style, </b.css>; rel=preload; as=style',
    );
    expect((await servedOf(files)).rules).toMatchObject({
      hosting: 'netlify',
      ignored: ['netlify.toml, redirect 5'],
    });
  });

  it('of Vercel has redirects before files, and rewrites after them', async () => {
    const files = { 'vercel.json': saved(VERCEL) };
    expect(
      await answers(files, [
        '/about.html',
        '/docs/',
        '/docs',
        '/old',
        '/blog/a/b?x=1',
        '/media/a%20b.png',
        '/about',
        '/app',
        '/api/x',
      ]),
    ).toEqual([
      '308 /about',
      '308 /docs',
      '200 /docs/index.html',
      '307 /about',
      '308 /posts/a/b?x=1',
      '200 /static/a b.png',
      '200 /about.html',
      '200 /index.html',
      'missing',
    ]);
    expect((await headersOf(files, '/static/a%20b.png'))['cache-control']).toBe('immutable');
    expect((await servedOf(files)).rules.ignored).toEqual(['vercel.json, redirects[2]']);
  });
});

it('Cloudflare Pages redirects even where a file is, drops .html, and joins headers', async () => {
  const files = {
    'wrangler.toml': '',
    _redirects: '/old /about\n/forced /about 301!\n/* /index.html 200',
    _headers: '/*\n  X-A: one\n  X-B: gone\n/about\n  X-A: two\n  ! X-B',
  };
  expect(
    await answers(files, ['/old', '/about.html', '/about/', '/docs/index.html', '/app', '/gone.js']),
  ).toEqual(['302 /about', '308 /about', '308 /about', '308 /docs/', '200 /index.html', 'missing']);
  const headers = await headersOf(files, '/about');
  expect([headers['x-a'], headers['x-b']]).toEqual(['one, two', undefined]);
  expect((await servedOf(files)).rules.ignored).toEqual(['_redirects, line 2', '_redirects, line 3']);
});

it.each([
  [{ _redirects: '/a /b' }, { url: 'https://team.github.io/' }, 'github-pages', /_redirects/],
  [{ _redirects: '/a /b' }, { hosting: 'github-pages' }, 'github-pages', /_redirects/],
  [
    { 'netlify.toml': '', 'vercel.json': '{}' },
    { url: 'https://docs.vercel.app/' },
    'vercel',
    /netlify.toml, as "hosting"/,
  ],
  [{ 'netlify.toml': '[[redirects' }, {}, 'netlify', /all of netlify.toml/],
  [{ 'vercel.json': '{"rewrites": [' }, {}, 'vercel', /all of vercel.json/],
])('%o with %o is %s, and what is not applied is named', async (files, options, hosting, ignored) => {
  expect((await servedOf(files, options)).rules).toMatchObject({
    hosting,
    ignored: [expect.stringMatching(ignored)],
  });
});

it('pages are found and loaded under their clean URLs', async () => {
  const served = await servedOf({ ...SITE, 'vercel.json': VERCEL });
  const { pages } = await discover(served, false);
  expect(pages.map(({ path }) => canonicalUrl(served, at(served, path)).pathname).sort()).toEqual([
    '/',
    '/about',
    '/docs',
  ]);
});

it('a rule file beside the source is never served, and pages depend on it', async () => {
  const dir = folder({ 'src/index.html': linking([]), 'netlify.toml': '' });
  const { run, store } = simulatedProject({ source: { path: dir }, build: COPY_BUILD });
  const first = await run();
  const served = { ...(await servedOf(SITE)), snapshot: store().snapshots.load(first.snapshot.id) };
  expect([
    first.hosting,
    first.snapshot.files,
    answerFor(served, at(served, '/.vitalsd/netlify.toml')).kind,
  ]).toEqual(['netlify', 1, 'missing']);
  write(dir, { 'netlify.toml': NETLIFY });
  expect((await run()).pages[0].reusedBecause).toBe('equivalent');
});

it('a baseline from before rule files were kept is served with those of today', async () => {
  const dir = folder({ 'src/index.html': linking([]) });
  const { run, store } = simulatedProject({ source: { path: dir }, build: COPY_BUILD });
  const { id } = (await run()).snapshot;
  store().db.run(`UPDATE runs SET summary = json_remove(summary, '$.hosting')`);
  write(dir, { 'netlify.toml': NETLIFY });
  await run();
  expect([...store().snapshots.load(id).files.keys()]).toEqual(['/index.html', '/.vitalsd/netlify.toml']);
});

needs('browser')("a hosting service's own paths", () => {
  const { page } = useServices();

  it('are third parties, and its images are resized from their source', async () => {
    const images = [
      '/_vercel/image?url=%2Fhero.png&w=64&q=75',
      '/.netlify/images?url=/hero.png&w=64',
      '/cdn-cgi/image/width=64,format=auto/hero.png',
    ];
    const body = `<h1>Hello</h1>${images.map((src) => `<img src="${src}">`).join('')}`;
    const report = await page({
      'index.html': html(body, '<script defer src="/_vercel/insights/script.js"></script>'),
      'hero.png': pngImage(200_000),
      _redirects: '/* /index.html 200',
    });
    expect([codes(report), warning(report, 'blocked-hosts')]).toEqual([
      ['blocked-hosts', 'estimated-image'],
      expect.stringContaining('/_vercel/'),
    ]);
    expect([
      report.requests['third-party'],
      report.requests.image,
      report.transferBytes.image < 30_000,
    ]).toEqual([1, 3, true]);
  });
});
