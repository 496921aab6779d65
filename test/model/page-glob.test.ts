import { expect, it } from 'vitest';
import { bySpecificity, matchesPage } from '../../src/model/page-glob.js';

it.each([
  ['/**', '/', true],
  ['**', '/a/b/', true],
  ['/**', '/#/a', true],
  ['/', '/', true],
  ['/', '/a/', false],
  ['/blog/**', '/blog/', true],
  ['/blog/**', '/blog/2026/post/', true],
  ['/blog/**', '/blogroll/', false],
  ['/blog/*', '/blog/post/', true],
  ['/blog/*', '/blog/2026/post/', false],
  ['/about', '/about/', true],
  ['/search/', '/search/?q=1', true],
  ['/search/?q=*', '/search/?q=1', true],
  ['/search/?q=*', '/search/', false],
  ['/{a,b}/', '/b/', true],
  ['/caf%C3%A9/', '/café/', true],
  ['/c++ (new)/[x]/', '/c++ (new)/[x]/', true],
  ['**/*.html', '/a.html', true],
])('%s on %s is %s', (glob, path, expected) => {
  expect(matchesPage(glob, path)).toBe(expected);
});

it('orders globs from general to specific', () => {
  const ordered = ['/**', '/', '/blog/**', '/blog/*', '/blog/', '/blog/post/'];
  expect(ordered.toReversed().sort(bySpecificity)).toEqual(ordered);
});
