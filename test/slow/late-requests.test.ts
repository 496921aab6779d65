import { expect, it } from 'vitest';
import { needs } from '../support/needs.js';
import { afterPaint, busy, html, padding, paragraphs } from '../support/pages.js';
import { results, warning } from '../support/reports.js';
import { useServices } from '../support/services.js';
import { NARROW, SLOW_CSS, styledRepository } from '../support/sites.js';

// The file is code, so that each test can say what its arrival does to the page.
const RUN_IT = `fetch('/late.txt').then((reply) => reply.text()).then(eval)`;
const SHIFT = `document.body.insertAdjacentHTML('afterbegin', '<div style="height:200px"></div>')`;
const page = (script) => html(paragraphs(20) + script, '<link rel="stylesheet" href="/site.css">');

needs('browser')('a change to a file that is requested after the paint', () => {
  const { project } = useServices();

  async function start(files = {}, changes = {}) {
    const repo = styledRepository({
      'src/index.html': page(afterPaint(600, RUN_IT)),
      'src/late.txt': '0',
      ...files,
    });
    const site = project({ ...repo.site, samples: 2, ...changes }, NARROW);
    const first = await site.run();
    const after = (edits, settings = {}) => {
      repo.commit(edits);
      return site.run(settings);
    };
    return { ...site, first, after };
  }

  it('costs no timed load, keeps the timings, and gives budgets the new size', async () => {
    const { first, after, run, store } = await start();
    const second = await after({ 'src/late.txt': padding(30_000) });
    const [was, now] = [first.pages[0], second.pages[0]];
    expect([second.loads - second.probes, results(second), now.reusedBecause]).toEqual([
      0,
      { '/': 'reused unchanged' },
      'equivalent',
    ]);
    expect(now.metrics).toEqual(was.metrics);
    expect(now.transferBytes.other).toBeGreaterThan(30_000);
    expect((await run()).loads).toBe(0);

    const third = await after(
      { 'src/late.txt': padding(60_000) },
      { budgets: [{ bytes: { other: 50_000 } }] },
    );
    expect([third.loads - third.probes, third.verdict]).toEqual([0, 'fail']);
    const takenAt = ({ id }) => [...store.measurements.ofRun(id).values()][0].measurement.takenAt;
    expect(takenAt(third)).toBe(takenAt(first));
  });

  it.each([
    ['cls', 'it shifts the page', { 'src/late.txt': SHIFT }],
    ['tbt', 'it blocks the page', { 'src/late.txt': busy(500) }],
    ['lcp', 'a stylesheet grew with it', { 'src/late.txt': '1', ...SLOW_CSS }],
  ])('is a regression of %s if %s', async (metric, _, edits) => {
    const { pages } = await (await start()).after(edits);
    expect(pages[0].comparison.metrics[metric].result).toBe('regressed');
  });

  it('keeps nothing of samples that the old file had changed', async () => {
    const { pages } = await (await start({ 'src/late.txt': SHIFT })).after({ 'src/late.txt': '1' });
    expect(pages[0].metrics.cls.samples).toEqual([0, 0]);
  });

  it('keeps no warning that the old file had caused', async () => {
    const { first, after } = await start({ 'src/late.txt': 'setTimeout(() => missing())' });
    const { pages } = await after({ 'src/late.txt': '1' });
    expect([first.pages[0], pages[0]].map((result) => warning(result, 'script-error'))).toEqual([
      expect.any(String),
      undefined,
    ]);
  });

  it('has a page with steps timed, and not probed', async () => {
    const report = await (await start({}, { steps: [{ scroll: 1 }] })).after({ 'src/late.txt': '1' });
    expect([report.probes, results(report)]).toEqual([0, { '/': 'measured unchanged' }]);
    expect(report.loads).toBeGreaterThanOrEqual(3);
  });
});
