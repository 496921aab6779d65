import { describe, expect, it } from 'vitest';
import { answerFor, canonicalUrl, replyOf } from '../../src/host/snapshot/serve-snapshot.js';
import { PLACEHOLDER_ORIGIN } from '../../src/model/site-url.js';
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
      ignored: ['netlify.toml, line 17, redirects[4] (there is no visitor to test Language on)'],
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
    expect((await servedOf(files)).rules.ignored).toEqual([
      expect.stringContaining('vercel.json, line 14, redirects[2] ("has.0.type" must be host, query'),
    ]);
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
  expect((await servedOf(files)).rules.ignored).toEqual([
    expect.stringContaining('_redirects, line 2 (the status must be'),
    expect.stringMatching(/^_redirects, line 3 .*a loop/),
  ]);
});

describe('Cloudflare Pages', () => {
  const CLOUDFLARE = { hosting: 'cloudflare-pages' };

  it('answers with the nearest 404.html, on which the page then depends', async () => {
    const files = { '404.html': '', 'docs/404.html': '', _headers: '' };
    expect(await answers(files, ['/docs/a/b', '/none', '/_headers'], CLOUDFLARE)).toEqual([
      '404 /docs/404.html',
      '404 /404.html',
      '404 /404.html',
    ]);
    const served = await servedOf(files, CLOUDFLARE);
    const consulted = [];
    answerFor(served, at(served, '/docs/a/b'), (path) => consulted.push(path));
    expect(consulted).toEqual(['/docs/a/b', '/docs/a/404.html', '/docs/404.html']);
  });

  it('respells with a 308, after a rewrite too, where it is a cost of the page', async () => {
    const files = { _redirects: '/app /about.html 200' };
    expect(await answers(files, ['/docs?x=1', '/docs/index', '/app'], CLOUDFLARE)).toEqual([
      '308 /docs/?x=1',
      '308 /docs/',
      '308 /about',
    ]);
    const served = await servedOf({ ...SITE, ...files }, CLOUDFLARE);
    expect(['/docs', '/app'].map((path) => canonicalUrl(served, at(served, path)).pathname)).toEqual([
      '/docs/',
      '/app',
    ]);
  });

  it('tells /shop from /shop/, and puts what a path captured into its headers', async () => {
    const files = { _headers: '/shop\n  X-A: bare\n/shop/\n  X-A: slash\n/shop/:item\n  X-A: item :item' };
    const valueAt = async (path) => (await headersOf(files, path, CLOUDFLARE))['x-a'];
    expect(await Promise.all(['/shop', '/shop/', '/shop/é'].map(valueAt))).toEqual([
      'bare',
      'slash',
      'item %C3%A9',
    ]);
  });

  it('counts every rule after the first wildcard towards the 100 dynamic ones', async () => {
    const rules = ['/a/* /about', ...Array.from({ length: 100 }, (_, index) => `/${index + 2} /about`)];
    const files = { '404.html': '', _redirects: rules.join('\n') };
    expect(await answers(files, ['/100', '/101'], CLOUDFLARE)).toEqual(['302 /about', '404 /404.html']);
    expect((await servedOf(files, CLOUDFLARE)).rules.ignored).toEqual([
      expect.stringMatching(/^_redirects, line 101 .*100 dynamic rules/),
    ]);
  });

  it('applies its rules under a base path', async () => {
    const options = { ...CLOUDFLARE, url: 'https://www.site.example/é/' };
    expect(await answers({ _redirects: '/a/* /b/:splat' }, ['/é/a/c', '/é/about.html'], options)).toEqual([
      '302 /%C3%A9/b/c',
      '308 /%C3%A9/about',
    ]);
  });
});

describe.each(['cloudflare-pages', 'netlify', 'generic'])('_headers on %s', (hosting) => {
  const customNames = async (_headers, options) =>
    Object.keys(await headersOf({ _headers }, '/', { hosting, ...options })).filter((name) =>
      /^x-/.test(name),
    );

  it('gives the site no header of a block for another host', async () => {
    const blocks = [
      'https://staging.site.example/*',
      'https://:project.pages.dev/*',
      'https://*.other.example/*',
    ];
    expect(
      await customNames(`/*\n  X-All: 1\n${blocks.map((url) => `${url}\n  X-Other: 1\n`).join('')}`),
    ).toEqual(['x-all']);
  });

  it.each(['admin/*', '*.css', 'about', 'posts/:slug', 'ftp://www.site.example/*'])(
    'gives the headers below the refused line %s to no block',
    async (line) => {
      const _headers = `/*\n  X-Before: 1\n  Oops\n  X-Still: 1\n${line}\n  X-Below: 1\n/\n  X-After: 1`;
      expect(await customNames(_headers)).toEqual(['x-before', 'x-still', 'x-after']);
      expect((await servedOf({ _headers }, { hosting })).rules.ignored).toEqual([
        '_headers, line 3 (write a header as "Name: value")',
        expect.stringMatching(/^_headers, line 5 \(.+\)$/),
      ]);
    },
  );
});

it("a block for the site's own host applies, and without a url the warning asks for one", async () => {
  const files = { _headers: 'https://www.site.example/*\n  X-A: 1' };
  expect((await headersOf(files, '/'))['x-a']).toBe('1');
  expect((await servedOf(files, { url: PLACEHOLDER_ORIGIN })).rules.ignored).toEqual([
    expect.stringContaining('"url"'),
  ]);
});

it('Netlify takes a path with no leading slash, and a rewrite to itself keeps later rules away', async () => {
  const files = {
    _redirects: 'a/* /b/:splat\n/static/* 200\n/x|y /x|y/ 301!\n/* / 200',
    'netlify.toml': '[[redirects]]\nfrom = "about"\nto = "/docs/"\nforce = true',
  };
  expect(await answers(files, ['/a/c', '/about', '/static/none', '/x%7Cy/'])).toEqual([
    '301 /b/c',
    '301 /docs/',
    'missing',
    '200 /index.html',
  ]);
});

it('Vercel puts what a source captured into its headers, and takes the slash off a file', async () => {
  const headers = [{ source: '/static/:name', headers: [{ key: 'X-Name', value: 'is :name' }] }];
  const files = { 'vercel.json': { trailingSlash: true, headers } };
  expect((await headersOf(files, '/static/a%20b.png'))['x-name']).toBe('is a%20b.png');
  expect(await answers(files, ['/docs', '/static/a%20b.png/'])).toEqual([
    '308 /docs/',
    '308 /static/a%20b.png',
  ]);
});

it.each([
  ['netlify.toml', '[build]\n\ncommand = make', /^all of netlify.toml \(line 3: /],
  ['netlify.toml', '\n[[redirects]]\nto = "/a"', /line 2, redirects\[0] \("from" is missing\)/],
  ['netlify.toml', '[[redirects]]\nfrom = "/a"\nto = "/b"\nforce = "yes"', /"force" must be of type boolean/],
  [
    'netlify.toml',
    'headers = [{ for = "/*", values = { "X A" = "1" } }]',
    /toml, headers\[0] \("X A" is not/,
  ],
  ['vercel.json', '{\n"cleanUrls": true\n"rewrites": []}', /^all of vercel.json \(line 3: comma expected\)/],
  ['netlify.toml', '[build]\npublish =\u00A0"dist"', /line 2: this is a no-break space/],
  [
    'vercel.json',
    '{"redirects": [{"source": "/a", "destination": "/", "statusCode": null}]}',
    /"statusCode" must be/,
  ],
  ['vercel.json', '{"cleanUrls": "true"}', /"cleanUrls" must be of type boolean/],
  ['vercel.json', '{"rewrites": [\n{"source": "/a"}]}', /line 2, rewrites\[0] \("destination" is missing\)/],
  [
    'vercel.json',
    '{"redirects": [{"source": "/(", "destination": "/"}]}',
    /redirects\[0] \(it has invalid `source`/,
  ],
])('an error in %s names its line or its key: %j', async (name, text, expected) => {
  expect((await servedOf({ [name]: text })).rules.ignored).toEqual([expect.stringMatching(expected)]);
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
