import { expect, it } from 'vitest';
import { cacheHeadersOf } from '../../../src/host/snapshot/caching.js';

const GATSBY = ['/page-data/app-data.json'];

it.each([
  ['vercel', '/_next/static/chunks/main.js', [], true],
  ['vercel', '/_astro/page.Bq3x.css', [], true],
  ['vercel', '/_nuxt/entry.js', [], true],
  ['vercel', `/assets/images/logo-${'a'.repeat(32)}.png`, [], true],
  ['vercel', '/assets/js/main.12345678.js', [], false],
  ['vercel', '/app-1234.js', GATSBY, true],
  ['vercel', '/static/hero.jpg', GATSBY, true],
  ['vercel', '/sw.js', GATSBY, false],
  ['vercel', '/page-data/app-data.json', GATSBY, false],
  ['vercel', '/static/hero.jpg', [], false],
  ['netlify', '/_astro/page.Bq3x.css', [], false],
])('on %s, %s beside %j is cached for a year: %s', (hosting, name, others, isCached) => {
  const blob = { hash: 'a'.repeat(64), size: 1 };
  const files = new Map([name, ...others].map((path) => [path, blob]));
  expect(cacheHeadersOf(hosting, { files }, { name, blob })['cache-control'].includes('immutable')).toBe(
    isCached,
  );
});
