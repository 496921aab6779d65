import { chownSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { headline } from '../../../src/model/text/headline.js';
import { foldersIn } from '../../../src/pipeline/services.js';
import { PAGE_FAMILIES } from '../../../src/publish/prometheus/page-series.js';
import { applyRetention } from '../../../src/store/retention.js';
import { vitalsd } from '../../support/cli.js';
import { folder, read, write } from '../../support/files.js';
import { codes, results, warning } from '../../support/reports.js';
import { repository } from '../../support/repository.js';
import { linking, simulatedProject, weighing } from '../../support/simulated.js';

const SERVED = { build: { command: null, output: '.' } };
const SLOW = weighing(600);
const pagesNamed = (...names) =>
  Object.fromEntries(
    names.flatMap((name) => [
      [`${name}.html`, linking(['/shared.css', `/${name}.css`])],
      [`${name}.css`, ''],
    ]),
  );

/** A folder with no repository, after its first run. */
async function start(files, site = {}, top = {}) {
  const dir = folder({ 'shared.css': '', ...pagesNamed('index'), ...files });
  const project = simulatedProject({ source: { path: dir }, ...SERVED, ...site }, top);
  const after = (changes, settings = {}) => write(dir, changes) && project.run(settings);
  return { ...project, after, first: await project.run() };
}
const regressed = (report) =>
  report.pages.filter((page) => page.comparison?.result === 'regressed').map(({ path }) => path);

describe('a page outside the sample', () => {
  const discovery = { maxPages: 1 };

  it('still fails after a run of another page has passed', async () => {
    const { after, run } = await start(pagesNamed('a'), { discovery });
    expect(regressed(await after({ 'a.html': linking(['/shared.css', '/a.css'], 600) }))).toEqual([
      '/a.html',
    ]);
    expect((await run({ pages: ['/'] })).verdict).toBe('pass');
    expect(regressed(await run())).toEqual(['/a.html']);
  });

  it('still fails after it was excluded or removed for a while', async () => {
    const { after, run } = await start(pagesNamed('a'), { discovery });
    await after({ 'a.css': SLOW });
    expect((await run({ discovery: { exclude: '/a.html' } })).verdict).toBe('pass');
    expect((await after({ 'a.html': null })).verdict).toBe('pass');
    expect(regressed(await after({ 'a.html': pagesNamed('a')['a.html'] }))).toEqual(['/a.html']);
  });

  it.each([
    ['its stylesheet', {}, 'a.css'],
    ['its image', { 'a.html': '<img src="/a.png">', 'a.png': '' }, 'a.png'],
    ['an image of its stylesheet', { 'a.css': 'p { background: url(/a.png) }', 'a.png': '' }, 'a.png'],
  ])('is audited, and fails, when %s grows', async (_, files, name) => {
    const { after } = await start({ ...pagesNamed('a', 'b'), ...files }, { discovery });
    const report = await after({ [name]: SLOW });
    expect(results(report)).toEqual({ '/': 'reused unchanged', '/a.html': 'measured regressed' });
    expect(report.findings[0].cause.url).toBe(`/${name}`);
  });

  it('is unchecked once the time is up, and is then compared with its old version', async () => {
    const { after, run } = await start(pagesNamed('a', 'b', 'c'), { discovery });
    const first = await after(
      { 'a.css': weighing(12), 'c.css': weighing(10) },
      { discovery: { ...discovery, timeLimit: '0s' } },
    );
    expect([first.verdict, first.coverage, headline(first)]).toEqual([
      'pass',
      { identical: 2, probed: 0, paired: 0, unchecked: 2 },
      expect.stringContaining('on 2 of 4 pages'),
    ]);
    expect((await run()).coverage).toEqual({ identical: 2, probed: 2, paired: 0, unchecked: 0 });
    expect(await run()).toMatchObject({ loads: 0, coverage: { identical: 4 } });
  });

  it('does not enter the baseline while it waits', async () => {
    const { after, run } = await start(pagesNamed('a'), { discovery: { maxPages: 1, timeLimit: '0s' } });
    expect(await after({ 'a.css': SLOW })).toMatchObject({ verdict: 'pass', discovery: { waiting: 1 } });
    await run();
    expect(regressed(await run({ discovery }))).toEqual(['/a.html']);
  });

  it('is accepted with a run only if it has the same cause', async () => {
    const files = { ...pagesNamed('a'), 'b.html': linking(['/b.css']), 'b.css': '' };
    const { after, run, accept } = await start(files, { discovery: { maxPages: 1, timeLimit: '0s' } });
    accept(await after({ 'shared.css': SLOW, 'b.css': SLOW }));
    expect(results(await run({ discovery }))).toEqual({
      '/': 'reused unchanged',
      '/b.html': 'measured regressed',
    });
  });

  it('is not accepted with a run if it has a change of its own too', async () => {
    const { after, run, accept } = await start(pagesNamed('a', 'b', 'c'), {
      discovery: { maxPages: 1, timeLimit: '0s' },
    });
    accept(
      await after({ 'shared.css': SLOW, 'b.css': SLOW, 'c.html': linking(['/shared.css', '/c.css'], 600) }),
    );
    expect(regressed(await run({ discovery }))).toEqual(['/b.html', '/c.html']);
  });

  it('is not accepted with a run if only a load can tell its files', async () => {
    const scripted = `${linking(['/shared.css'])}<script>fetch('/b' + '.csv')</script>`;
    const settings = { discovery: { maxPages: 1, timeLimit: '0s' } };
    const { after, run, accept } = await start(
      { ...pagesNamed('a'), 'b.html': scripted, 'b.csv': '' },
      settings,
    );
    accept(await after({ 'shared.css': SLOW, 'b.csv': 'more' }));
    expect((await run()).coverage).toMatchObject({ identical: 2, unchecked: 1 });
  });

  it('keeps failing while it is over its budget', async () => {
    const budgets = [{ pages: '/a.html', requests: { total: 0 } }];
    const { after, run } = await start(pagesNamed('a'), { discovery, budgets });
    expect([(await after({ 'a.css': ' ' })).verdict, (await run()).verdict]).toEqual(['fail', 'fail']);
  });

  it('has its small changes added up', async () => {
    const { after } = await start(pagesNamed('a'), { discovery });
    const verdicts = [];
    for (const ms of [45, 90, 135]) verdicts.push((await after({ 'a.css': weighing(ms) })).verdict);
    expect(verdicts).toEqual(['pass', 'pass', 'fail']);
  });

  it('keeps its baseline past retention, until it has been gone for that long', async () => {
    const { after, run, store, dataDir } = await start(
      pagesNamed('a', 'b'),
      { discovery },
      { retention: { runs: 1 } },
    );
    await after({ 'a.css': ' ', 'b.html': null });
    await run();
    await applyRetention(
      { store: store(), ...foldersIn(dataDir) },
      { runs: 1, age: 1000 },
      { now: Date.now() + 2000 },
    );
    expect([...store().baselines.runsOfPages('site').keys()]).toEqual(['mobile /', 'mobile /a.html']);
    expect(regressed(await after({ 'a.css': SLOW }))).toEqual(['/a.html']);
  });
});

describe('an inconclusive page', () => {
  const noTime = { compare: { maxTime: '1ms' } };
  const gauge = ({ pages }, accepted = false) =>
    PAGE_FAMILIES.find(({ name }) => name === 'vitalsd_page_inconclusive').points({ pages, accepted });

  it('is compared with its old version again', async () => {
    const { after, run } = await start({});
    expect(results(await after({ 'index.css': SLOW }, noTime))).toEqual({ '/': 'measured inconclusive' });
    expect(results(await run())).toEqual({ '/': 'measured regressed' });
  });

  it('is paired again if its probes were equivalent, and its timings were not', async () => {
    const { after, run } = await start({});
    const fresh = { compare: { maxTime: '1ms', reuseFor: '0s' }, delay: () => 600 };
    expect(results(await after({ 'index.css': ' ' }, fresh))).toEqual({ '/': 'measured inconclusive' });
    const { loads, probes } = await run();
    expect(loads).toBeGreaterThan(probes);
  });

  it('is tried by three runs, and then stays visible at no cost, also outside the sample', async () => {
    const { after, run } = await start(pagesNamed('a'), { discovery: { maxPages: 1 }, ...noTime });
    const reports = [await after({ 'a.css': SLOW }), await run(), await run(), await run()];
    expect(reports.map(({ loads }) => loads > 0)).toEqual([true, true, true, false]);
    expect([results(reports[3])['/a.html'], headline(reports[3])]).toEqual([
      'reused inconclusive',
      '1 page inconclusive: LCP +600 ms on /a.html; 1 page passed.',
    ]);
    expect(gauge(reports[3]).map(([{ path }, value]) => `${path} ${value}`)).toEqual(['/ 0', '/a.html 1']);
    expect(gauge(reports[3], true).map(([, value]) => value)).toEqual([0, 0]);
  });
});

it('judges an inferred page on its own pairs once the paired page is fixed', async () => {
  const { after, run } = await start({ 'a.html': pagesNamed('index')['index.html'] });
  const slow = await after({ 'shared.css': SLOW });
  const inferred = slow.pages.find(({ comparison }) => comparison.inferredFrom);
  expect(regressed(slow)).toEqual(['/', '/a.html']);
  expect(inferred.comparison.metrics.lcp).toMatchObject({ low: null, pairs: 0 });
  expect(await run()).toMatchObject({ verdict: 'fail', loads: 0 });

  const name = /\w+/.exec(inferred.comparison.inferredFrom)?.[0] ?? 'index';
  const fixed = await after({ [`${name}.html`]: linking(['/index.css']) });
  expect(regressed(fixed)).toEqual([inferred.path]);
  const { comparison } = fixed.pages.find(({ path }) => path === inferred.path);
  expect([comparison.metrics.lcp.pairs, comparison.inferredFrom]).toEqual([5, undefined]);
});

it('catches a slowdown of a page that was added while another one failed', async () => {
  const { after } = await start({});
  await after({ 'index.css': SLOW, ...pagesNamed('a') });
  expect(regressed(await after({ 'a.css': SLOW }))).toEqual(['/', '/a.html']);
});

it('says in the headline that nothing was compared without a baseline', async () => {
  const { first, run } = await start({});
  expect([first, await run()].map(headline)).toEqual([
    '1 page measured; nothing was compared, for lack of a baseline.',
    '1 page passed.',
  ]);
});

describe("in the user's repository", () => {
  const FILES = { 'index.html': linking(['/site.css']), 'site.css': SLOW };
  const projectIn = ({ dir }, source = {}) =>
    simulatedProject({ source: { path: dir, ...source }, ...SERVED });
  const cloneOf = (repo) => {
    const clone = repository({});
    write(clone.dir, { '.git': null });
    clone.git('clone', repo.dir, '.');
    return clone;
  };

  it.each([
    ['is called main', (repo) => repo],
    ['is the default of its remote', (repo) => repo.git('branch', '-m', 'live') || cloneOf(repo)],
    ['is the one that the baseline was made on', (repo) => repo.git('branch', '-m', 'live') || repo],
  ])('a faster side branch leaves the baseline alone, if the main branch %s', async (_, prepare) => {
    const repo = prepare(repository(FILES));
    const { run } = projectIn(repo);
    await run();
    repo.git('checkout', '-b', 'side');
    repo.commit({ 'site.css': '' });
    expect(await run()).toMatchObject({ scope: 'preview', pages: [{ comparison: { result: 'improved' } }] });
    repo.git('checkout', '-');
    expect(await run()).toMatchObject({ scope: 'main', verdict: 'pass' });
  });

  it('a look at an older commit leaves the baseline alone', async () => {
    const repo = repository({ ...FILES, 'site.css': '' });
    repo.commit(FILES);
    const { run } = projectIn(repo);
    await run();
    repo.git('checkout', repo.first);
    expect((await run()).scope).toBe('preview');
    repo.git('checkout', 'main');
    expect((await run()).verdict).toBe('pass');
  });

  it.each([
    ['after the first run', true],
    ['in the first run', false],
  ])('an uncommitted experiment %s does not fail the next run once it is undone', async (_, hasBaseline) => {
    const repo = repository(FILES);
    const { run } = projectIn(repo);
    if (hasBaseline) await run();
    write(repo.dir, { 'site.css': '' });
    expect(warning(await run(), 'uncommitted-changes')).toEqual(
      hasBaseline ? expect.stringContaining('site.css') : undefined,
    );
    repo.git('checkout', '.');
    expect((await run()).verdict).toBe('pass');
    repo.commit({ 'site.css': SLOW + SLOW });
    expect((await run()).verdict).toBe('fail');
  });

  it('what a build or an install wrote is no uncommitted change', async () => {
    const repo = repository({ 'src/index.html': linking([]) });
    const install = 'mkdir -p node_modules .cache && touch node_modules/a .cache/b package-lock.json';
    const { run } = simulatedProject({
      source: { path: repo.dir },
      build: { install, command: 'cp -R src/. out', output: 'out' },
    });
    await run();
    expect((await run()).dirty).toBe(false);
    write(repo.dir, { 'src/draft.txt': '' });
    expect((await run()).dirty).toBe(true);
  });

  it('a run says so if it is off the main branch and there is no baseline', async () => {
    expect(codes(await projectIn(repository(FILES), { branch: 'master' }).run())).toEqual([
      'not-main-branch',
    ]);
  });

  it('init writes the main branch, also when it is run on another', async () => {
    const repo = repository(FILES);
    repo.git('checkout', '-b', 'side');
    await vitalsd(['init'], repo.dir);
    expect(JSON.parse(read(repo.dir, 'vitalsd.config.json')).sites[0].source).toEqual({
      path: '.',
      branch: 'main',
    });
  });

  it.each([
    [
      'belongs to another user',
      ({ dir }) =>
        process.getuid() === 0
          ? chownSync(dir, 12_345, 12_345)
          : vi.stubEnv('GIT_TEST_ASSUME_DIFFERENT_OWNER', '1'),
      /dubious ownership.*git config --global --add safe\.directory \/\S+$/,
    ],
    [
      'has a damaged HEAD',
      ({ dir }) => write(dir, { '.git/HEAD': 'nonsense' }),
      /cannot read the repository/,
    ],
    ['has a damaged index', ({ dir }) => write(dir, { '.git/index': 'nonsense' }), /git status exited/],
    ['has a damaged config', ({ dir }) => write(dir, { '.git/config': '[' }), /bad config line/],
    [
      'has lost its commit',
      ({ dir, first }) => write(dir, { [join('.git/objects', first.slice(0, 2))]: null }),
      /bad object/,
    ],
    ['is there without git', () => vi.stubEnv('PATH', folder()), /Install git/],
  ])('a run is an error if the repository %s', async (_, damage, message) => {
    const repo = repository(FILES);
    const { run, store } = projectIn(repo);
    const { id } = await run();
    onTestFinished(() => vi.unstubAllEnvs());
    damage(repo);
    expect(await run()).toMatchObject({
      verdict: 'error',
      error: { message: expect.stringMatching(message) },
    });
    expect(store().baselines.runOf('site')).toBe(id);
  });
});
