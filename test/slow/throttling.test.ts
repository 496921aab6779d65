import { expect, it } from 'vitest';
import { parseConfig } from '../../src/config/load.js';
import { targetsOf } from '../../src/pages/target.js';
import { adviseFolder } from '../../src/pipeline/advise/advise-site.js';
import { folder, write } from '../support/files.js';
import { needs } from '../support/needs.js';
import { html } from '../support/pages.js';
import { never, useServices } from '../support/services.js';
import { linking, simulatedProject } from '../support/simulated.js';
import { FAR, OTHER_ORIGIN } from '../support/sites.js';

it.each([
  [{}, {}, { rttMs: 150, download: 209_715, upload: 96_000, priorities: true }],
  [{ throttling: 'connection' }, { extends: 'desktop' }, { rttMs: 40, download: 1_310_720 }],
  [{ priorities: false }, { rttMs: 20, download: null }, { rttMs: 20, download: null, priorities: false }],
  [{ throttling: 'none' }, { rttMs: 20 }, { rttMs: 0, download: null, upload: null }],
])('a site with %j and a profile with %j have the link %j', (site, own, link) => {
  const given = {
    profiles: { own },
    sites: [{ name: 'a', source: { path: '.' }, profiles: ['own'], ...site }],
  };
  const { sites, profiles } = parseConfig(given, '/', 'test');
  expect(targetsOf({ path: '/' }, sites[0], profiles)[0].profile).toMatchObject({
    link,
    width: own.extends ? 1350 : 412,
    cpuSlowdown: own.extends ? 1 : 4,
  });
});

it('a switch of throttling loads both sides anew, and keeps no old number', async () => {
  const path = folder({ 'index.html': linking([]) });
  const { run } = simulatedProject(
    { source: { path }, build: { command: null, output: '.' } },
    {},
    { canProbe: false },
  );
  const switched = { throttling: 'none', delay: () => 500 };
  await run();
  write(path, { 'index.html': linking([], 600) });
  expect((await run()).verdict).toBe('fail');

  write(path, { 'index.html': linking([], 1) });
  const hurried = await run({ ...switched, compare: { maxTime: '1ms' } });
  expect(hurried.pages[0].comparison.caveat).toBeUndefined();
  const [{ comparison, throttling }] = (await run(switched)).pages;
  expect([throttling, comparison.result, comparison.metrics.lcp.base > 1500]).toEqual([
    'none',
    'unchanged',
    true,
  ]);
});

needs('browser')('throttling', () => {
  const { servicesFor } = useServices();

  it('lets advice measure a preconnect, and a file on the own origin', async () => {
    const dir = folder({
      'index.html': html('<h1>Hello</h1>', '<link rel="stylesheet" href="/site.css">'),
      'site.css': '@import "https://cdn.test/theme.css";',
      'theme.css': 'h1 { color: navy }',
    });
    const far = { profiles: { far: { ...FAR.profiles.far, rttMs: 200 } } };
    const services = servicesFor({ profiles: ['far'], compare: { minMs: 100 }, ...OTHER_ORIGIN }, dir, far);
    const request = { site: services.config.sites[0], isNamed: false, maxMs: 200_000, signal: never };
    const { fixes } = await adviseFolder(services, request, dir);
    expect(fixes.filter(({ kind }) => /preconnect|self-host/.test(kind))).toMatchObject([
      { kind: 'self-host', result: 'helps', url: 'https://cdn.test/theme.css' },
      {
        kind: 'preconnect',
        result: 'helps',
        text: expect.stringContaining('<link rel="preconnect" href="https://cdn.test">'),
      },
    ]);
  }, 240_000);
});
