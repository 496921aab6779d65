// No format shows a number or a picture of another page or build without saying so.
import { describe, expect, it } from 'vitest';
import { findingsOf } from '../../../src/judge/findings.js';
import { headline } from '../../../src/model/text/headline.js';
import { renderHtml } from '../../../src/publish/formats/html.js';
import { PAGE_FAMILIES } from '../../../src/publish/prometheus/page-series.js';
import { FORMATS } from '../../support/formats.js';
import { comparedPage, inferredPage, passingReport } from '../../support/judged-reports.js';
import { csvRecords } from '../../support/reports.js';
import { sample } from '../../support/samples.js';

const failingReport = (pages, finding = {}) =>
  passingReport(pages, {
    verdict: 'fail',
    findings: findingsOf(pages).map((one) => ({ ...one, ...finding })),
  });

describe('an inferred change', () => {
  const report = failingReport([inferredPage('/b/')]);

  it.each(Object.keys(FORMATS))('is an estimate in %s', async (name) => {
    const text = await FORMATS[name](report);
    expect(text).toContain('LCP about +300 ms by its probes');
    expect(text).toMatch(
      name === 'HTML' ? /which pairs confirmed on \/a\// : /; pairs confirmed the same change on \/a\//,
    );
  });

  it('names its source in a column of the CSV', () => {
    expect(csvRecords(FORMATS.CSV(report))).toMatchObject([
      { lcp_ms: '', lcp_change_ms: '300', inferred_from: '/a/' },
    ]);
  });

  it('is not called confirmed while it is inconclusive', () => {
    const text = FORMATS.terminal(passingReport([inferredPage('/b/', 'inconclusive')]));
    expect(text).toContain(
      '/b/: LCP about +300 ms by its probes; pairs could not decide the same change on /a/.',
    );
    expect(text).toContain('1 page inconclusive: LCP about +300 ms by its probes on /b/.');
  });

  it('is exported as a regression of its metric, though the page has no timings', () => {
    const { points } = PAGE_FAMILIES.find(({ name }) => name === 'vitalsd_page_regressed');
    expect(points(report).flatMap(([{ metric }, value]) => (value ? metric : []))).toEqual(['lcp']);
  });
});

describe('creep', () => {
  const reportOf = (runs) => failingReport([comparedPage('/', 'regressed')], { creep: true, runs });

  it.each(Object.keys(FORMATS).filter((name) => name !== 'CSV'))('names its runs in %s', async (name) => {
    expect(await FORMATS[name](reportOf({ from: 3, to: 9 }))).toContain(
      'small changes added up from run 3 to run 9: ',
    );
  });

  it('says in the headline that its first run is gone', () => {
    expect(headline(reportOf({ from: null, to: 9 }))).toMatch(
      /^1 page regressed: small changes added up from a run that is no longer kept to run 9: /,
    );
  });
});

describe("a page's details", () => {
  const measured = (run, changes = {}) => ({
    id: `m${run}`,
    snapshotId: `s${run}`,
    commit: String(run).repeat(40),
    samples: [sample({}, { screenshot: { hash: 'picture', lcpBox: null } })],
    ...changes,
  });
  /** The captions, and the sentences under the requests, in run 3. Run 0 is no longer kept. */
  async function told(measurement, base, against = 'baseline') {
    const page = comparedPage('/', 'unchanged');
    page.comparison.against = against;
    const html = await renderHtml(
      passingReport([page], { id: 3, snapshot: { id: 's3' } }),
      new Map([['mobile /', { measurement, base }]]),
      { read: async () => Buffer.from('') },
      { runOf: ({ id }) => Number(id.slice(1)) || null },
    );
    const parts = html
      .split('Largest contentful paint</h3>')[1]
      .match(/<(figcaption|p class="quiet"><strong)>.*?<\/(figcaption|p)>/g);
    return parts.map((part) => part.replace(/<.*?>/g, '').trim());
  }

  it("name the baseline's run, and no other if the page was timed in this one", async () => {
    expect(await told(measured(3), measured(2))).toEqual([
      'Baseline Picture from run 2 (2222222)',
      'This run',
      'Baseline: the timings, the screenshot and the file names are from run 2 (2222222).',
    ]);
  });

  it('name the run whose timings each side kept', async () => {
    const timed = measured(1);
    expect(await told(measured(3, { timed }), measured(2, { timed }))).toEqual([
      'Baseline Picture from run 1 (1111111)',
      'This run Picture from run 1 (1111111)',
      'Baseline: the timings and the screenshot are from run 1 (1111111), and the file names and sizes are from run 2 (2222222).',
      'This run: the timings and the screenshot are from run 1 (1111111), and the file names and sizes are from its own build.',
    ]);
  });

  it("name an identical page's build by its commit once the run is gone", async () => {
    expect(await told(measured(0), measured(0))).toEqual([
      'This run Picture from an earlier build (0000000)',
      'This run: the timings, the screenshot and the file names are from an earlier build (0000000).',
    ]);
  });

  it("say that a probed side's parts of LCP are simulated", async () => {
    const samples = [{ ...sample(), metrics: {} }];
    const records = new Map([['mobile /', { measurement: measured(3, { samples }), base: null }]]);
    expect(await renderHtml(passingReport([comparedPage('/', 'unchanged')]), records, null)).toContain(
      "This run was not timed, and has its probe's simulated times.",
    );
  });

  it('do not call the anchor the baseline', async () => {
    expect((await told(measured(3), measured(1), 'anchor'))[0]).toBe('Anchor Picture from run 1 (1111111)');
  });
});
