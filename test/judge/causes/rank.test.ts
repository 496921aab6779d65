import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BUILT_IN_PROFILES } from '../../../src/config/schema/profiles.js';
import { findBreakage } from '../../../src/judge/causes/breakage.js';
import { matchResources } from '../../../src/judge/causes/match-resources.js';
import { causeKey, rankCauses } from '../../../src/judge/causes/rank.js';
import { binarySearch } from '../../../src/pipeline/bisect/binary-search.js';
import { resource, sample } from '../../support/samples.js';

const page = resource('/', { startMs: 0, endMs: 600 });
const blocking = (url, changes = {}) => resource(url, { renderBlocking: true, ...changes });
const paint = (url, parts = {}, changes = {}) => ({
  element: url ? 'img.hero' : 'h1',
  url,
  lazy: false,
  parts: { firstByte: 570, loadDelay: 30, loadDuration: 600, renderDelay: 200, ...parts },
  ...changes,
});
const load = (resources, metrics = {}, changes = {}) =>
  sample(metrics, { resources: [page, ...resources], ...changes });
const causes = (base, candidate, metric = 'lcp') =>
  rankCauses({ base: [base], candidate: [candidate] }, BUILT_IN_PROFILES.mobile, [metric]);

it.each([
  ['/app.3f9a1c.js', '/app.77be02.js'],
  ['/assets/index-BxK_3f9a.js', '/assets/index-Dq1-zzTe.js'],
  ['/site.css?v=1', '/site.css?v=2'],
  ['/_next/static/chunks/main-0123456789abcdef.js', '/_next/static/chunks/main-fedcba9876543210.js'],
])('takes %s and %s for one file', (before, after) => {
  const [was, now] = [resource(before), resource(after)];
  expect(matchResources([resource('/other.js'), was], [now]).get(now)).toBe(was);
});

it('keeps files with other names apart', () => {
  expect(
    matchResources(
      [resource('/app.js'), resource('/hero-1.png')],
      [resource('/chat.js'), resource('/logo-1.png')],
    ).size,
  ).toBe(0);
});

it.each([
  [
    'a chunk that has another name, and mentions other hashes',
    { '/chunk-Ab3dEf1h.js': [477_000, 'table'], '/chunk-Zz9yXw2v.js': [20_000, 'app'] },
    { '/data-table-Qq1rSt2u.js': [477_031, 'table 2'], '/chunk-Mm4nOp5q.js': [300_000, 'app 2'] },
  ],
  [
    'a chunk whose name now holds another',
    { '/1.js': [90_000, 'table'], '/2.js': [20_000, 'app'] },
    { '/2.js': [90_000, 'table'], '/3.js': [20_000, 'app'] },
  ],
  [
    'small chunks by name, though one has grown to the size of the other',
    { '/menu-Ab3dEf1h.js': [2000, 'menu'], '/form-Zz9yXw2v.js': [900, 'form'] },
    { '/menu-Qq1rSt2u.js': [5000, 'menu 2'], '/form-Mm4nOp5q.js': [2010, 'form 2'] },
  ],
])('matches %s', (_, ...sides) => {
  const [base, candidate] = sides.map((files) =>
    Object.entries(files).map(([url, [transferBytes, hash]]) => resource(url, { transferBytes, hash })),
  );
  const matches = matchResources(base, candidate);
  expect(candidate.map((now) => matches.get(now))).toEqual(base);
});

describe('the first cause', () => {
  it('is the blocking file that grew, not a larger one that comes after the paint', () => {
    const [first] = causes(
      load([blocking('/app.3f9a1c.css')]),
      load(
        [
          blocking('/app.77be02.css', { transferBytes: 21_480 }),
          resource('/late.png', { transferBytes: 900_000, startMs: 3000 }),
        ],
        { lcp: 1520 },
      ),
    );
    expect(first).toEqual({
      kind: 'grew',
      subject: 'file',
      element: null,
      previous: null,
      sizeBytes: null,
      deltaMs: null,
      deltaScore: null,
      url: '/app.77be02.css',
      deltaBytes: 20_480,
      text: 'render-blocking stylesheet grew by 20 KB',
    });
  });

  it('is a script that began to block', () => {
    expect(causes(load([resource('/a.js')]), load([blocking('/a.js')], { lcp: 2000 }))[0]).toMatchObject({
      kind: 'now-blocking',
      url: '/a.js',
    });
  });

  it('is a hero that is now lazy, followed by the part of LCP that grew', () => {
    const found = causes(
      load([resource('/h.png')], {}, { lcp: paint('/h.png') }),
      load([resource('/h.png')], { lcp: 2000 }, { lcp: paint('/h.png', { loadDelay: 630 }, { lazy: true }) }),
    );
    expect(found.map(({ text }) => text)).toEqual([
      'LCP image is now lazy-loaded, and requested 600 ms later',
      "LCP's load delay grew by 600 ms",
    ]);
  });

  it('is a hero that now waits for a script', () => {
    const withHero = (startMs) =>
      load(
        [resource('/app.js'), resource('/h.png', { startMs })],
        { lcp: startMs + 800 },
        { lcp: paint('/h.png', { loadDelay: startMs - 570 }) },
      );
    expect(causes(withHero(600), withHero(1250))[0].text).toBe(
      'LCP image is now lazy-loaded behind /app.js, and requested 650 ms later',
    );
  });

  it('is a new LCP element', () => {
    const hero = resource('/h.png', { transferBytes: 100_000 });
    const [first] = causes(
      load([], {}, { lcp: paint(null) }),
      load([hero], { lcp: 2400 }, { lcp: paint('/h.png') }),
    );
    expect(first).toMatchObject({
      kind: 'lcp-element',
      url: '/h.png',
      element: 'img.hero',
      previous: 'h1',
      sizeBytes: 100_000,
    });
  });

  it.each([
    ['the image that grew, not a script that the later paint now follows', 330, {}, '/hero.png'],
    ['an untouched script, if it also runs longer in all', 930, {}, '/app.js'],
    ['an edited script that now runs before the paint', 330, { hash: 'edited' }, '/app.js'],
  ])('is %s', (_, totalMs, edit, url) => {
    const withHero = (transferBytes, lcp, script, time) =>
      load(
        [resource('/hero.png', { transferBytes }), resource('/app.js', script)],
        { lcp },
        { lcp: paint('/hero.png'), scripts: [{ url: '/app.js', blockingMs: 280, ...time }] },
      );
    const [first] = causes(
      withHero(50_000, 2100, {}, { totalMs: 330, earlyMs: 0 }),
      withHero(90_000, 2650, edit, { totalMs, earlyMs: totalMs }),
    );
    expect(first.url).toBe(url);
  });

  it('is an edited script, not an untouched one that blocks about as much longer', () => {
    const withScripts = (hash, framework, app) =>
      load(
        [resource('/framework.js'), resource('/app.js', { hash })],
        { tbt: framework + app },
        {
          scripts: [
            { url: '/framework.js', earlyMs: 0, blockingMs: framework },
            { url: '/app.js', earlyMs: 0, blockingMs: app },
          ],
        },
      );
    const ranked = causes(withScripts('old', 300, 0), withScripts('new', 430, 100), 'tbt');
    expect(ranked.map(({ url }) => url)).toEqual(['/app.js']);
  });

  it('is the script behind new long tasks', () => {
    const files = [resource('/a.js'), resource('/b.js')];
    const scripts = (ms) => [
      { url: '/a.js', earlyMs: 0, blockingMs: 400 },
      { url: '/b.js', earlyMs: 0, blockingMs: ms },
    ];
    expect(
      causes(
        load(files, { tbt: 400 }, { scripts: scripts(0) }),
        load(files, { tbt: 550 }, { scripts: scripts(150) }),
        'tbt',
      ),
    ).toMatchObject([
      {
        kind: 'script',
        subject: 'file',
        url: '/b.js',
        deltaBytes: 0,
        deltaMs: 150,
        text: 'script blocks the main thread for 150 ms more',
      },
    ]);
  });

  it('is many similar requests together', () => {
    const preloads = Array.from({ length: 24 }, (_, n) =>
      resource(`/chunk-${n}.js`, { hint: 'preload', transferBytes: 3072 }),
    );
    expect(causes(load([]), load(preloads, { lcp: 1700 }))[0].text).toBe('24 new preloads, 72 KB');
  });

  it('is a data file that grew, not the unchanged script that reads it', () => {
    const reading = (transferBytes, blockingMs) =>
      load(
        [
          resource('/app.js'),
          resource('/data.json', { type: 'other', byScript: true, transferBytes, hash: `${transferBytes}` }),
        ],
        { tbt: blockingMs },
        { scripts: [{ url: '/app.js', earlyMs: 0, totalMs: blockingMs + 50, blockingMs }] },
      );
    expect(causes(reading(1000, 20), reading(90_000, 420), 'tbt')[0].url).toBe('/data.json');
  });

  it('is not a file that explains a twentieth of the change', () => {
    const withFiles = (imageBytes, hash, lcp) =>
      load(
        [blocking('/app.js', { hash }), resource('/h.png', { transferBytes: imageBytes })],
        { lcp },
        { lcp: paint('/h.png') },
      );
    expect(causes(withFiles(10_000, 'old', 1400), withFiles(14_000, 'new', 1820))[0]).toMatchObject({
      kind: 'changed',
      url: '/app.js',
    });
  });

  it('is the element that shifted', () => {
    const [first] = causes(
      load([]),
      load([], { cls: 0.2 }, { shifts: [{ element: 'main', score: 0.2 }] }),
      'cls',
    );
    expect(first.text).toBe('main shifts, which adds 0.200 to CLS');
    expect([first.element, first.deltaScore, causeKey(first)]).toEqual(['main', 0.2, 'shift main shifts']);
  });

  it("has one key for any page's own HTML", () => {
    const [first] = causes(
      load([]),
      sample({ lcp: 2000 }, { resources: [{ ...page, transferBytes: 90_000 }] }),
    );
    expect([first.subject, causeKey(first)]).toEqual(['html', 'grew html']);
  });
});

describe('breakage', () => {
  const kinds = (base, ...candidate) => findBreakage({ base: [base], candidate }).map(({ kind }) => kind);
  const gone = { outcome: 'failed', status: 404 };

  it('is not a file that failed before, fails only sometimes, or is a minor image', () => {
    expect(kinds(load([resource('/a.css', gone)]), load([resource('/a.css', gone)]))).toEqual([]);
    expect(
      kinds(load([resource('/a.css')]), load([resource('/a.css', gone)]), load([resource('/a.css')])),
    ).toEqual([]);
    expect(kinds(load([resource('/icon.png')]), load([resource('/icon.png', gone)]))).toEqual([]);
  });

  it('is called a failed integrity check where it is one', () => {
    const refused = resource('/a.js', { outcome: 'failed', failsIntegrity: true });
    expect(findBreakage({ base: [load([resource('/a.js')])], candidate: [load([refused])] })[0].text).toBe(
      'script now fails its integrity check',
    );
  });

  it('is not a new third party that blocks nothing, but is a script that moved to one', () => {
    const outside = resource('https://cdn.example/lib.min.js', { outcome: 'blocked', status: null });
    expect(kinds(load([]), load([outside]))).toEqual([]);
    expect(kinds(load([resource('/js/lib.js')]), load([outside]))).toEqual(['blocked-third-party']);
  });
});

it('narrows any history to the first bad entry, or to the untestable ones around it', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.boolean(), { minLength: 1, maxLength: 40 }),
      fc.nat(),
      async (broken, pick) => {
        const culprit = pick % broken.length;
        const found = await binarySearch([...broken.keys()], async (index) =>
          broken[index] ? 'skip' : index >= culprit ? 'bad' : 'good',
        );
        expect(found).toContain(culprit);
        expect(found.slice(0, -1).every((index) => broken[index])).toBe(true);
      },
    ),
  );
});
