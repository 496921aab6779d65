import { expect, it } from 'vitest';
import { BUILT_IN_PROFILES } from '../../../src/config/schema/profiles.js';
import { findBreakage } from '../../../src/judge/causes/breakage.js';
import { rankCauses } from '../../../src/judge/causes/rank.js';
import { resource, sample } from '../../support/samples.js';

const kinds = (base, candidate) =>
  findBreakage({ base: [base], candidate: [candidate] }).map(({ kind }) => kind);
const blocking = (url) =>
  sample(
    {},
    {
      resources: [
        resource('/'),
        resource(url, { type: 'stylesheet', outcome: 'blocked', renderBlocking: true, hash: null }),
      ],
    },
  );

it.each([
  ['/npm/kit@5.3.2/kit.min.css', '/npm/kit@5.3.3/kit.min.css'],
  ['/npm/@scope/kit@5/kit.css', '/npm/@scope/kit@latest/kit.min.css'],
  ['/libs/kit/6.4.0/all.css', '/libs/kit/7.0.0-beta.1/all.css'],
  ['/kit-3.6.0.min.css', '/kit-3.7.1.min.css'],
  ['/releases/v5/all.css', '/releases/v6.1.0/all.css'],
  ['/css?family=Inter', '/css?family=Inter:400,700&display=swap'],
])('a blocked %s is the same resource as %s', (was, now) => {
  expect(kinds(blocking(`https://cdn.example${was}`), blocking(`https://cdn.example${now}`))).toEqual([]);
});

it('another library, or another host, is a new one', () => {
  for (const url of [
    'https://cdn.example/npm/other@5.3.2/other.css',
    'https://other.example/npm/kit@5.3.2/kit.css',
  ])
    expect(kinds(blocking('https://cdn.example/npm/kit@5.3.2/kit.css'), blocking(url))).toEqual([
      'blocked-third-party',
    ]);
});

it('a page has broken if it throws a new error and loses its content, and not for either alone', () => {
  const showing = (element, lcpSize, textLength, ...errors) =>
    sample({}, { lcp: { element, url: null }, content: { lcpSize, textLength }, errors });
  const base = showing('h2', 9000, 900, 'TypeError: t.x is not a function');
  expect(
    [
      showing('p', 100, 7, 'TypeError: entries is undefined'),
      showing('p', 100, 800, 'TypeError: entries is undefined'),
      showing('h2', 9000, 50, 'Error: hydration failed'),
      showing('h2', 9000, 900, 'ReferenceError: gtag is not defined'),
      showing('p', 100, 7, 'TypeError: e.n is not a function'),
    ].map((candidate) => kinds(base, candidate).join()),
  ).toEqual(['script-error', 'script-error', 'script-error', '', '']);
});

it('a new redirect is the first cause', () => {
  const hops = [
    resource('/', { startMs: 0 }),
    resource('/language.js', { startMs: 600 }),
    resource('/en/', { startMs: 1200 }),
  ];
  const sides = {
    base: [sample({}, { resources: [hops[0]] })],
    candidate: [sample({ lcp: 2600, ttfb: 1770 }, { resources: hops })],
  };
  expect(rankCauses(sides, BUILT_IN_PROFILES.mobile, ['lcp'])[0].text).toBe(
    'the page now redirects to /en/, which takes 1,200 ms',
  );
});
