import { expect, it } from 'vitest';
import { hintsInHead, hintsInHeader, isAnonymous } from '../../src/network/hints.js';

const BASE = 'https://site.test/a/';
const shown = (hints) =>
  hints.map(({ rel, origin, isAnonymous }) => `${rel} ${origin}${isAnonymous ? ' anonymous' : ''}`);

it('reads the hints of a head', () => {
  const html = `<link REL="Preconnect dns-prefetch" href="//a.test/path"><link rel=preconnect href="https://b.test" crossorigin>
    <link rel=preconnect href="https://c.test" crossorigin=use-credentials><link rel=preconnect href=/ crossorigin>
    <link rel=dns-prefetch href=" http://d.test "><link rel=preconnect><link rel=preconnect href="data:,"><link rel=icon href="//e.test">
    <!-- <link rel=preconnect href="//f.test"> --><noscript><link rel=preconnect href="//g.test"></noscript>
    <body><link rel=preconnect href="//h.test">`;
  expect(shown(hintsInHead(html, BASE))).toEqual([
    'preconnect https://a.test',
    'preconnect https://b.test anonymous',
    'preconnect https://c.test',
    'preconnect https://site.test',
    'dns-prefetch http://d.test',
  ]);
});

it('reads those of a Link header', () => {
  const header =
    '</a,b.css>; rel=preload; as=style, <https://a.test>; rel="preconnect"; crossorigin,<//b.test>;rel=dns-prefetch\n<https://c.test>; REL=preconnect';
  expect(shown(hintsInHeader(header, BASE))).toEqual([
    'preconnect https://a.test anonymous',
    'dns-prefetch https://b.test',
    'preconnect https://c.test',
  ]);
});

it.each([
  [{}, false],
  [{ Origin: 'https://site.test' }, true],
  [{ origin: 'https://cdn.test' }, false],
  [{ origin: 'https://site.test', cookie: 'a=1' }, false],
  [{ origin: 'https://site.test', 'sec-fetch-mode': 'no-cors' }, false],
])('a request with %j is anonymous: %s', (headers, expected) => {
  expect(isAnonymous(new URL('https://cdn.test/a'), headers)).toBe(expected);
});
