import { expect, it } from 'vitest';
import { BUILT_IN_PROFILES } from '../../../src/config/schema/profiles.js';
import { rankCauses } from '../../../src/judge/causes/rank.js';
import { resource, sample } from '../../support/samples.js';

const CDN = 'https://cdn.test';
const page = (transferBytes = 1000) => resource('/', { startMs: 0, endMs: 600, transferBytes });
const sheet = (url, changes = {}) => resource(url, { renderBlocking: true, hash: 'same', ...changes });
const loading = (lcp, file, changes = {}) => sample({ lcp }, { resources: [page(), file], ...changes });
const preconnect = (isAnonymous) => ({ hints: [{ rel: 'preconnect', origin: CDN, isAnonymous }] });
const hero = (lcp, urgency) =>
  loading(lcp, resource('/h.png', { urgency, endMs: lcp - 20 }), {
    lcp: {
      element: 'img',
      url: '/h.png',
      lazy: false,
      parts: { firstByte: 570, loadDelay: 30, loadDuration: lcp - 620, renderDelay: 20 },
    },
  });
const slow = sheet(`${CDN}/a.css`, { connectMs: 480, endMs: 1680 });
const firstCause = (base, candidate, profile = BUILT_IN_PROFILES.mobile) =>
  rankCauses({ base: [base], candidate: [candidate] }, profile, ['lcp'])[0];

it.each([
  [
    'new-origin',
    'render-blocking stylesheet now comes from cdn.test, and waits 480 ms for a new connection',
    loading(1400, sheet('/a.css')),
    loading(1880, slow),
  ],
  [
    'lost-preconnect',
    'the preconnect to cdn.test is gone, so the render-blocking stylesheet waits 480 ms longer for its connection',
    loading(1400, sheet(`${CDN}/a.css`), preconnect(false)),
    loading(1880, slow),
  ],
  [
    'lost-preconnect',
    'the preconnect to cdn.test has another "crossorigin", so the render-blocking stylesheet waits 480 ms longer for its connection',
    loading(1400, sheet(`${CDN}/a.css`), preconnect(false)),
    loading(1880, slow, preconnect(true)),
  ],
  [
    'lower-priority',
    'LCP image has a lower priority, and takes 600 ms longer to arrive',
    hero(1400, 1),
    hero(2000, 3),
  ],
  [
    'extra-round-trip',
    "page's HTML grew by 2 KB, past the 14 KB that arrive in the first round trip",
    sample({ lcp: 700 }, { resources: [page(13_000)] }),
    sample({ lcp: 830 }, { resources: [page(15_048)] }),
  ],
])('%s: %s', (kind, text, base, candidate) => {
  expect(firstCause(base, candidate)).toMatchObject({ kind, text });
});

it('does not blame the round trip for HTML that grew far past it', () => {
  const [small, large] = [
    [700, 13_000],
    [1700, 213_000],
  ].map(([lcp, bytes]) => sample({ lcp }, { resources: [page(bytes)] }));
  expect(firstCause(small, large).kind).toBe('grew');
});
