import { expect, it, vi } from 'vitest';
import { planOf } from '../../src/change/plan.js';
import { Blobs } from '../../src/build/blobs.js';
import { takeSnapshot } from '../../src/build/snapshot.js';
import { readServed } from '../../src/host/snapshot/serve-snapshot.js';
import { parseSiteUrl } from '../../src/model/site-url.js';
import { sha256 } from '../../src/util/hash.js';
import { folder } from '../support/files.js';
import { never } from '../support/services.js';

async function planned(before, after, seen) {
  const [blobs, site] = [new Blobs(folder()), parseSiteUrl('https://site.test/')];
  const snapshotOf = async (files) =>
    (await takeSnapshot(folder(files), blobs, { exclude: [], signal: never })).snapshot;
  const siteVersion = { url: site, snapshot: await snapshotOf(before), commit: null };
  const pages = Object.entries(seen).map(([path, paths]) => ({
    path,
    spa: false,
    siteVersion,
    seen: paths && { paths, reach: 'asked', folders: [] },
  }));
  const today = await readServed({ site, blobs, snapshot: await snapshotOf(after) });
  const read = vi.spyOn(blobs, 'read');
  const plan = await planOf(pages, today);
  return { pages: pages.map((page) => plan.pages.get(page)), reads: read.mock.calls.length };
}

/** Of the home page, which loaded the first build's files. */
async function identity(before, after) {
  const asked = Object.keys(before).filter((name) => !/^(_|other|index)/.test(name));
  return (await planned(before, after, { '/': ['/', ...asked.map((name) => `/${name}`)] })).pages[0].identity;
}

const [OLD, NEW] = ['3f9a1c0d', '77be02e4'];
const [OLD_ID, NEW_ID] = ['0123456789abcdef0123', 'fedcba9876543210fedc'];
const loading = (hash, code = 'run()', more = {}) => ({
  'index.html': `<script src="/app.${hash}.js">`,
  [`app.${hash}.js`]: code,
  ...more,
});
/** The runtime builds its chunks' names, as webpack's does. */
const bundled = (runtime, own, other, ownCode = 'own') =>
  loading(runtime, `load({1:"${own}",2:"${other}"})`, {
    [`1.${own}.js`]: ownCode,
    [`other.${other}.js`]: other,
  });
const only = (text) => ({ 'index.html': text });

it.each([
  ['a new name', loading(OLD), loading(NEW)],
  [
    "another page's chunk, which renames the runtime",
    bundled(OLD, 'aaaa1111', 'bbbb2222'),
    bundled(NEW, 'aaaa1111', 'cccc3333'),
  ],
  ['a chain of new names', bundled(OLD, 'aaaa1111', 'bbbb2222'), bundled(NEW, 'dddd4444', 'bbbb2222')],
  ['a hash with a dash', loading('Bx-K_3f9'), loading('-q1zzTe_')],
  [
    'a build id that names a folder',
    ...[OLD_ID, NEW_ID].map((id) => ({ ...only(`<!--${id}-->`), [`other/${id}/a.js`]: '' })),
  ],
  [
    'the same, respelled in a comment',
    ...['1amcM4lk2QHPP', 'NDbm8ld3o-JjS'].map((id) => ({
      ...only(`<!--${id.replace('-', '_')}-->"${id}"`),
      [`other/${id}/a.js`]: '',
    })),
  ],
  ['a rule for both names', ...[OLD, NEW].map((hash) => loading(hash, '', { _headers: '/app.*\n  X-A: 1' }))],
])('%s changes nothing', async (_, before, after) => {
  expect(await identity(before, after)).toBe('renamed');
});

it.each([
  ['a hash that points at other content', loading(OLD), loading(NEW, 'nap()')],
  ['the same, beside the old file', loading(OLD), { ...loading(OLD), ...loading(NEW, 'nap()') }],
  [
    'the same, where the hash looks like a build id',
    loading(OLD_ID),
    { ...loading(OLD_ID), ...loading(NEW_ID, 'nap()') },
  ],
  ["the page's own chunk", bundled(OLD, 'aaaa1111', 'bbbb2222'), bundled(NEW, 'dddd4444', 'bbbb2222', 'big')],
  [
    'two files that swap names',
    loading(OLD, 'run()', { [`other.${NEW}.js`]: '', [`app.${NEW}.js`]: 'nap()' }),
    loading(OLD, 'nap()', { [`other.${NEW}.js`]: '', [`app.${NEW}.js`]: 'run()' }),
  ],
  [
    'two references that swap places',
    ...[`${OLD_ID} ${NEW_ID}`, `${NEW_ID} ${OLD_ID}`].map((text) => ({
      ...only(text),
      [`${OLD_ID}.js`]: '1',
      [`${NEW_ID}.js`]: '1',
    })),
  ],
  [
    'two files that become one',
    { ...only(`${OLD} aaaa1111`), [`${OLD}.js`]: '1', 'aaaa1111.js': '1' },
    { ...only(`${NEW} ${NEW}`), [`${NEW}.js`]: '1' },
  ],
  [
    'a rename that crosses a header rule',
    ...[OLD, NEW].map((hash) => loading(hash, '', { _headers: `/app.${OLD}.js\n  X-A: 1` })),
  ],
  [
    'one that crosses a redirect',
    ...[OLD, NEW].map((hash) => loading(hash, '', { _redirects: `/app.${NEW}.js /b.js 302!` })),
  ],
  [
    'one that the page does not follow',
    loading(OLD),
    { ...only(loading(OLD)['index.html']), [`app.${NEW}.js`]: 'run()' },
  ],
  [
    'one that another file does not follow',
    ...[OLD, NEW].map((hash) => loading(hash, '', { 'b.js': `import "app.${OLD}.js"` })),
  ],
  [
    'a build id that one file keeps',
    { ...only(OLD_ID), 'app.json': OLD_ID },
    { ...only(NEW_ID), 'app.json': OLD_ID },
  ],
  ['a build id that names no file', only(OLD_ID), only(NEW_ID)],
  ['a timestamp', only('2025-03-03 09:14:07'), only('2025-03-04 16:52:38')],
  [
    'a reworded sentence',
    loading(OLD, '"It is read quickly after a long night."'),
    loading(NEW, '"It is read slowly, after a long night."'),
  ],
  [
    'rules in another order',
    ...['a{top:0}b{top:1px}', 'b{top:1px}a{top:0}'].map((css) => ({ ...only(''), 'a.css': css })),
  ],
  [
    'a new hash that a script knew before',
    ...[OLD, NEW].map((hash) => loading(hash, `src.includes("${NEW}") && nap()`)),
  ],
  ['a number', only('wait(1000000000000000)'), only('wait(9999000000000000)')],
  ['a word that also names a file', loading('simple'), loading('detail')],
  ['an integrity hash', only('sha256-47DEQpj8HBSa1TImW5JCeuQ'), only('sha256-n4bQgYhMfWWaL2qgxVrQFaO')],
])('%s is a change', async (_, before, after) => {
  expect(await identity(before, after)).toBe('changed');
});

it.each([
  ['renamed', '(b,c)=>b--+c(...b)', '(c,b)=>c--+b(...c)'],
  ['renamed', 'const a=1,b=2;export{a as x}', 'const b=1,a=2;export{b as x}'],
  ['changed', '(b,c)=>b--+c(...b)', '(b,c)=>c--+c(...c)'],
  ['changed', '(r)=>r.x+r.y', '(r)=>r.y+r.x'],
  ['changed', '(a,b)=>f({a},b)', '(b,a)=>f({b},a)'],
  ['changed', 'var a=1,b=2', 'var b=1,a=2'],
  ['changed', '(a)=>a+b', '(b)=>b+a'],
  ['changed', 'export const a=1', 'export const b=1'],
  ['changed', 'import{a}from"x";a()', 'import{b}from"x";b()'],
  ['changed', '(a,b)=>eval(s)', '(b,a)=>eval(s)'],
])('a script is %s from %s to %s', async (expected, was, now) => {
  expect(await identity(loading(OLD, was), loading(NEW, now))).toBe(expected);
});

it.each([
  ['same', '<img srcset="/a 2x">', { 'other.png': 'new' }],
  ['changed', '<img srcset="/a 2x">', { a: 'new' }],
  ['changed', '<link rel="stylesheet" href="/a.css">', { a: 'new' }],
  ['unknown', '<script></script>', { 'other.png': 'new' }],
  ['unknown', '<body onload="go()">', { 'other.png': 'new' }],
  ['unknown', '<iframe src="/frame.html"></iframe>', { 'other.png': 'new' }],
  ['unknown', '<meta http-equiv="refresh" content="0; url=/a">', { 'other.png': 'new' }],
])('a page that was never loaded is %s: %s after %j', async (expected, html, edit) => {
  const files = {
    ...only(html),
    a: '',
    'a.css': 'p{background:url(a)}',
    'frame.html': '<script></script>',
    'other.png': '',
  };
  expect((await planned(files, { ...files, ...edit }, { '/': null })).pages[0].identity).toBe(expected);
});

it('reads each file once when every name changes, and needs no load to prove the whole build', async () => {
  const numbers = Array.from({ length: 200 }, (_, index) => index);
  const built = (salt) => {
    const chunks = numbers.map((index) => `${index}.${sha256(salt + index).slice(0, 7)}a.js`);
    const pages = numbers.map((index) => [
      `p${index}.html`,
      `<script src="/${chunks[index]}"></script>${chunks.join()}`,
    ]);
    return Object.fromEntries([...pages, ...chunks.map((name, index) => [name, `run(${index})`])]);
  };
  const seen = Object.fromEntries(numbers.map((index) => [`/p${index}.html`, ['/p0.html']]));
  const { pages, reads } = await planned(built('a'), built('b'), { ...seen, '/p1.html': null });
  // Both versions of each page, each chunk, and the page that was never loaded, for what it names.
  expect([new Set(pages.map((page) => page.identity)), reads]).toEqual([new Set(['renamed']), 601]);
});

it("puts a page's own change before one that all pages share", async () => {
  const built = (own, shared) => ({ 'a.html': own, 'b.html': '', 'c.html': '', 'site.css': shared });
  const seen = Object.fromEntries(
    ['/a.html', '/b.html', '/c.html'].map((path) => [path, [path, '/site.css']]),
  );
  const { pages } = await planned(built('', ''), built('x'.repeat(50), 'x'.repeat(89)), seen);
  expect(pages.map(({ risk }) => risk)).toEqual([81, 30, 30]);
});

it.each([
  ['a rewrite', '<img src="/img/b.png">', { _redirects: '/img/* /:splat 200' }],
  ['a redirect', '<img src="/old.png">', { _redirects: '/old.png /b.png 301' }],
  ['a header of the page', '', { _headers: '/\n  Link: </b.png>; rel=preload; as=image' }],
  [
    'a header of its image',
    '<img src="/c.png">',
    { 'c.png': '', _headers: '/c.png\n  Link: </b.png>; rel=preload' },
  ],
  ['an escape', '<p style="background:url(/\\62 .png)">', {}],
  ['a frame that is an index.htm', '<iframe src="/e/"></iframe>', { 'e/index.htm': '<img src="/b.png">' }],
  ["a CDN's encoded address", '<img src="https://cdn.test/%62.png">', {}],
])(
  'a page that was never loaded is not called identical if it gets a changed file by %s',
  async (_, html, more) => {
    const [before, after] = ['old', 'new'].map((image) => ({ ...only(html), ...more, 'b.png': image }));
    expect((await planned(before, after, { '/': null })).pages[0].identity).toMatch(/unknown|changed/);
  },
);
