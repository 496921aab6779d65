import { join } from 'node:path';
import { expect, it } from 'vitest';
import { importBudgets } from '../../src/config/lighthouse/budget-file.js';
import { importRc } from '../../src/config/lighthouse/import-rc.js';
import { budgetSchema } from '../../src/config/schema/budget.js';
import { discoverySchema } from '../../src/config/schema/page.js';
import { checkBudgets } from '../../src/judge/budgets.js';
import { summarize } from '../../src/judge/summarize.js';
import { isIncluded } from '../../src/pages/select.js';
import { vitalsd } from '../support/cli.js';
import { folder, read } from '../support/files.js';
import { needs } from '../support/needs.js';
import { html } from '../support/pages.js';
import { sample } from '../support/samples.js';

const limitsAt = (budgets, path) =>
  checkBudgets(
    budgets.map((entry) => budgetSchema.parse(entry)),
    { path, profile: 'mobile', url: new URL(path, 'https://www.example.com').href },
    summarize([sample()]),
  ).map(({ metric, limit }) => `${metric} ${limit}`);
const lcp = (budget) => [{ metric: 'largest-contentful-paint', budget }];

it.each([
  ['/blog', ['/blog', '/blog/a', '/blogger'], ['/a/blog']],
  ['/*.html$', ['/a/b.html'], ['/a.html?x', '/axhtml']],
  ['/café?q=', ['/café?q=1'], ['/cafq=']],
])('reads the path %s as Lighthouse does', (path, matching, others) => {
  const { budgets } = importBudgets([{ path, timings: lcp(1) }], 'test');
  expect([...matching, ...others].filter((page) => limitsAt(budgets, page).length > 0)).toEqual(matching);
});

it('applies every matching entry of a budget.json, with sizes in KiB, and lists what it cannot check', () => {
  const { budgets, skipped } = importBudgets(
    [
      {
        timings: [...lcp(2000), { metric: 'interactive', budget: 1 }],
        resourceSizes: [{ resourceType: 'script', budget: 10 }],
      },
      { path: '/a', timings: lcp(3000), resourceCounts: [{ resourceType: 'third-party', budget: 0 }] },
    ],
    'test',
  );
  expect(limitsAt(budgets, '/a')).toEqual(['lcp 2000', 'bytes.script 10240', 'requests.third-party 0']);
  expect(skipped).toEqual(['the timing "interactive" for /, which has no equivalent here.']);
});

const ci = {
  collect: {
    url: ['http://localhost/docs/', 'http://localhost:PORT/docs/a?x=1'],
    staticDistDir: 'dist',
    numberOfRuns: 5,
    settings: { preset: 'desktop' },
  },
  assert: {
    preset: 'lighthouse:recommended',
    assertions: {
      'largest-contentful-paint': ['error', { maxNumericValue: 2500 }],
      'resource-summary.script.size': ['warn', { maxNumericValue: 1000 }],
      'first-contentful-paint': ['error', { minScore: 0.9 }],
      'categories:performance': 'error',
      'uses-http2': 'off',
    },
  },
};

it.each([
  ['lighthouserc.json', `\uFEFF${JSON.stringify({ ci })}`],
  ['.lighthouserc.yml', `# Ours\r\nci: ${JSON.stringify(ci)}\r\n`],
  ['lighthouserc.js', `module.exports = ${JSON.stringify({ ci })}`],
  ['.lighthouserc.cjs', 'module.exports = { ci: { extends: "./base.json" } }'],
])('init imports %s, and lists the settings that have no equivalent', async (name, content) => {
  const dir = folder({ [name]: content, 'base.json': { ci }, 'index.html': html() });
  const { stdout } = await vitalsd(['init', '--url', 'https://www.example.com/docs/'], dir);
  expect(JSON.parse(read(dir, 'vitalsd.config.json')).sites[0]).toMatchObject({
    build: { output: 'dist' },
    pages: ['/', '/a?x=1'],
    samples: 5,
    profiles: ['desktop'],
    budgets: [{ lcp: 2500 }, { level: 'warn', bytes: { script: 1000 } }],
  });
  expect([...stdout.matchAll(/Not imported: .*?"(.*?)"/g)].map(([, what]) => what)).toEqual([
    'lighthouse:recommended',
    'first-contentful-paint',
    'categories:performance',
  ]);
});

it('applies every matching row of an assertMatrix at the production URL', async () => {
  const row = (matchingUrlPattern, id) => ({
    matchingUrlPattern,
    assertions: { [id]: ['error', { maxNumericValue: 1 }] },
  });
  const assertMatrix = [
    row('.*', 'total-byte-weight'),
    row('^http://localhost:\\d+/blog/index.html', 'totalBlockingTime'),
  ];
  const dir = folder({ 'lighthouserc.json': { ci: { assert: { assertMatrix } } } });
  const { budgets } = (await importRc(join(dir, 'lighthouserc.json'), null)).site;
  expect([limitsAt(budgets, '/blog/'), limitsAt(budgets, '/blog/a/')]).toEqual([
    ['bytes.total 1', 'tbt 1'],
    ['bytes.total 1'],
  ]);
});

const imported = (ci, files = {}) =>
  importRc(join(folder({ 'lighthouserc.json': { ci }, ...files }), 'lighthouserc.json'), null);

it.each([
  ['localhost:3000/about', '/about'],
  ['localhost/about', '/about'],
  ['localhost:3000', '/'],
  ['localhost:PORT/a?x=1', '/a?x=1'],
  ['127.0.0.1:8080/a/', '/a/'],
  ['[::1]:8080/a/', '/a/'],
  ['app:3000/a', '/a'],
  ['www.example.com/a', '/a'],
  ['//example.com/a', '/a'],
  [' http://localhost/a ', '/a'],
  ['localhost/cafe\u0301/', '/café/'],
  ['about.html', '/about.html'],
  ['v1.2/a', '/v1.2/a'],
])('reads the address %s as the page %s', async (url, path) => {
  expect((await imported({ collect: { url } })).site.pages).toEqual([path]);
});

it('reads a preset in any case, and names one that it does not know', async () => {
  const withPreset = (preset) => imported({ collect: { settings: { preset } } });
  expect((await withPreset('Desktop')).site.profiles).toEqual(['desktop']);
  expect((await withPreset('perf')).skipped).toEqual([expect.stringContaining('"perf"')]);
});

it('reads dashed keys, also over those of the file that it extends', async () => {
  const assertions = { 'total-blocking-time': ['error', { maxNumericValue: '5' }] };
  const ci = {
    extends: 'base.json',
    collect: {
      'number-of-runs': '2',
      'static-dist-dir': 'dist',
      'is-single-page-application': true,
      settings: { 'form-factor': 'desktop' },
    },
    assert: { 'assert-matrix': [{ 'matching-url-pattern': '/a', assertions }] },
  };
  expect(await imported(ci, { 'base.json': { ci: { collect: { numberOfRuns: 7 } } } })).toEqual({
    site: { samples: 2, spa: true, profiles: ['desktop'], budgets: [{ regex: '/a', tbt: 5 }] },
    output: 'dist',
    skipped: [],
  });
});

it.each([
  [2, 2],
  [0, 10_000],
])('limits discovery by the blocklist, and by a maximum of %i', async (maxAutodiscoverUrls, maxPages) => {
  const autodiscoverUrlBlocklist = ['http://localhost/admin/index.html', '/café.html'];
  const { site } = await imported({ collect: { autodiscoverUrlBlocklist, maxAutodiscoverUrls } });
  const discovery = discoverySchema.parse(site.discovery);
  const pages = ['/', '/admin/', '/admin/a/', '/café.html', '/café'];
  expect([discovery.maxPages, pages.filter((path) => isIncluded(discovery, path))]).toEqual([
    maxPages,
    ['/', '/admin/a/'],
  ]);
});

it('lists every key that it does not read', async () => {
  const { skipped } = await imported({
    collect: { url: ['/', 'http://'], maxAutodiscoverUrls: 1, 'start-server-command': 'x', numberOfRun: 1 },
    assert: { includePassedAssertions: true, assertMatrix: [{ asertions: {} }] },
    upload: { target: 'filesystem' },
  });
  expect(skipped.map((line) => /"(.*?)"/.exec(line)[1])).toEqual([
    'http://',
    'collect.maxAutodiscoverUrls',
    'collect.startServerCommand',
    'collect.numberOfRun',
    'assert.includePassedAssertions',
    'assert.assertMatrix[0].asertions',
    'upload',
  ]);
});

needs('browser')('--budget', () => {
  it('fails an audit, and warns of what it skipped and of what matches no page', async () => {
    const budget = [
      { timings: [...lcp(1), { metric: 'speed-index', budget: 1 }] },
      { path: '/none', timings: lcp(1) },
    ];
    const dir = folder({ 'site/index.html': html(), 'budget.json': budget });
    const { stdout, exitCode } = await vitalsd(
      ['audit', 'site', '--budget', 'budget.json', '--samples', '1', '--no-sandbox', '--json'],
      dir,
    );
    expect([exitCode, JSON.parse(stdout).warnings.map(({ code }) => code)]).toEqual([
      1,
      ['budget-unused', 'budget-skipped'],
    ]);
  });
});
