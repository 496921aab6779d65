// Every format says how many pages were checked, and stays short on a large site.
import { describe, expect, it } from 'vitest';
import { headline } from '../../../src/model/text/headline.js';
import { describeCoverage } from '../../../src/model/text/notes.js';
import { renderBadge } from '../../../src/publish/formats/badge.js';
import { stateOf } from '../../../src/publish/git-hosts/git-host.js';
import { notification } from '../../../src/publish/outbound/notify.js';
import { FORMATS } from '../../support/formats.js';
import {
  comparedPage,
  inferredPage,
  partialReport,
  passingReport,
  probedPage,
} from '../../support/judged-reports.js';
import { csvRecords } from '../../support/reports.js';

const COUNTS = 'Of 400 pages: 74 identical, 300 probed, 1 paired, 25 unchecked.';
const LEFT = '"discovery.timeLimit" left 25 unchecked';
const HEADLINE = `Passed on 375 of 400 pages; ${LEFT} until the next run.`;

describe('a run with unchecked pages', () => {
  const report = partialReport();

  it('says so first', async () => {
    expect(FORMATS.terminal(report)).toContain(`\nPASS  ${HEADLINE}\n`);
    expect(FORMATS.Markdown(report).split('\n\n', 2)).toEqual([
      '### ✅ Passed on 375 of 400 pages: site',
      HEADLINE,
    ]);
    expect(await FORMATS.HTML(report)).toMatch(
      /<title>site: pass on 375 of 400 pages.*<h1>Passed on 375 of 400/s,
    );
    expect(FORMATS.JUnit(report).split('\n').slice(3, 5).join('')).toMatch(
      /name="unchecked pages"> *<skipped message="Judged on 375 of 400 pages; /,
    );
    expect(FORMATS.annotations(report)).toBe(
      `::warning title=Unchecked pages::Judged on 375 of 400 pages; ${LEFT} until the next run. ${COUNTS}\n`,
    );
    expect(stateOf(report).description).toBe(HEADLINE);
    expect(renderBadge('pass', report.coverage)).toContain('"vitals: passing on 375 of 400 pages"');
    expect(csvRecords(FORMATS.CSV(report))[0]).toMatchObject({
      pages_identical: '74',
      pages_probed: '300',
      pages_paired: '1',
      pages_unchecked: '25',
    });
  });

  it('says so in a notification, also once it is accepted', () => {
    const sent = (changes) => {
      const change = { id: '1', event: 'recovered', report: partialReport(changes), link: '' };
      return JSON.parse(notification({ type: 'webhook', secret: 's' }, change).body);
    };
    expect(sent()).toMatchObject({
      title: `site recovered: ${HEADLINE}`,
      details: [COUNTS],
      coverage: report.coverage,
    });
    expect(sent({ accepted: true }).title).toMatch(/accepted, judged on 375 of 400 pages\.$/);
  });

  it.each([
    [{ trigger: 'poll' }, ' until the daemon is idle'],
    [{ trigger: 'unchecked' }, ' until the daemon is idle'],
    [{ trigger: 'ci' }, ', so raise it to check them'],
    [{ trigger: 'poll', scope: 'preview' }, ', so raise it to check them'],
    [{ id: null }, ', so raise it to check them'],
  ])('says what happens next for %j', (changes, next) => {
    expect(headline(partialReport(changes))).toBe(`Passed on 375 of 400 pages; ${LEFT}${next}.`);
  });

  it('does not give its checked pages as passed or failed if only some are', () => {
    const failed = partialReport({ verdict: 'fail', pages: [comparedPage('/', 'regressed')] });
    expect(headline(failed)).toMatch(/^Judged on 375 of 400 pages; 1 page regressed; "disc/);
    expect(FORMATS.Markdown(failed)).toMatch(/^### ❌ Failed, judged on 375 of 400 pages: site\n/);
    const open = partialReport({ pages: [comparedPage('/', 'inconclusive')] });
    expect(headline(open)).toMatch(/^Judged on 375 of 400 pages; 1 page inconclusive/);
  });
});

it.each(['terminal', 'Markdown', 'HTML', 'JUnit'])(
  '%s has the four counts when all is checked too',
  async (name) => {
    const coverage = { identical: 1200, probed: 2, paired: 1, unchecked: 0 };
    const text = await FORMATS[name](passingReport([comparedPage('/', 'unchanged')], { coverage }));
    expect(text).toContain('Of 1,203 pages: 1,200 identical, 2 probed, 1 paired, 0 unchecked.');
    expect(text).not.toMatch(/of 1,203|timeLimit/);
  },
);

it('the note tells that profiles are counted, and calls no checked page left out', () => {
  const pages = [comparedPage('/', 'unchanged'), { ...comparedPage('/', 'unchanged'), profile: 'desktop' }];
  const discovery = { leftOut: { notSampled: 7, excluded: 2 } };
  expect(describeCoverage(partialReport({ pages, discovery }))).toEqual([
    COUNTS.replace(':', ', counted once for each profile:'),
    'Left out: 2 excluded.',
  ]);
});

it('a stored run without coverage still tells of its waiting pages', () => {
  expect(headline(passingReport([comparedPage('/', 'unchanged')], { discovery: { waiting: 3 } }))).toBe(
    '1 page passed; 3 pages changed but not audited yet.',
  );
});

it.each(['terminal', 'Markdown', 'HTML'])('%s folds the unchanged pages outside the sample', async (name) => {
  const report = partialReport();
  report.pages.push(probedPage('/faster/', { result: 'improved' }));
  const text = await FORMATS[name](report);
  expect(text).toContain(
    name === 'Markdown'
      ? 'Unchanged: 301 pages.'
      : 'Outside the sample, 300 pages passed as unchanged, 300 of them without being timed.',
  );
  expect(text).toContain('/faster/: It is outside the sample, so it was not timed.');
  expect(text).not.toContain('/post-');
});

it('the terminal shows only the most urgent of the other pages outside the sample', () => {
  const added = Array.from({ length: 30 }, (_, index) => probedPage(`/new-${index}/`, { result: 'new' }));
  const text = FORMATS.terminal(passingReport([...added, inferredPage('/b/')]));
  expect(text.match(/^\/\S+ +mobile/gm)).toHaveLength(20);
  expect(text).toMatch(/^\/b\/ .*\nand 11 more pages outside the sample/m);
});
