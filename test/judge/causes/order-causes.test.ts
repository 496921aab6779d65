import { expect, it } from 'vitest';
import { BUILT_IN_PROFILES } from '../../../src/config/schema/profiles.js';
import { rankCauses } from '../../../src/judge/causes/rank.js';
import { resource, sample } from '../../support/samples.js';

const at = (url, startMs, changes = {}) => resource(url, { startMs, endMs: startMs + 570, ...changes });
const sheet = (url, startMs, changes = {}) => at(url, startMs, { renderBlocking: true, ...changes });
const data = (startMs) => at('/data.json', startMs, { type: 'other', byScript: true });
/** A page that paints once all of its files have arrived. */
const load = (...files) =>
  sample({ lcp: Math.max(...files.map(({ endMs }) => endMs)) + 30 }, { resources: [at('/', 0), ...files] });
/** A page that paints once its image has arrived. */
const withHero = (hero, ...files) => {
  const image = at('/h.png', 1300, hero);
  const lcp = { element: 'img', url: '/h.png', lazy: false, parts: { loadDelay: image.startMs - 570 } };
  return sample({ lcp: image.endMs + 30 }, { lcp, resources: [at('/', 0), image, ...files] });
};
const precache = (startMs, changes = {}) =>
  ['/a.bin', '/b.bin', '/c.bin'].map((url) =>
    resource(url, { type: 'other', transferBytes: 46_080, startMs, endMs: startMs + 1200, ...changes }),
  );
const PRELOADED = { hint: 'preload' };
const causesOf = (base, candidate) =>
  rankCauses({ base: [base], candidate: [candidate] }, BUILT_IN_PROFILES.mobile, ['lcp']).flatMap(
    ({ kind, url, text }) => (url ? `${kind} ${url}: ${text}` : []),
  );

it.each([
  [
    ['lost-preload /c.js: 2 files are no longer preloaded, and requested up to 1,140 ms later'],
    load(at('/a.js', 600, PRELOADED), at('/b.js', 600, PRELOADED), at('/c.js', 600, PRELOADED)),
    load(at('/a.js', 600), at('/b.js', 1170), at('/c.js', 1740)),
  ],
  [
    ['lcp-late /h.png: LCP image is no longer preloaded, and requested 700 ms later'],
    withHero({ startMs: 600, endMs: 1170, ...PRELOADED }),
    withHero({}),
  ],
  [
    [
      'requested-later /b.css: render-blocking stylesheet is requested 570 ms later, after /a.css',
      'changed /a.css: render-blocking stylesheet changed',
    ],
    load(sheet('/a.css', 600), sheet('/b.css', 600)),
    load(sheet('/a.css', 600, { hash: 'imports b' }), sheet('/b.css', 1170)),
  ],
  [
    ['added /b.css: new render-blocking stylesheet of 1000 B, requested after /a.css'],
    load(sheet('/a.css', 600)),
    load(sheet('/a.css', 600, { hash: 'imports b' }), sheet('/b.css', 1170)),
  ],
  [
    ['requested-later /data.json: download is requested 800 ms later', 'changed /a.js: script changed'],
    load(at('/a.js', 600), data(1200)),
    load(at('/a.js', 600, { hash: 'waits' }), data(2000)),
  ],
  [
    ['grew /a.js: script grew by 150 KB'],
    load(at('/a.js', 600), data(1200)),
    load(at('/a.js', 600, { hash: 'large', transferBytes: 154_600, endMs: 1970 }), data(2000)),
  ],
  [
    [
      'requested-earlier /a.bin: 3 files of 135 KB are requested earlier, and now share the link with the LCP image',
    ],
    withHero({}, ...precache(2500)),
    withHero({ endMs: 2400 }, ...precache(1200)),
  ],
  [['added /a.bin: 3 new downloads, 135 KB'], withHero({}), withHero({ endMs: 2400 }, ...precache(1200))],
  [
    ['grew /h.png: LCP image grew by 100 KB'],
    withHero({}, ...precache(1900)),
    withHero({ endMs: 2900, hash: 'large', transferBytes: 103_400 }, ...precache(1900)),
  ],
])('finds %j', (causes, base, candidate) => {
  expect(causesOf(base, candidate)).toEqual(causes);
});
