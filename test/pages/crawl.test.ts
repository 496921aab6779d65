import { expect, it } from 'vitest';
import { crawl, routePattern } from '../../src/pages/crawl.js';
import { madeUpPaths } from '../../src/pipeline/audit/missing-routes.js';

const crawlOf = (linksOf, changes = {}) =>
  crawl({
    from: ['/'],
    visit: async (paths) => paths.map(linksOf),
    limit: 100,
    batch: 24,
    isTimeUp: () => false,
    ...changes,
  });

it('goes breadth first, visits each page once under any spelling, and drops what is no page', async () => {
  const site = {
    '/': ['/a', '/b/', '/gone', '/#/'],
    '/a': ['/deep', '/b', '/index.html'],
    '/b/': ['/a/'],
    '/deep': [],
  };
  expect(await crawlOf((path) => site[path] ?? null)).toEqual({
    paths: ['/a', '/b/', '/deep'],
    stoppedBy: null,
  });
});

it('does not let 900 orders crowd out routes that are linked later or deeper', async () => {
  const orders = Array.from({ length: 900 }, (_, id) => `/orders/${id}`);
  const site = {
    '/': [...orders, '/settings'],
    '/settings': ['/settings/billing'],
    '/settings/billing': ['/help'],
  };
  const { paths, stoppedBy } = await crawlOf((path) => site[path] ?? [], { limit: 10 });
  expect(paths).toEqual(expect.arrayContaining(['/orders/0', '/settings', '/settings/billing', '/help']));
  expect([paths.length, stoppedBy]).toEqual([9, 'pages']);
});

it('stops endless links when the time is up', async () => {
  let visits = 0;
  const next = () => [`/day/${++visits}`];
  expect(await crawlOf(next, { isTimeUp: () => visits >= 3 })).toEqual({
    paths: ['/day/1', '/day/2'],
    stoppedBy: 'time',
  });
});

it.each([
  ['/settings', '/settings'],
  ['/orders/17', '/orders/*'],
  ['/posts/a-walk/', '/posts/*'],
  ['/users/7/edit/name', '/users/*/edit/*'],
  ['/search?q=a&page=2', '/search?page&q'],
  ['/#/orders/3', '/orders/*'],
])('%s has the pattern %s', (path, pattern) => {
  expect(routePattern(path)).toBe(pattern);
});

it.each([
  ['/help', ['/zzzz']],
  ['/#/help', ['/#/zzzz']],
  ['/a/b?x=1', ['/zzz?x=1', '/a/zzzz']],
  ['/?x=1', []],
])('a site lacks %s if it shows the same for %j', (path, madeUp) => {
  expect(madeUpPaths(path)).toEqual(madeUp);
});
