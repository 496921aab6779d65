// What holds from run to run: regressions, anchors, the turns of waiting pages, and the size of the store.
import { describe, expect, it } from 'vitest';
import { folder, write } from '../../support/files.js';
import { gaussian } from '../../support/noise.js';
import { seeded } from '../../support/random.js';
import { codes, results } from '../../support/reports.js';
import { linking, simulatedProject, weighing } from '../../support/simulated.js';

const NOTIFY = {
  notify: [{ type: 'webhook', url: 'http://127.0.0.1:1/hook', secret: 'a-secret-for-tests' }],
};

async function start(files, site = {}, top = {}, probing = {}) {
  const dir = folder(files);
  const project = simulatedProject(
    { source: { path: dir }, build: { command: null, output: '.' }, ...site },
    top,
    probing,
  );
  await project.run();
  return {
    ...project,
    after: (changes, settings = {}) => write(dir, changes) && project.run(settings),
    announced: () =>
      project
        .store()
        .db.all('SELECT kind FROM outbox ORDER BY id')
        .map(({ kind }) => kind),
  };
}

describe('a confirmed regression', () => {
  it.each([1, 2, 3, 4, 5, 6])('of 6% stands through ten noisy rebuilds (seed %i)', async (seed) => {
    const random = seeded(seed);
    const built = (ms, stamp) => ({ 'index.html': `${linking([], ms)}<!-- ${stamp} -->` });
    const { after } = await start(built(500, 0), {}, {}, { canProbe: false });
    expect((await after(built(592, 0))).verdict).toBe('fail');
    for (let stamp = 1; stamp <= 10; stamp++) {
      const report = await after(built(592, stamp), { delay: () => 30 * gaussian(random) });
      expect(report.pages[0].comparison.result).toBe('regressed');
    }
    expect((await after(built(500, 1))).verdict).toBe('pass');
  });

  it('stands when there is no time for pairs', async () => {
    const { after } = await start({ 'index.html': linking([]) });
    await after({ 'index.html': linking([], 600) });
    const report = await after({ 'index.html': linking([], 601) }, { compare: { maxTime: '1ms' } });
    expect([report.verdict, codes(report.pages[0])]).toEqual(['fail', ['confirmed-earlier']]);
  });

  it('is not announced as recovered while a page is inconclusive', async () => {
    const pages = (home, other) => ({
      'index.html': linking([], home),
      'a.html': linking(['/a.css']),
      'a.css': weighing(other),
    });
    const { after, announced } = await start(pages(0, 0), {}, NOTIFY);
    await after(pages(600, 0));
    expect((await after(pages(0, 600), { compare: { maxTime: '1ms' } })).verdict).toBe('pass');
    expect(announced()).not.toContain('recovered');
    await after(pages(0, 0));
    expect(announced().at(-1)).toBe('recovered');
  });
});

describe('a build that lost its pages', () => {
  const SITE = { 'index.html': linking([]), 'a.html': linking([]), 'b.html': linking([]) };

  it.each([
    ['the home page is gone', { 'index.html': null }],
    [
      'all 3 pages of the baseline are gone',
      { 'index.html': null, 'a.html': null, 'b.html': null, 'c.html': linking([]) },
    ],
  ])('fails until it is accepted: %s', async (text, changes) => {
    const { after, run, accept, announced } = await start(SITE, {}, NOTIFY);
    expect(await after(changes)).toMatchObject({
      verdict: 'fail',
      findings: [{ cause: { kind: 'removed', text } }],
    });
    const again = await run();
    expect([again.verdict, announced().includes('recovered')]).toEqual(['fail', false]);
    accept(again);
    expect((await run()).verdict).toBe('pass');
  });

  it('passes without any other page', async () => {
    expect(await (await start(SITE)).after({ 'a.html': null })).toMatchObject({
      verdict: 'pass',
      removedPages: ['/a.html'],
    });
  });
});

it("accepting one page leaves another page's creep to add up", async () => {
  const pages = (home, other) => ({
    'index.html': linking([], home),
    'a.html': linking(['/a.css']),
    'a.css': weighing(other),
  });
  const { after, accept } = await start(pages(0, 0));
  await after(pages(0, 45));
  accept(await after(pages(600, 90)));
  expect((await after(pages(600, 135))).pages[1].comparison).toMatchObject({
    result: 'regressed',
    against: 'anchor',
  });
});

describe('a sampled site with a time stamp in every page', () => {
  const names = ['index', ...Array.from({ length: 12 }, (_, page) => `p${page}`)];
  const built = (stamp, pages = names) =>
    Object.fromEntries(pages.map((name) => [`${name}.html`, `${linking([])}<!-- ${1000 + stamp} -->`]));
  const discovery = { maxPages: 1 };

  it('gives each page its turn, though no run has time for all', async () => {
    const many = ['index', ...Array.from({ length: 59 }, (_, page) => `p${page}`)];
    const { after } = await start(built(0, many), { discovery: { maxPages: 1, timeLimit: '1ms' } });
    const audited = new Set();
    for (let stamp = 1; stamp <= 3; stamp++) {
      const { pages, coverage } = await after(built(stamp, many));
      for (const { path } of pages) audited.add(path);
      expect(coverage).toMatchObject({ probed: 24, unchecked: 36 });
    }
    expect(audited.size).toBe(60);
  });

  it('audits a new page at once, and fails it for its budget', async () => {
    const { after } = await start(built(0), { discovery, budgets: [{ lcp: 2000 }] });
    await after(built(1));
    const report = await after({ ...built(2), 'new.html': linking([], 2000) });
    expect([report.verdict, results(report)['/new.html']]).toEqual(['fail', 'measured new']);
  });

  it('keeps no more runs and snapshots after 30 commits than after 15', async () => {
    const { after, store } = await start(built(0), { discovery }, { retention: { runs: 5 } });
    const sizes = [];
    for (let stamp = 1; stamp <= 30; stamp++) {
      await after(built(stamp));
      sizes.push(['runs', 'snapshots'].map((table) => store().db.all(`SELECT id FROM ${table}`).length));
    }
    for (const table of [0, 1]) {
      const most = (from, to) => Math.max(...sizes.slice(from, to).map((size) => size[table]));
      expect(most(15, 30)).toBeLessThanOrEqual(most(0, 15));
      expect(most(0, 30)).toBeLessThanOrEqual(15);
    }
  });
});
