import { expect, it } from 'vitest';
import { Blobs } from '../../src/build/blobs.js';
import { takeSnapshot } from '../../src/build/snapshot.js';
import { Renames } from '../../src/host/renames.js';
import { readServed } from '../../src/host/serve-snapshot.js';
import { parseSiteUrl } from '../../src/model/site-url.js';
import { folder } from '../support/files.js';
import { never } from '../support/services.js';

/** Of the files that the page loaded in the first build. */
async function changed(before, after) {
  const [blobs, site] = [new Blobs(folder()), parseSiteUrl('https://site.test/')];
  const served = async (files) =>
    readServed({
      site,
      blobs,
      ...(await takeSnapshot(folder(files), blobs, { exclude: [], signal: never })),
    });
  const asked = Object.keys(before).filter((name) => !/^(_|other|index)/.test(name));
  const paths = ['/', ...asked.map((name) => `/${name}`)];
  const changes = await new Renames(await served(before), await served(after)).changesAmong(paths);
  return [...changes.changed, ...changes.slightEdits.map(({ edit }) => edit)];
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
  ['a build id', { ...only(OLD_ID), 'app.json': OLD_ID }, { ...only(NEW_ID), 'app.json': NEW_ID }],
  ['a build id in a comment', only('<!--7py76QVdoli9FxKtf2b8d-->'), only('<!--mr6_KPAvsQYeJq0qZS55A-->')],
  ['a new name beside the old file', loading(OLD), { ...loading(OLD), ...loading(NEW) }],
  ['a rule for both names', ...[OLD, NEW].map((hash) => loading(hash, '', { _headers: '/app.*\n  X-A: 1' }))],
])('%s changes nothing', async (_, before, after) => {
  expect(await changed(before, after)).toEqual([]);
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
  ['a number', only('wait(1000000000000000)'), only('wait(9999000000000000)')],
  ['a word that also names a file', loading('simple'), loading('detail')],
  ['an integrity hash', only('sha256-47DEQpj8HBSa1TImW5JCeuQ'), only('sha256-n4bQgYhMfWWaL2qgxVrQFaO')],
])('%s is a change', async (_, before, after) => {
  expect(await changed(before, after)).not.toEqual([]);
});

it.each([
  ['2025-03-03 09:14:07', '2025-03-04 16:52:38'],
  ['2025-12-31T23:59:59.999', '2026-01-01T00:00:00.004'],
  ['09:14:07', '16:52:38'],
  ['1741000000', '1741086400'],
])('the timestamp %s is told from other changes', async (was, now) => {
  expect(await changed(loading(OLD, `at("${was}")`), loading(NEW, `at("${now}")`))).toEqual([
    `${was} to ${now}`,
  ]);
  expect(await changed(only(`${was} on`), only(`${now} no`))).toEqual(['/']);
});

it('a stylesheet in another order is told from one with other rules', async () => {
  const styled = (css) => ({ ...only('<link href="/site.css">'), 'site.css': css });
  const was = styled('a,b{top:1px}i{top:20px}');
  expect(await changed(was, styled('i{top:20px}b,a{top:1px}'))).toEqual([expect.stringContaining(' to ')]);
  expect(await changed(was, styled('a,b{top:20px}i{top:1px}'))).toEqual(['/site.css']);
  expect(
    await changed(styled('@media print{a{top:0}b{top:0}}'), styled('@media print{a{top:0}}b{top:0}')),
  ).toEqual(['/site.css']);
  expect(await changed(was, styled('a,b{top:2px}i{top:10px}'))).toEqual(['/site.css']);
});

it.each([
  [
    '"The gauge is read quickly after a long night."',
    '"The gauge is read with care after a long night."',
    true,
  ],
  ['"The gauge is read after a long night.",on=!1', '"The gauge is read after one long night.",on=!0', false],
  ['"The gauge is read after a long night."', '"The gauge is read <img> after a long night."', false],
  [
    '"The gauge is read after a long night."',
    `"The gauge is read ${'again '.repeat(50)}after a long night."`,
    false,
  ],
  ['mode="quick"', 'mode="heavy"', false],
  ['var a,b,c,d,e,f,g;return quick', 'var a,b,c,d,e,f,g;return heavy', false],
])('%s to %s is a slight edit: %s', async (was, now, isSlight) => {
  expect(await changed(loading(OLD, was), loading(NEW, now))).toEqual([
    isSlight ? expect.stringContaining(' to ') : `/app.${OLD}.js`,
  ]);
});

it('a date that names a file is a change', async () => {
  const daily = (date) => ({ ...only(`<img src="/${date}.png">`), '2025-03-03.png': 'small' });
  expect(await changed(daily('2025-03-03'), { ...daily('2025-03-04'), '2025-03-04.png': 'large' })).toEqual([
    '/',
  ]);
});

it.each([
  ['variables that swap names beside a new hash', '(c,b)=>c--+b(...c)', 'cccc3333', /other names$/],
  ['the same with no new hash', '(c,b)=>c--+b(...c)', 'bbbb2222', /^\/app/],
  ['one variable in place of another', '(b,c)=>c--+c(...c)', 'cccc3333', /^\/app/],
  ['properties that swap names', '(b,c)=>b--+c(...b)', 'cccc3333', /^\/app/, '.y+r.x'],
])(
  'tells a slight edit of a minified script from a change: %s',
  async (_, code, hash, found, end = '.x+r.y') => {
    const runtime = (name, text, other) =>
      loading(name, `${text};load("${other}")`, { [`other.${other}.js`]: other });
    expect(
      await changed(
        runtime(OLD, '(b,c)=>b--+c(...b)+r.x+r.y', 'bbbb2222'),
        runtime(NEW, `${code}+r${end}`, hash),
      ),
    ).toEqual([expect.stringMatching(found)]);
  },
);

it.each([
  ['an id that is renamed in both places', '{"/guide-a90":1};route("a90","300")', 'cccc3333', /other names$/],
  ['the same with no new hash', '{"/guide-a90":1};route("a90","300")', 'bbbb2222', /^\/app/],
  ['an id that is renamed in one place', '{"/guide-a90":1};route("049","300")', 'cccc3333', /^\/app/],
  ['an id that gets two names', '{"/guide-a90":1};route("b12","300")', 'cccc3333', /^\/app/],
  ['a number that changes beside an id', '{"/guide-a90":1};route("a90","900")', 'cccc3333', /^\/app/],
  ['a number that changes in both places', '{"/guide-900":1};route("900","300")', 'cccc3333', /^\/app/],
])("tells a router's new ids from a change: %s", async (_, code, hash, found) => {
  const router = (name, text, other) =>
    loading(name, `${text};load("${other}")`, { [`other.${other}.js`]: other });
  expect(
    await changed(router(OLD, '{"/guide-049":1};route("049","300")', 'bbbb2222'), router(NEW, code, hash)),
  ).toEqual([expect.stringMatching(found)]);
});
