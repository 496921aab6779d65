import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { matchesUrl } from '../../../src/model/match-url.js';
import { answerFor, replyOf } from '../../../src/host/snapshot/serve-snapshot.js';
import { canonicalPagePath, escapeFilePath, pageUrl } from '../../../src/model/site-url.js';
import { folder } from '../../support/files.js';
import { servedOf } from '../../support/snapshots.js';

function ask(served, path) {
  const answer = answerFor(served, new URL(served.site.origin + path));
  if (answer.kind === 'file') return `${answer.status} ${answer.name}`;
  return answer.to
    ? `${answer.status ?? 'proxy'} ${answer.to.href.replace(served.site.origin, '')}`
    : answer.kind;
}
const empty = (...names) => Object.fromEntries(names.map((name) => [name, name]));

it('finds pages as static hosts do, under a base path', async () => {
  const files = empty('index.html', 'a.html', 'b/index.html', 'c.html', 'c/index.html', '404.html');
  const served = await servedOf(files, { url: 'https://www.site.example/repo/' });
  expect(
    ['/repo/a', '/repo/b', '/repo/b/', '/repo/c', '/repo/c/', '/repo', '/repo/none', '/a'].map((path) =>
      ask(served, path),
    ),
  ).toEqual([
    '200 /a.html',
    'add-slash',
    '200 /b/index.html',
    '200 /c.html',
    '200 /c/index.html',
    'add-slash',
    '404 /404.html',
    'missing',
  ]);
  expect(['/repo/x/y', '/repo/x.js'].map((path) => ask({ ...served, spa: true }, path))).toEqual([
    '200 /index.html',
    '404 /404.html',
  ]);
});

it('follows _redirects, however the file was saved', async () => {
  const lines = [
    '# Moved',
    '/old/*  /new/:splat',
    '/blog/:year/:slug\t/posts/:slug/?y=:year 302 # dated',
    '/store id=:id /items/:id 301',
    '/kept.html /elsewhere 301',
    '/forced.html /index.html 200!',
    '/api/* https://api.example/:splat 200',
    '/ /nz 302 Country=nz',
    '/de/* /de/404.html 404',
    '/* /index.html 200',
  ];
  const served = await servedOf({
    ...empty('index.html', 'kept.html', 'forced.html', 'de/404.html'),
    _redirects: Buffer.from(`\uFEFF${lines.join('\r\n')}`, 'utf16le'),
  });
  const expected = {
    '/old/a/b?x=1': '301 /new/a/b?x=1',
    '/old': '301 /new/',
    '/blog/2020/hi/': '302 /posts/hi/?y=2020',
    '/store?id=7': '301 /items/7',
    '/kept.html': '200 /kept.html',
    '/forced.html': '200 /index.html',
    '/api/v1': 'proxy https://api.example/v1',
    '/de/x': '404 /de/404.html',
    '/older': '200 /index.html',
  };
  expect(Object.fromEntries(Object.keys(expected).map((path) => [path, ask(served, path)]))).toEqual(
    expected,
  );
  expect(served.rules.ignored).toEqual(['_redirects, line 8 (there is no visitor to test Country on)']);
});

it('sets the headers of _headers', async () => {
  const _headers =
    '/*\n  Link: </a.css>; rel=preload\n  Cache-Control: no-store\n\n/a/*\n  Link: </b.css>; rel=preload\n  cache-control: max-age=1\n  cache-control: public';
  const served = await servedOf({ ...empty('a/x.css'), _headers });
  const url = pageUrl(served.site, '/a/x.css');
  expect(replyOf(served, url, answerFor(served, url)).headers).toEqual({
    'content-type': 'text/css; charset=utf-8',
    'cache-control': 'max-age=1, public',
    link: '</a.css>; rel=preload, </b.css>; rel=preload',
  });
});

it('serves nothing outside the snapshot, whatever the path', async () => {
  const dir = folder({ 'secret.txt': 'secret', 'out/index.html': 'home', 'out/a/b.txt': 'b' });
  symlinkSync(join(dir, 'secret.txt'), join(dir, 'out/link.txt'));
  symlinkSync(dir, join(dir, 'out/up'));
  const served = await servedOf(join(dir, 'out'));
  const part = fc.constantFrom(
    '..',
    '%2e%2e',
    '..%2f',
    '%5c..',
    '.',
    '',
    'a',
    'b.txt',
    'up',
    'link.txt',
    'secret.txt',
    '%00',
    dir,
  );
  fc.assert(
    fc.property(fc.array(part, { maxLength: 6 }), (parts) => {
      expect(['missing', 'add-slash', '200 /index.html', '200 /a/b.txt']).toContain(
        ask(served, `/${parts.join('/')}`),
      );
    }),
  );
});

it('reaches every file by the path that names it, whatever its name', () => {
  const name = fc.string({ unit: fc.constantFrom(...'aé日 &+%#?@=:;,[]2F'), minLength: 1, maxLength: 8 });
  const site = { origin: 'https://www.site.example', base: '/é p/' };
  fc.assert(
    fc.property(name, (text) => {
      const snapshot = { id: '', files: new Map([[`/${text}`, {}]]) };
      const url = pageUrl(site, canonicalPagePath(escapeFilePath(`/${text}`)));
      expect(answerFor({ site, snapshot, rules: { redirects: [] } }, url).name).toBe(`/${text}`);
    }),
  );
});

it.each([
  ['**/app.js', 'https://a.example/js/app.js?v=1', true],
  ['/api/*', 'https://a.example/api/x', true],
  ['/api/*', 'https://a.example/api/x/y', false],
  ['/api/**', 'https://a.example/api/x/y', true],
  ['https://*.example/**/*.{png,jpg}', 'https://a.example/a.jpg', true],
  ['/s?q=*', 'https://a.example/s?q=1', true],
  ['/a.js', 'https://a.example/axjs', false],
])('the glob %s on %s is %s', (glob, url, expected) => {
  expect(matchesUrl(glob, new URL(url))).toBe(expected);
});
