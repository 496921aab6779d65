// The cost of a run follows the size of its change.
import { describe, expect, it } from 'vitest';
import { breaksBudget } from '../../../src/model/report.js';
import { folder, write } from '../../support/files.js';
import { codes, paths, results } from '../../support/reports.js';
import { repository } from '../../support/repository.js';
import { linking, simulatedProject, weighing } from '../../support/simulated.js';

const NAMES = ['index', 'a', 'b', 'c', 'd', 'e'];
const SCRIPT = '<script></script>';
const built = (hash, css = '', inline = {}) => ({
  [`site.${hash}.css`]: css,
  ...Object.fromEntries(
    NAMES.map((name) => [`${name}.html`, linking([`/site.${hash}.css`], inline[name]) + SCRIPT]),
  ),
});
const timedLoads = ({ loads, probes }) => loads - probes;

async function start(files, site = {}, probing = {}) {
  const dir = folder(files);
  const project = simulatedProject(
    {
      source: { path: dir },
      build: { command: null, output: '.' },
      samples: 'auto',
      ...site,
    },
    { profiles: { slow: { extends: 'unthrottled', download: 1000 } } },
    probing,
  );
  let last = files;
  const after = (next, settings = {}) => {
    write(dir, { ...Object.fromEntries(Object.keys(last).map((name) => [name, null])), ...next });
    last = next;
    return project.run(settings);
  };
  return { ...project, after, first: await project.run() };
}

describe('a build with new hashed names', () => {
  const discovery = { maxPages: 2 };

  it('takes no load, inside the sample or outside it, and a later regression is still found', async () => {
    const { after } = await start(built('3f9a1c0d'), { discovery });
    for (const hash of ['77be02e4', 'c0ffee12']) {
      const report = await after(built(hash));
      expect([report.loads, report.discovery.waiting, report.pages.length]).toEqual([0, 0, 2]);
    }
    expect(Object.values(results(await after(built('5ca1ab1e', weighing(600)))))).toEqual(
      Array(6).fill('measured regressed'),
    );
  });

  it('has one finding for a heavier shared file, though the pages outside the sample have no timings', async () => {
    const { after } = await start(built('3f9a1c0d'), { discovery, profiles: ['slow'] });
    const { findings } = await after(built('5ca1ab1e', weighing(600)));
    expect(findings.map(({ cause, pages }) => [cause.kind, pages.length])).toEqual([['grew', 6]]);
    expect(findings[0].pages[0].metric).not.toBeNull();
  });

  it('pairs a page that the main thread slows apart from those that the network slows', async () => {
    const isBusy = ({ target, siteVersion }) =>
      target.path === '/e.html' && siteVersion.snapshot.files.has('/site.5ca1ab1e.css');
    const { after } = await start(built('3f9a1c0d'), {}, { cpuMs: (page) => (isBusy(page) ? 2000 : 0) });
    const { pages } = await after(built('5ca1ab1e', weighing(600)));
    const paired = pages.filter(({ comparison }) => !comparison.inferredFrom).map(({ path }) => path);
    expect(paired).toEqual([expect.any(String), '/e.html']);
  });

  it('audits the one page that was edited too', async () => {
    const { after, first } = await start(built('3f9a1c0d'), { discovery });
    const edited = NAMES.find((name) => name !== 'index' && !paths(first).includes(`/${name}.html`));
    const report = await after(built('77be02e4', '', { [edited]: 600 }));
    expect(report.pages.filter(({ status }) => status === 'measured').map(({ path }) => path)).toEqual([
      `/${edited}.html`,
    ]);
    expect(report.discovery.waiting).toBe(0);
  });

  it('does not time a page outside the sample that does the same work', async () => {
    const { after } = await start(built('3f9a1c0d'), { discovery });
    const report = await after(built('77be02e4', weighing(1)));
    expect([report.verdict, report.pages.length, timedLoads(report)]).toEqual(['pass', 6, 0]);
  });

  it('times it when fresh timings are asked for', async () => {
    const { after } = await start(built('3f9a1c0d'), { discovery });
    const report = await after(built('77be02e4', weighing(1)), { compare: { reuseFor: '0s' } });
    expect(report.pages.map(({ metrics }) => metrics.lcp !== null)).toEqual(Array(6).fill(true));
  });

  it('probes every page for a timestamp', async () => {
    const stamped = (time) =>
      Object.fromEntries(
        Object.entries(built('3f9a1c0d')).map(([name, text]) => [name, `${text}<!-- ${time} -->`]),
      );
    const { after } = await start(stamped('09:14:07'), { discovery });
    expect((await after(stamped('16:52:38'))).coverage).toEqual({
      identical: 0,
      probed: 6,
      paired: 0,
      unchecked: 0,
    });
  });

  it('proves a page with a script identical only by what a load of it requested', async () => {
    const files = (data) => ({ ...built('3f9a1c0d'), 'table.csv': data });
    const noTime = { discovery: { ...discovery, timeLimit: '0s' } };
    const { after, run } = await start(files('1'), noTime);
    expect((await after(files('2'))).coverage).toMatchObject({ identical: 2, unchecked: 4 });
    expect(await run({ discovery })).toMatchObject({
      probes: 4,
      pages: { length: 2 },
      coverage: { identical: 6 },
    });
    expect(await after(files('3'))).toMatchObject({ loads: 0, coverage: { identical: 6 } });
  });
});

it('finds the one slow page among many edits in a single CI job', async () => {
  const posts = (edit) =>
    Object.fromEntries(
      Array.from({ length: 202 }, (_, post) => [`p${post}.html`, linking([`/p${post}.css`], edit(post))]),
    );
  const sheets = Object.fromEntries(Array.from({ length: 202 }, (_, post) => [`p${post}.css`, '']));
  const repo = repository({ ...sheets, ...posts(() => 0) });
  repo.git('checkout', '-b', 'edits');
  repo.commit({ ...posts((post) => (post < 25 ? 9 : 0)), 'p150.css': weighing(1500) });
  const { ci } = simulatedProject({ build: { command: null, output: '.' } });
  const { findings, coverage } = await ci({ dir: repo.dir, env: {} }, { baseRef: 'main' });
  expect([findings.map(({ pages }) => pages[0].path), coverage]).toEqual([
    ['/p150.html'],
    { identical: 176, probed: 25, paired: 1, unchecked: 0 },
  ]);
});

describe('"samples": "auto"', () => {
  it('gives a page one timed load, and all three near a budget', async () => {
    const { first } = await start(built('3f9a1c0d'), { budgets: [{ pages: '/a.html', lcp: 1200 }] });
    expect(first.pages.map(({ metrics }) => metrics.lcp.samples.length)).toEqual([1, 3, 1, 1, 1, 1]);
  });

  it('leaves the rest to the idle daemon', async () => {
    const { store } = await start(built('3f9a1c0d'));
    expect(store().baselines.dueForTiming()).toHaveLength(6);
  });

  it('times only the paired page of a class that regressed, and the others once that is accepted', async () => {
    const { after, run, accept } = await start(built('3f9a1c0d'));
    const slow = await after(built('77be02e4', weighing(600)));
    expect([timedLoads(slow), slow.findings.length, slow.findings[0].pages.length]).toEqual([8, 1, 6]);
    const untimed = slow.pages.filter(({ metrics }) => metrics.lcp === null);
    expect(untimed.map(codes)).toEqual(Array(5).fill(['not-timed']));
    const again = await run();
    expect([again.verdict, again.loads]).toEqual(['fail', 0]);
    accept(again);
    const accepted = await run();
    expect([accepted.verdict, accepted.pages.every(({ metrics }) => metrics.lcp)]).toEqual(['pass', true]);
  });
});

it('confirms a saving in the daemon and in CI too, and fails its undoing', async () => {
  for (const where of [{ inDaemon: true }, { verdictOnly: true }]) {
    const { after } = await start(built('3f9a1c0d', weighing(600)));
    const faster = await after(built('77be02e4'), where);
    expect(Object.values(results(faster))).toEqual(Array(6).fill('measured improved'));
    expect((await after(built('c0ffee12', weighing(600)), where)).verdict).toBe('fail');
  }
});

it.each([[{ bytes: { total: 500 } }], [{ growth: { total: 300 } }]])(
  'checks %j on a page outside the sample',
  async (budget) => {
    const { after } = await start(built('3f9a1c0d'), {
      discovery: { maxPages: 1 },
      budgets: [budget],
    });
    const report = await after(built('3f9a1c0d', '', { a: 1, b: 900 }));
    expect([report.verdict, paths({ pages: report.pages.filter(breaksBudget) })]).toEqual([
      'fail',
      ['/b.html'],
    ]);
  },
);

it('logs each page as it is timed, and goes on with a first audit where it was interrupted', async () => {
  const { run, store } = simulatedProject({
    source: { path: folder(built('3f9a1c0d')) },
    build: { command: null, output: '.' },
    samples: 'auto',
  });
  const stop = new AbortController();
  let loads = 0;
  const delay = () => (++loads === 5 ? (stop.abort(), stop.signal.throwIfAborted()) : 0);
  await expect(run({ delay, signal: stop.signal })).rejects.toThrow();

  const report = await run();
  expect([report.verdict, report.loads, timedLoads(report), report.pages.length]).toEqual(['pass', 4, 2, 6]);
  expect(store().logs.read(report.id)).toMatch(/^\/e\.html on mobile: LCP 1,\d+ ms, .* \(6 of 6\)$/m);
  expect(await run()).toMatchObject({ loads: 0, baseline: { runId: report.id } });
});

it('says why a page was not probed', async () => {
  const dir = folder({ 'index.html': linking([]) });
  const { run, store } = simulatedProject(
    { source: { path: dir }, build: { command: null, output: '.' } },
    {},
    { canProbe: false },
  );
  await run();
  write(dir, { 'index.html': linking([], 1) });
  const report = await run();
  expect(report.pages[0].notProbedBecause).toBe('it is simulated');
  expect(store().logs.read(report.id)).toContain('Not probed, because it is simulated: /');
});
