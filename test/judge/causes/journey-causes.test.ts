import { expect, it } from 'vitest';
import { BUILT_IN_PROFILES } from '../../../src/config/schema/profiles.js';
import { findBreakage } from '../../../src/judge/causes/breakage.js';
import { rankCauses } from '../../../src/judge/causes/rank.js';
import { conclude } from '../../../src/judge/conclude.js';
import { resource, sample } from '../../support/samples.js';

const journey = (lcp, resources, earlier, { navigation = 'soft', ...changes } = {}) =>
  sample(
    { lcp, fcp: lcp, ttfb: null, inp: lcp },
    { resources, journey: { navigation, arrivedAt: '/b/', earlier }, ...changes },
  );
const atTap = (url, changes) => resource(url, { startMs: 10, endMs: 300, ...changes });
const causesOf = (base, candidate, metrics = ['lcp']) =>
  rankCauses({ base: [base], candidate: [candidate] }, BUILT_IN_PROFILES.mobile, metrics);
const firstOf = (...sides) => causesOf(...sides).map(({ kind, url, text }) => [kind, url, text])[0];

it.each([
  ['by the first page', [], [resource('/b.js')]],
  ['on hover', [atTap('/b.js', { isAhead: true })], []],
  [
    'and then revalidated',
    [atTap('/b.js', { repeat: 'revalidated', transferBytes: 30 })],
    [resource('/b.js')],
  ],
])('names a file that was prefetched %s', (_, resources, earlier) => {
  const causes = causesOf(journey(50, resources, earlier), journey(350, [atTap('/b.js')], []));
  expect(causes.map(({ kind, url, text }) => [kind, url, text])).toEqual([
    ['lost-prefetch', '/b.js', 'script is no longer prefetched, so the tap waits for 1000 B'],
  ]);
});

it('names a heavier route chunk before the image that is late because of it', () => {
  const side = (ms, transferBytes) => {
    const files = [
      atTap('/b.js', { endMs: ms, transferBytes }),
      atTap('/b.png', { startMs: ms + 50, endMs: ms + 300 }),
    ];
    const lcp = { element: 'img', url: '/b.png', lazy: false, parts: { loadDelay: ms + 50 } };
    return journey(ms + 350, files, [], { lcp });
  };
  expect(firstOf(side(200, 2000), side(600, 62_000))).toEqual(['grew', '/b.js', 'script grew by 59 KB']);
});

it('does not take a new chunk for a lost prefetch of one that the first page still loads', () => {
  const earlier = () => [resource('/aaaa1111.js')];
  const added = atTap('/bbbb2222.js', { transferBytes: 50_000 });
  expect(firstOf(journey(50, [], earlier()), journey(350, [added], earlier()))[0]).toBe('added');
});

it.each([
  ['revalidated', 'no-cache', 'now revalidated, because Cache-Control is "no-cache"'],
  ['downloaded', undefined, 'now downloaded again, because Cache-Control is missing'],
])('names the header because of which files are %s', (repeat, cacheControl, text) => {
  const files = (changes) => [atTap('/a.js', changes), atTap('/a.css', { renderBlocking: true, ...changes })];
  const base = journey(50, [], files({ cacheControl: 'immutable' }));
  expect(firstOf(base, journey(350, files({ cacheControl, repeat }), files({ cacheControl })))).toEqual([
    'lost-caching',
    '/a.css',
    `2 files are ${text}; it was "immutable"`,
  ]);
});

it("blames the first page's changed script for a slower tap, and not the framework that calls it", () => {
  const side = (ms, own) =>
    journey(ms, [], [resource('/framework.js'), resource(own)], {
      inp: { element: 'nav > a', parts: { inputDelay: 0, processingDuration: ms, presentationDelay: 0 } },
      scripts: [{ url: '/framework.js', totalMs: ms, earlyMs: ms, blockingMs: ms - 50, inpMs: ms }],
    });
  const causes = causesOf(side(60, '/app.aaaa1111.js'), side(260, '/app.bbbb2222.js'), ['lcp', 'inp']);
  expect([causes[0].url, causes[0].text, causes.at(-1).text]).toEqual([
    '/app.bbbb2222.js',
    'script runs 200 ms longer in the interaction with nav > a',
    "INP's processing duration grew by 200 ms, on nav > a",
  ]);
});

it('names a full load first if it is slower than the route change was, and else only warns of it', () => {
  const [soft, hard] = [journey(100, [], []), journey(500, [atTap('/b.css')], [], { navigation: 'hard' })];
  const concluded = (base, candidate, result) =>
    conclude(
      {
        against: 'baseline',
        profile: BUILT_IN_PROFILES.mobile,
        first: { base: [base], candidate: [candidate] },
        breakage: 'none',
        methods: ['timed'],
        pairs: [{ base, candidate }],
        suspicions: {},
      },
      { result, metrics: { lcp: { result } } },
    );
  expect(concluded(soft, hard, 'regressed').causes[0].kind).toBe('full-load');
  expect(concluded(soft, hard, 'unchanged')).toMatchObject({
    result: 'unchanged',
    caveat: { code: 'full-load' },
  });
  expect(concluded(hard, soft, 'improved')).not.toHaveProperty('caveat');
});

it('does not fail a route change for having no paint times in an older browser', () => {
  const hard = journey(500, [], [], { navigation: 'hard' });
  expect(findBreakage({ base: [hard], candidate: [journey(null, [], [])] })).toEqual([]);
});
