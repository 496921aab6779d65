// What qualifies a run's result or its numbers is in every format.
import { describe, expect, it } from 'vitest';
import { renderReport } from '../../../src/cli/render.js';
import { headline } from '../../../src/model/text/headline.js';
import { renderCodeQuality, renderWorkflowCommands } from '../../../src/publish/formats/annotations.js';
import { renderCsv } from '../../../src/publish/formats/csv.js';
import { renderJunit } from '../../../src/publish/formats/junit.js';
import { renderMarkdown } from '../../../src/publish/formats/markdown.js';
import { stateOf } from '../../../src/publish/git-hosts/git-host.js';
import { notification } from '../../../src/publish/outbound/notify.js';
import { FORMATS } from '../../support/formats.js';
import { comparedPage, inconclusiveReport, INTERVAL, passingReport } from '../../support/judged-reports.js';
import { csvRecords } from '../../support/reports.js';

describe('an inconclusive run', () => {
  const report = inconclusiveReport();
  const doubt = `Too much noise to tell: ${INTERVAL}.`;

  it.each(Object.keys(FORMATS))('has its interval in %s', async (name) => {
    expect(await FORMATS[name](report)).toContain(doubt);
  });

  it('is headed so in each', async () => {
    expect(renderReport(report)).toMatch(/^INCONCLUSIVE {2}1 page inconclusive/m);
    expect(renderMarkdown(report)).toMatch(/^### ❔ Inconclusive: site\n/);
    const html = await FORMATS.HTML(report);
    expect([html.includes('<title>site: inconclusive'), html.includes('✓')]).toEqual([true, false]);
    expect(renderJunit(report)).toContain(`<skipped message="${doubt}">`);
    expect(csvRecords(renderCsv(report)).map(({ verdict }) => verdict)).toEqual([
      'inconclusive',
      'inconclusive',
    ]);
    expect(renderWorkflowCommands(report)).toBe(`::warning title=Inconclusive::/a/: ${doubt}\n`);
    expect(JSON.parse(renderCodeQuality(report))).toMatchObject([
      { severity: 'minor', location: { path: '.gitlab-ci.yml' } },
    ]);
    expect(stateOf(report).description).toBe(`1 page inconclusive: ${INTERVAL} on /a/; 1 page passed.`);
  });

  it('gets no green tick when it ends an outage', () => {
    const sent = (type) =>
      JSON.parse(notification({ type, secret: 's' }, { id: '1', event: 'recovered', report, link: '' }).body);
    expect(sent('slack').text).toMatch(/^❔ site recovered: 1 page inconclusive/);
    expect(sent('webhook')).toMatchObject({
      verdict: 'pass',
      result: 'inconclusive',
      details: [`/a/: ${doubt}`],
    });
  });

  it('may be one whose only open result is a journey', () => {
    const journeys = [
      { ...comparedPage('/a/', 'inconclusive'), name: 'tour', from: '/', navigation: 'soft' },
    ];
    expect(renderMarkdown(passingReport([], { journeys }))).toMatch(/^### ❔ Inconclusive/);
  });

  it('is failed where `compare.inconclusive` says so', () => {
    expect(renderMarkdown(inconclusiveReport({ verdict: 'fail' }))).toMatch(/^### ❌ Failed/);
  });

  it('says so if it had no time for a pair', () => {
    const page = comparedPage('/', 'inconclusive');
    page.comparison.metrics = {};
    expect(headline(passingReport([page]))).toBe('1 page inconclusive, for lack of time.');
  });
});

describe('what was not fetched', () => {
  const CONSEQUENCE = 'The numbers leave out a blocking file.';
  const notFetched = (file) => ({ code: 'not-fetched', message: `${file} was not fetched. ${CONSEQUENCE}` });
  const blocked = { code: 'blocked-hosts', message: 'Refused: stats.test.', items: ['stats.test'] };
  const reportWith = (...warnings) =>
    passingReport(['/', '/a/'].map((path) => comparedPage(path, 'unchanged', warnings)));

  it.each(Object.keys(FORMATS))('is told in %s, however many other warnings there are', async (name) => {
    const others = Array.from({ length: 40 }, (_, index) => ({
      code: 'other',
      message: `Other ${index}.`,
    }));
    const report = { ...reportWith(...others, notFetched('fonts.css'), blocked), warnings: others };
    const text = await FORMATS[name](report);
    for (const part of [`fonts.css was not fetched. ${CONSEQUENCE}`, 'stats.test'])
      expect(text).toContain(part);
  });

  it.each(Object.keys(FORMATS))('keeps its conclusion in %s when its address is very long', async (name) => {
    const text = await FORMATS[name](reportWith(notFetched('x'.repeat(5000))));
    expect([text.includes(CONSEQUENCE), text.includes('x'.repeat(1000))]).toEqual([true, false]);
  });

  it('is told once, with its pages, as text', () => {
    expect(renderMarkdown(reportWith(notFetched('<b>*a*'), blocked)).match(/^- .*/gm)).toEqual([
      `- /, /a/: &#60;b&#62;\\*a\\* was not fetched. ${CONSEQUENCE}`,
      expect.stringMatching(/: stats\.test \(2 pages\)\.$/),
    ]);
  });
});

it.each(['terminal', 'Markdown', 'HTML', 'JUnit'])('%s has every kind of note', async (name) => {
  const page = comparedPage('/', 'unchanged', [{ code: 'no-lcp', message: 'It has no LCP.' }]);
  const text = await FORMATS[name](
    passingReport([{ ...page, timedAt: '2026-01-02T03:04:05Z' }], {
      warnings: [{ code: 'url-inferred', message: 'Its address was guessed.' }],
      removedPages: ['/old/'],
      discovery: { leftOut: { notSampled: 7 } },
    }),
  );
  const notes = [
    '/: It has no LCP.',
    'Its address was guessed.',
    'Timings were kept',
    'Removed: /old/',
    '7 outside',
  ];
  for (const note of notes) expect(text).toContain(note);
});

it('many warnings of one code hide none of another', () => {
  const rules = Array.from({ length: 12 }, (_, index) => ({ code: 'rule', message: `Rule ${index}.` }));
  const warnings = [...rules, { code: 'no-token', message: 'No token.' }];
  expect(renderMarkdown(passingReport([], { warnings }))).toContain('- Rule 9.\n- and 2 more\n- No token.');
});
