import { join } from 'node:path';
import { expect, it } from 'vitest';
import { compareFolders } from '../../../src/pipeline/compare.js';
import { folder, write } from '../../support/files.js';
import { needs } from '../../support/needs.js';
import { html } from '../../support/pages.js';
import { codes, warning } from '../../support/reports.js';
import { never, useServices } from '../../support/services.js';
import { FAR } from '../../support/sites.js';

const build = (assets, canonical) => ({
  'index.html': html(
    '<h1>Hello</h1>',
    `<link rel="stylesheet" href="${assets}css/site.css">${canonical ? `<link rel="canonical" href="${canonical}">` : ''}`,
  ),
  'css/site.css': 'h1 { color: navy }',
});
const HANDBOOK = 'https://www.example.com/handbook/';

needs('browser')('two builds', () => {
  const { servicesFor, project, page } = useServices();
  async function compare(base, head, site = {}, top = {}) {
    const dir = folder();
    const sides = { base: join(dir, 'base'), head: join(dir, 'head') };
    write(sides.base, base);
    write(sides.head, head);
    const services = servicesFor({ compare: { minMs: 300, falseAlarmRate: 0.05 }, ...site }, dir, top);
    return (await compareFolders(services, services.config.sites[0], sides, never)).report;
  }

  it.each([
    ['its canonical link', HANDBOOK, HANDBOOK, HANDBOOK],
    ['its baseline', undefined, undefined, 'https://site.test/handbook/'],
    ['its baseline, once the canonical link is gone too', HANDBOOK, undefined, HANDBOOK],
  ])('fail if one has lost the base path that %s has', async (_, was, now, url) => {
    const report = await compare(build('/handbook/', was), build('/', now));
    expect([report.verdict, report.url, report.findings[0].cause.url]).toEqual([
      'fail',
      url,
      '/css/site.css',
    ]);
  });

  it('are served at the stored baseline’s address in later runs too', async () => {
    const path = folder(build('/handbook/'));
    const { run } = project({ source: { path } });
    await run();
    write(path, build('/'));
    const report = await run();
    expect([report.verdict, warning(report, 'address-kept')]).toEqual([
      'fail',
      expect.stringContaining('set "url"'),
    ]);
  });

  it.each([
    ['its canonical link', 'https://docs.example.com/', {}],
    ['the config', undefined, { url: 'https://docs.example.com/' }],
  ])('are each served at their own address after a move that %s states', async (_, canonical, site) => {
    const report = await compare(build('/handbook/', HANDBOOK), build('/', canonical), site);
    expect([report.verdict, report.url, codes(report), report.pages[0].comparison.result]).toEqual([
      'pass',
      'https://docs.example.com/',
      ['address-changed'],
      'unchanged',
    ]);
  });

  it('differ by a connection if one has its files behind a CDN prefix', async () => {
    const site = 'https://www.example.com/';
    const report = await compare(
      build('/', site),
      build('https://cdn.example.net/v2/', site),
      { profiles: ['far'] },
      FAR,
    );
    const [{ comparison, transferBytes, warnings }] = report.pages;
    expect([report.url, comparison.causes[0].kind, transferBytes['third-party'], warnings]).toEqual([
      site,
      'new-origin',
      0,
      [],
    ]);
  });

  it('do not answer for another host whose file only has the name of their own', async () => {
    const scripts =
      '<script src="/js/script.js"></script><script src="https://stats.example/js/script.js"></script>';
    const result = await page({ 'index.html': html('Hello', scripts), 'js/script.js': '1' });
    expect(warning(result, 'blocked-hosts')).toContain('stats.example');
  });
});
