import { expect, it } from 'vitest';
import { discover } from '../../src/pages/discover.js';
import { planOf } from '../../src/change/plan.js';
import { servedOf } from '../support/snapshots.js';

const url = 'https://www.site.example/docs/';

/** The pages that are not proven identical, none of which has been loaded. */
async function changed(files, edits) {
  const before = await servedOf(files, { url });
  const after = await servedOf({ ...files, ...edits }, { url });
  const { pages } = await discover(after, false);
  for (const { hash } of before.snapshot.files.values()) await after.blobs.put(await before.blobs.read(hash));
  const siteVersion = { url: before.site, snapshot: before.snapshot };
  const plan = await planOf(
    pages.map(({ path }) => ({ path, spa: false, siteVersion, seen: null })),
    after,
  );
  return [...plan.pages].flatMap(([{ path }, { identity }]) => (identity === 'same' ? [] : path));
}

it.each([
  ['a relative address', '<img src="../img/a b.png?v=1">'],
  ['an escaped address under the base path', '<img src="/docs/img/a%20b.png">'],
  ['the production address', `<video poster="${url}img/a%20b.png"></video>`],
  ['a srcset', '<img srcset="x.png 1x,/docs/img/a%20b.png 2x">'],
  ['a lazy loader', '<img data-src="/docs/img/a%20b.png">'],
  ['a style attribute', `<a style="background: url('../img/a b.png')">A</a>`],
  ['an imported stylesheet', '<style>@import "../one.css";</style>'],
  ['a frame', '<iframe src="../.frame/"></iframe>'],
])('finds a file that a page loads by %s', async (_, markup) => {
  const files = {
    'post/index.html': markup,
    'other.html': '<a href="img/a b.png">Download</a><meta property="og:image" content="img/a b.png">',
    'img/a b.png': '',
    'one.css': '@import url(two.css);',
    'two.css': 'p{background:url("img/a b.png")}',
    '.frame/index.html': '<img src="../img/a b.png">',
  };
  expect(await changed(files, { 'img/a b.png': 'x' })).toEqual(['/post/']);
});

it('proves nothing of a page with a script, which may put any name together', async () => {
  const files = {
    'a.html': '<script>fetch(`/data/${id}.${type}`)</script>',
    'b.html': '<p>Text',
    'data/1.json': '',
  };
  expect(await changed(files, { 'data/1.json': '[]' })).toEqual(['/a.html']);
  expect(await changed(files, { 'data/2.json': '[]' })).toEqual(['/a.html']);
});

it('counts a host rule, and a missing file that appears', async () => {
  const files = { 'a.html': '<img src="late.png">', 'b.html': '<p>Text' };
  expect(await changed(files, { 'late.png': 'x' })).toEqual(['/a.html']);
  expect((await changed(files, { _headers: '/*\n  A: b' })).sort()).toEqual(['/a.html', '/b.html']);
});
