import { expect, it } from 'vitest';
import { budgetSchema } from '../../src/config/schema/budget.js';
import { pageReport } from '../../src/judge/page-report.js';
import { verdictOf } from '../../src/model/report.js';
import { codes, warning } from '../support/reports.js';
import { resource, sample } from '../support/samples.js';

const judge = (budgets, path = '/', samples = [sample({ lcp: 2000 })]) =>
  pageReport(
    { path, profile: 'mobile', status: 'measured', comparison: null, error: null, samples },
    budgets.map((budget) => budgetSchema.parse(budget)),
  );
const verdict = (...args) => verdictOf([judge(...args)], null);

it('judges the median, and passes a limit that is met exactly', () => {
  const samples = [9000, 1000, 2000].map((lcp) => sample({ lcp }));
  expect(judge([], '/', samples).metrics.lcp).toEqual({ median: 2000, samples: [9000, 1000, 2000] });
  expect([2000, 1999].map((lcp) => verdict([{ lcp }], '/', samples))).toEqual(['pass', 'fail']);
});

it('lets a more specific entry override a general one, key by key, in any order', () => {
  const budgets = [
    { pages: '/blog/**', lcp: 3000 },
    { pages: '/**', lcp: 1000, fcp: 1500 },
  ];
  for (const list of [budgets, budgets.toReversed()]) {
    expect(judge(list, '/blog/a/').budgets.map(({ metric, limit }) => [metric, limit])).toEqual([
      ['fcp', 1500],
      ['lcp', 3000],
    ]);
    expect([verdict(list, '/blog/a/'), verdict(list, '/')]).toEqual(['pass', 'fail']);
  }
});

it('only warns at the level warn, which does not hide an error on the same pages', () => {
  const page = judge([{ lcp: 1000, level: 'warn' }]);
  expect(verdictOf([page], null)).toBe('pass');
  expect(warning(page, 'budget')).toBe('LCP: 2,000 ms is over the budget of 1,000 ms.');
  expect(verdict([{ lcp: 1500 }, { lcp: 1000, level: 'warn' }])).toBe('fail');
});

it('applies an entry only to its profiles', () => {
  expect(verdict([{ lcp: 1000, profiles: 'desktop' }])).toBe('pass');
  expect(verdict([{ lcp: 1000, profiles: 'mobile' }, { lcp: 3000 }])).toBe('fail');
});

it('counts bytes and requests by type', () => {
  const resources = [
    resource('/'),
    resource('/a.js', { transferBytes: 2048 }),
    resource('https://cdn.example/b.js'),
  ];
  const page = judge([{ bytes: { script: '2 KB', total: 5000 }, requests: { 'third-party': 0 } }], '/', [
    sample({}, { resources }),
  ]);
  expect(page.budgets.map(({ metric, value, broken }) => [metric, value, broken])).toEqual([
    ['bytes.total', 4048, false],
    ['bytes.script', 3048, true],
    ['requests.third-party', 1, true],
  ]);
});

it('breaks a budget whose metric a page lacks, unless it needs an interaction, and never takes null for 0', () => {
  const budget = { lcp: 1000, inp: 200, userTimings: { missed: 1, unwatched: 1 } };
  const page = judge([budget], '/', [sample({ lcp: null, 'user:missed': null })]);
  expect(page.metrics.lcp).toBeNull();
  expect(page.budgets.filter(({ broken }) => broken).map(({ metric }) => metric)).toEqual([
    'lcp',
    'user:missed',
  ]);
  expect(codes(page).filter((code) => code === 'budget-unchecked')).toHaveLength(2);
  expect(judge([], '/', [sample({ lcp: null }), sample({ lcp: 900 })]).metrics.lcp.median).toBe(900);
});

it('ranks a failure above a page that could not be measured', () => {
  const unmeasured = { ...judge([]), error: { code: 'timeout', message: '' } };
  expect(verdictOf([unmeasured, judge([])], null)).toBe('error');
  expect(verdictOf([unmeasured, judge([{ lcp: 1 }])], null)).toBe('fail');
});
