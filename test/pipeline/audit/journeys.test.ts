import { expect, it } from 'vitest';
import { renderReport } from '../../../src/cli/render.js';
import { parseConfig } from '../../../src/config/load.js';
import { renderCsv } from '../../../src/publish/formats/csv.js';
import { renderJunit } from '../../../src/publish/formats/junit.js';
import { renderMarkdown } from '../../../src/publish/formats/markdown.js';
import { PageExposition } from '../../../src/publish/prometheus/page-exposition.js';
import { report as reportSchema } from '../../../src/server/report-schema.js';
import { csvRecords, warning } from '../../support/reports.js';
import { repository } from '../../support/repository.js';
import { linking, simulatedProject, weighing } from '../../support/simulated.js';

const links = (...paths) => paths.map((path) => `<a href='${path}'>Link</a>`).join('');
const post = (...paths) => `<article>${linking(['/post.css'])}${links('/', ...paths)}</article>`;
const home = (...paths) => `<section>${links(...paths)}</section>`;
const FILES = {
  'src/index.html': home('/about/', '/feed.xml', '/a/', '/b/'),
  'src/about/index.html': '<form>About</form>',
  'src/a/index.html': post('/b/'),
  'src/b/index.html': post('/a/'),
  'src/c/index.html': post(),
  'src/post.css': '',
  'src/feed.xml': '',
};
const READ = { name: 'read', from: '/', to: '/a/' };
const names = ({ journeys }) => journeys.map(({ name }) => name);

function siteWith(site, probing) {
  const repo = repository(FILES);
  return {
    ...repo,
    ...simulatedProject(
      {
        source: { path: repo.dir },
        build: { command: null, output: 'src' },
        url: 'https://site.test/',
        ...site,
      },
      {},
      probing,
    ),
  };
}

it('"auto" goes to the commonest template first, keeps its journeys, and replaces one whose link has gone', async () => {
  const { run, commit } = siteWith({ journeys: 'auto' });
  const chosen = ['/ → /a/', '/a/ → /b/', '/ → /about/'];
  expect(names(await run())).toEqual(chosen);

  commit({ 'src/c/index.html': post().replace('Link', 'Home') });
  const unreached = await run();
  expect(unreached.journeys.map(({ reusedBecause }) => reusedBecause)).toEqual(Array(3).fill('identical'));
  expect(unreached.loads).toBe(1);

  commit({ 'src/index.html': home('/c/', '/about/', '/a/') });
  expect(names(await run())).toEqual(chosen);

  commit({ 'src/index.html': home('/c/'), 'src/about': null });
  const changed = await run();
  expect([changed.verdict, names(changed), names(await run())]).toEqual([
    'pass',
    ['/a/ → /b/'],
    ['/a/ → /b/', '/ → /c/'],
  ]);
  expect(changed.warnings.filter(({ code }) => code === 'link-gone').map(({ message }) => message)).toEqual([
    expect.stringContaining('/about/ is gone'),
    expect.stringContaining('/ no longer shows a link to /a/'),
  ]);
});

it('"auto" says so if it finds none among several pages, and an empty list gives none', async () => {
  const { run, commit } = siteWith({ discovery: { include: ['/', '/about/'] } });
  commit({ 'src/index.html': home() });
  expect(await run()).not.toHaveProperty('journeys');
  const report = await run({ journeys: 'auto' });
  expect([report.journeys, warning(report, 'no-journeys')]).toEqual([[], expect.any(String)]);
  expect((await run({ journeys: 'auto' })).loads).toBe(0);

  commit({ 'src/about': null });
  expect(warning(await run({ journeys: 'auto' }), 'no-journeys')).toBeUndefined();
  commit({ 'src/index.html': home('/about/'), 'src/about/index.html': '<form>About us</form>' });
  expect(names(await run({ journeys: 'auto' }))).toEqual(['/ → /about/']);
});

it('a journey fails a run by itself, with its commit, until it is accepted', async () => {
  const { run, commit, accept } = siteWith({ discovery: { include: '/' }, journeys: [READ] });
  await run();
  const culprit = commit({ 'src/post.css': weighing(500) });
  const slower = await run();
  expect(reportSchema.parse(slower)).toMatchObject({
    verdict: 'fail',
    pages: [{ path: '/', reusedBecause: 'identical' }],
    journeys: [
      { name: 'read', from: '/', path: '/a/', navigation: 'hard', comparison: { result: 'regressed' } },
    ],
    findings: [{ cause: { url: '/post.css' }, pages: [{ name: 'read' }], culprit: { commit: culprit } }],
  });
  expect(renderReport(slower)).toMatch(
    /^Journey .*\nread \(\/ → \/a\/, full load\) .*regressed LCP \+500 ms/m,
  );
  expect(renderMarkdown(slower)).toMatch(/1 journey regressed[^]*\| Journey \|.*\n.*\n\| read .*regressed/);
  expect(renderJunit(slower)).toMatch(/classname="site.mobile.journeys" name="read">\s*<failure/);
  expect(csvRecords(renderCsv(slower))[1]).toMatchObject({
    journey: 'read',
    path: '/a/',
    result: 'regressed',
  });
  const exposed = await new PageExposition().render(
    [{ name: 'site', version: '', read: () => ({ ...slower, counter: () => 0 }) }],
    false,
  );
  expect(exposed.join('')).toContain(
    'vitalsd_journey_regressed{site="site",journey="read",profile="mobile",metric="lcp"} 1',
  );
  expect(exposed.join('')).not.toContain('path="/a/"');

  expect(await run()).toMatchObject({ verdict: 'fail', loads: 0 });
  accept(slower);
  expect(await run()).toMatchObject({ verdict: 'pass', loads: 0 });
});

it('a listed journey without its link is an error, and is new once the link is there', async () => {
  const { run, commit, compare, first } = siteWith({ journeys: [{ ...READ, to: '/c/' }] });
  expect(await run()).toMatchObject({
    verdict: 'error',
    findings: [],
    journeys: [{ error: { code: 'link-gone' } }],
  });
  const linked = commit({ 'src/index.html': home('/c/') });
  expect((await compare(first, linked)).journeys[0].comparison.result).toBe('new');
});

it("a journey has its second page's budgets, unless an entry for journeys overrides them", async () => {
  const budgets = [
    { pages: '/a/', lcp: 5000, cls: 0.1 },
    { journeys: '*', lcp: 4000 },
    { journeys: 'read', lcp: 500 },
    { journeys: 'raed', lcp: 1 },
  ];
  const report = await siteWith({ discovery: { include: '/a/' }, journeys: [READ], budgets }).run();
  const limits = ({ budgets: checks }) =>
    Object.fromEntries(checks.map(({ metric, limit }) => [metric, limit]));
  expect([report.verdict, limits(report.pages[0]), limits(report.journeys[0])]).toEqual([
    'fail',
    { lcp: 5000, cls: 0.1 },
    { lcp: 500, cls: 0.1 },
  ]);
  expect(warning(report, 'budget-unused')).toContain('raed');
});

it.each([
  [[{ name: 'a', from: '/' }], 'needs "to" or "steps"'],
  [[READ, READ], '"read" is used twice'],
  [[{ ...READ, to: '/' }], 'is the page that it starts from'],
  [[{ ...READ, to: 'https://example.com/' }], 'not a full address'],
  [[{ ...READ, profiles: ['phone'] }], 'there is no profile "phone"'],
  [true, 'auto'],
])('journeys of %j are refused', (journeys, message) => {
  expect(() =>
    parseConfig({ sites: [{ name: 'site', source: { path: '.' }, journeys }] }, '/', 'test'),
  ).toThrow(message);
});
