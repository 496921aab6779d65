import { describe, expect, it } from 'vitest';
import { BUILT_IN_PROFILES } from '../../../src/config/schema/profiles.js';
import { rankCauses } from '../../../src/judge/causes/rank.js';
import { unmeasuredBase } from '../../../src/judge/causes/unmeasured-base.js';
import { resource, sample } from '../../support/samples.js';

const BLOCKS = { renderBlocking: true };
const LARGE = { transferBytes: 150_000, endMs: 1950, hash: 'large' };
const FONTS = [
  resource('/type.css', BLOCKS),
  resource('/inter.woff2', { transferBytes: 400_000, startMs: 1210, endMs: 3300 }),
];
const load = (lcp, files, image = null) =>
  sample(
    { lcp },
    {
      resources: [resource('/', { startMs: 0, endMs: 600 }), ...files],
      lcp: { element: image ? 'img' : 'h1', url: image, lazy: false, parts: {} },
    },
  );

/** The warning's code if the page is excused, and else its first cause's file. */
function outcomeOf(base, candidate, metrics = ['lcp']) {
  const sides = { base: [base], candidate: [candidate] };
  const [cause] = rankCauses(sides, BUILT_IN_PROFILES.mobile, metrics);
  return unmeasuredBase(sides, cause)?.code ?? cause?.url;
}

describe.each([
  ['was blocked', undefined],
  ['could not be fetched', null],
])('where a file %s', (_, fetchedHash) => {
  const missing = (name, changes = {}) =>
    resource(`https://cdn.example/${name}`, {
      ...{ outcome: 'blocked', status: null, transferBytes: 0, endMs: 605, hash: null, fetchedHash },
      ...changes,
    });
  const sheet = missing('fonts.css', BLOCKS);

  it.each([
    ['a stylesheet and its fonts are self-hosted', load(700, [sheet]), load(3330, FONTS)],
    [
      'a bundle also grows by too little to matter',
      load(1230, [sheet, resource('/app.js', BLOCKS)]),
      load(3330, [...FONTS, resource('/app.js', { ...BLOCKS, transferBytes: 3000, hash: 'new' })]),
    ],
    [
      'a deferred library is self-hosted',
      load(700, [missing('kit@5.3.2/kit.min.js')]),
      load(2000, [resource('/js/kit.js', LARGE)]),
    ],
    [
      'the hero is self-hosted',
      load(700, [missing('1234.jpg')]),
      load(2000, [resource('/hero.jpg', LARGE)], '/hero.jpg'),
    ],
    [
      'it is fetched now',
      load(700, [sheet]),
      load(1230, [resource(sheet.url, { ...BLOCKS, hash: null, fetchedHash: 'a' })]),
    ],
  ])('a page is not compared if %s', (_, base, candidate) => {
    expect(outcomeOf(base, candidate)).toBe('not-comparable');
  });

  it.each([
    [
      'a tag is dropped and a bundle grows',
      '/app.js',
      load(1230, [missing('tag.js'), resource('/app.js', BLOCKS)]),
      load(2000, [resource('/app.js', { ...BLOCKS, ...LARGE })]),
    ],
    [
      'a tag is dropped and another script is added',
      '/chat.js',
      load(700, [missing('tag.js')]),
      load(2000, [resource('/chat.js', LARGE)]),
    ],
    ...['/app.js', '/app.css'].map((url) => [
      'fonts are self-hosted and a bundle grows',
      url,
      load(1230, [sheet, resource(url, BLOCKS)]),
      load(3330, [...FONTS, resource(url, { ...BLOCKS, ...LARGE })]),
    ]),
    [
      'fonts are self-hosted and another stylesheet is added',
      '/kit.css',
      load(700, [sheet]),
      load(3330, [...FONTS, resource('/kit.css', { ...BLOCKS, ...LARGE })]),
    ],
    [
      'the paint is later than a self-hosted file explains',
      '/app.js',
      load(1230, [sheet, resource('/app.js')]),
      load(3000, [FONTS[0], resource('/app.js', { hash: 'waits' })]),
    ],
    ...['/hero.jpg', '/banner.jpg'].map((url) => [
      'an image is dropped and the hero is larger',
      url,
      load(1230, [missing('footer.jpg'), resource('/hero.jpg')], '/hero.jpg'),
      load(2000, [resource(url, LARGE)], url),
    ]),
  ])('a page is judged if %s: %s', (_, url, base, candidate) => {
    expect(outcomeOf(base, candidate)).toBe(url);
  });

  it('a self-hosted hero does not excuse a rise in TBT', () => {
    const base = load(700, [missing('1234.jpg'), resource('/app.css')]);
    const candidate = load(
      2000,
      [resource('/hero.jpg', LARGE), resource('/app.css', { hash: 'slow' })],
      '/hero.jpg',
    );
    candidate.metrics.tbt = 400;
    expect(outcomeOf(base, candidate, ['lcp', 'tbt'])).toBe('/app.css');
  });
});
