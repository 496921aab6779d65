import { join } from 'node:path';
import { expect, it } from 'vitest';
import { optionalConfigFrom, siteFrom } from '../../src/cli/settings.js';
import { loadConfig } from '../../src/config/load.js';
import { targetsOf } from '../../src/pages/target.js';
import { ROOT, vitalsd } from '../support/cli.js';
import { folder } from '../support/files.js';
import { html } from '../support/pages.js';

it('measures alike by hand, in Docker, after init and without a config', async () => {
  const dir = folder({ 'index.html': html(), 'own.json': { sites: [{ name: 'a', source: { path: '.' } }] } });
  await vitalsd(['init'], dir);
  const methodOf = (config, flags = {}) => {
    const site = siteFrom(config, flags);
    return {
      targets: targetsOf({ path: '/' }, site, config.profiles),
      journeys: site.journeys,
      compare: site.compare,
    };
  };
  const byHand = methodOf(loadConfig(join(dir, 'own.json')));
  expect(byHand).toMatchObject({
    targets: [{ isAuto: true, profile: { link: { rttMs: 150 } } }],
    journeys: 'auto',
  });
  for (const other of [
    methodOf(loadConfig(join(dir, 'vitalsd.config.json'))),
    methodOf(loadConfig(join(ROOT, 'config.json'))),
    methodOf(loadConfig(join(ROOT, 'deploy/docker/config.json'), { VITALSD_TOKEN: 'sesame-open' })),
    methodOf(optionalConfigFrom({})),
    methodOf(optionalConfigFrom({}), { budget: 'budget.json' }),
  ])
    expect(other).toEqual(byHand);
});
