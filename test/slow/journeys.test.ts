import { expect, it } from 'vitest';
import { COPY_BUILD } from '../support/builds.js';
import { configOf, dueForTiming, valueOf, vitalsd } from '../support/cli.js';
import { folder } from '../support/files.js';
import { startFleet } from '../support/fleet.js';
import { needs } from '../support/needs.js';
import { busy, padding } from '../support/pages.js';
import { withoutBrowser } from '../support/programs.js';
import { codes } from '../support/reports.js';
import { repository } from '../support/repository.js';
import { HARD, LINKS, route, ROUTED_SITE, routedPage, router, SOFT } from '../support/routed-site.js';
import { useServices } from '../support/services.js';

const PROFILES = {
  profiles: { slow: { extends: 'unthrottled', width: 600, height: 600, rttMs: 150, download: 200_000 } },
};
const IMMUTABLE = {
  _headers: '/*.css\n  Cache-Control: immutable, max-age=31536000\n/*.js\n  Cache-Control: max-age=600',
};
const HEAVY_ROUTE = { 'guide/route.js': route() + padding(80_000) };
const inSrc = (files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`src/${name}`, text]));

needs('browser', 'git')('a commit that changes no first load', () => {
  const { audit, project } = useServices();
  const siteOf = (files, journey) => {
    const repo = repository(inSrc({ ...ROUTED_SITE, ...files }));
    const compare = { minMs: 80, falseAlarmRate: 0.1 };
    const site = { source: { git: repo.dir }, build: COPY_BUILD, profiles: ['slow'], pages: ['/'], compare };
    return { ...repo, ...project({ ...site, journeys: [journey] }, PROFILES) };
  };

  it.each([
    {
      what: 'a heavier route chunk',
      change: HEAVY_ROUTE,
      cause: { kind: 'grew', url: '/guide/route.js' },
      file: 'src/guide/route.js',
    },
    {
      what: 'a lost prefetch',
      files: {
        ...IMMUTABLE,
        ...HEAVY_ROUTE,
        'index.html': routedPage(LINKS, '<link rel="prefetch" href="/guide/route.js">'),
      },
      change: { 'index.html': routedPage(LINKS) },
      cause: { kind: 'lost-prefetch', url: '/guide/route.js' },
    },
    {
      what: 'a slower click handler',
      change: { 'assets/router.js': router(busy(400)) },
      cause: {
        kind: 'script',
        url: '/assets/router.js',
        text: expect.stringContaining('in the interaction with'),
      },
      file: 'src/assets/router.js',
    },
    {
      what: 'lost immutable caching',
      journey: HARD,
      files: { ...IMMUTABLE, 'assets/site.css': padding(60_000) },
      change: { _headers: '/*.css\n  Cache-Control: no-store\n/*.js\n  Cache-Control: max-age=600' },
      cause: {
        kind: 'lost-caching',
        url: '/assets/site.css',
        text: expect.stringMatching(/downloaded again.*"no-store"; it was "immutable/),
      },
      file: 'src/_headers',
    },
    {
      what: 'a router that was switched off',
      change: { 'assets/router.js': '' },
      cause: { kind: 'full-load' },
      file: 'src/assets/router.js',
    },
  ])('fails for $what', async ({ files, change, journey = SOFT, cause, file }) => {
    const { run, commit } = siteOf(files, journey);
    await run();
    const culprit = commit(inSrc(change));
    expect(await run()).toMatchObject({
      verdict: 'fail',
      pages: [{ comparison: { result: 'unchanged' } }],
      findings: [
        {
          cause,
          pages: [{ name: journey.name }],
          culprit: { commit: culprit },
          ...(file && { source: { file } }),
        },
      ],
    });
  });

  it('needs no timed load of a journey whose route is reworded', async () => {
    const { run, commit } = siteOf({}, SOFT);
    await run();
    commit(inSrc({ 'guide/route.js': route().replace('as the', 'as our <b>2nd</b>') }));
    const { journeys, loads, probes } = await run();
    expect([journeys[0].reusedBecause, loads]).toEqual(['equivalent', probes]);
  });

  it('is answered by a service worker', async () => {
    const worker = `oninstall = (event) => event.waitUntil(caches.open('a').then((cache) => cache.add('/guide/route.js')));
      onactivate = () => clients.claim();
      onfetch = (event) => event.respondWith(caches.match(event.request).then((hit) => hit ?? fetch(event.request)));`;
    const register = `<script>navigator.serviceWorker.register('/sw.js')</script>`;
    const files = { ...ROUTED_SITE, 'sw.js': worker, 'index.html': routedPage(LINKS + register) };
    const site = { pages: ['/plain/'], journeys: [SOFT], profiles: ['slow'] };
    const requestsOf = async (own) => (await audit(own, site, PROFILES)).journeys[0].requests.total;
    expect([await requestsOf(files), await requestsOf(ROUTED_SITE)]).toEqual([0, 1]);
  });
});

needs(
  'browser',
  'git',
  'redis-server',
)('a fleet', () => {
  it('chooses journeys, times an equivalent one when it is idle, and finds the commit that slowed one', async () => {
    const repo = repository(inSrc(ROUTED_SITE));
    const site = {
      source: { git: repo.dir },
      triggers: { poll: false },
      build: COPY_BUILD,
      profiles: ['slow'],
      discovery: { exclude: ['/plain/'] },
      journeys: 'auto',
      compare: { minMs: 80, falseAlarmRate: 0.1, retime: true },
    };
    const { dir, daemon, startWorker } = await startFleet(site, PROFILES);
    await startWorker();
    const name = '/ → /guide/';
    expect((await daemon.report(1)).journeys).toMatchObject([{ name, navigation: 'soft' }]);

    repo.commit(inSrc({ 'guide/route.js': route().replace('as the', 'as our <b>2nd</b>') }));
    await daemon.post('/api/sites/site/runs');
    expect((await daemon.report(2)).journeys[0].reusedBecause).toBe('equivalent');
    expect(dueForTiming(dir)).toBe(1);
    await expect.poll(() => dueForTiming(dir), { interval: 300 }).toBe(0);

    const culprit = repo.commit(inSrc(HEAVY_ROUTE));
    repo.commit({ 'README.md': 'A site' });
    await daemon.post('/api/sites/site/runs');
    const { id, verdict } = await daemon.report(3);
    expect(verdict).toBe('fail');
    await expect
      .poll(async () => (await daemon.json(`/api/runs/${id}`)).findings[0].culprit?.commit)
      .toBe(culprit);
    const labels = { journey: name, metric: 'lcp' };
    expect(valueOf(await daemon.metrics(), 'vitalsd_journey_regressed', labels)).toBe(1);
  });
});

it.runIf(process.platform === 'linux' && process.arch === 'x64')(
  'the bundled browser times a full load, and gives a route change no paint times',
  async () => {
    const config = configOf({ source: { path: '.' }, pages: ['/'], journeys: [SOFT, HARD] });
    const dir = folder({ ...inSrc(ROUTED_SITE), 'config.json': config });
    const { stdout } = await vitalsd(
      ['audit', 'src', '--config', 'config.json', '--json'],
      dir,
      withoutBrowser('node'),
    );
    const {
      verdict,
      journeys: [soft, hard],
    } = JSON.parse(stdout);
    expect([verdict, codes(soft), codes(hard)]).toEqual(['pass', ['soft-navigation-unsupported'], []]);
    expect(soft).toMatchObject({
      navigation: 'soft',
      metrics: { lcp: null, fcp: null, cls: null },
      requests: { total: 1 },
    });
    expect(hard.metrics.lcp.median).toBeGreaterThan(0);
  },
);
