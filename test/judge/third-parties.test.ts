import { expect, it } from 'vitest';
import { budgetSchema } from '../../src/config/schema/budget.js';
import { checkBudgets } from '../../src/judge/budgets.js';
import { summarize } from '../../src/judge/summarize.js';
import { thirdPartyChanges } from '../../src/judge/third-parties.js';
import { describeThirdParty } from '../../src/model/text/changes.js';
import { describeCheck } from '../../src/model/text/describe.js';
import { resource, sample } from '../support/samples.js';

const FONTS = resource('https://fonts.test/a.css', { thirdParty: true, renderBlocking: true });
const ADS = resource('https://eu.ads.test/a.js', { thirdParty: true, outcome: 'blocked' });
const CHAT = resource('https://chat.test/a.js', { thirdParty: true });
const loads = (...resources) => [sample({}, { resources: [resource('/a.css'), ...resources] })];

it('names each host that was added or removed, with its pages and whether it blocks rendering', () => {
  const changes = thirdPartyChanges([
    { path: '/', base: loads(ADS, CHAT), candidate: loads(FONTS, CHAT) },
    { path: '/a', base: loads(), candidate: loads({ ...FONTS, renderBlocking: false }) },
    { path: '/new', base: [], candidate: loads(FONTS, CHAT) },
  ]);
  expect(changes).toEqual([
    { host: 'fonts.test', change: 'added', renderBlocking: true, pages: ['/', '/a', '/new'] },
    { host: 'eu.ads.test', change: 'removed', renderBlocking: false, pages: ['/'] },
  ]);
  expect(changes.map(describeThirdParty)).toEqual([
    'fonts.test was added on 3 pages, and blocks rendering',
    'eu.ads.test was removed from /, and had not blocked rendering',
  ]);
});

it.each([
  [[{ hosts: ['fonts.test', '*.ads.test'] }], []],
  [[{ hosts: ['fonts.test'] }], ['eu.ads.test']],
  [[{ hosts: [] }], ['eu.ads.test', 'fonts.test']],
  [[{ hosts: [] }, { pages: '/a', hosts: ['*'] }], []],
  [[{ hosts: ['*'] }, { regex: 'a', hosts: ['fonts.test'] }], ['eu.ads.test']],
])('the budgets %j refuse %j', (entries, hosts) => {
  const budgets = entries.map((entry) => budgetSchema.parse(entry));
  const [check] = checkBudgets(budgets, { path: '/a', profile: 'mobile' }, summarize(loads(FONTS, ADS)));
  expect(check).toMatchObject({ metric: 'hosts', hosts, broken: hosts.length > 0 });
  for (const host of hosts) expect(describeCheck(check)).toContain(host);
});
