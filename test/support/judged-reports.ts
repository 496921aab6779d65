import { pageReport } from '../../src/judge/page-report.js';
import { emptyReport } from '../../src/pipeline/draft.js';
import { sample } from './samples.js';

export const INTERVAL = 'LCP +120 ms (-40 to +280 ms, 24 pairs)';

const lcp = { base: 1400, delta: 120, low: -40, high: 280, confidence: 0.95, pairs: 24, values: [] };

/** A page that was compared with its baseline. */
export function comparedPage(path, result, warnings = []) {
  const metrics = result === 'inconclusive' ? { lcp: { ...lcp, result } } : {};
  const comparison = { result, against: 'baseline', metrics, causes: [] };
  const samples = [sample({}, { warnings })];
  return pageReport({ path, profile: 'mobile', status: 'measured', samples, comparison, error: null }, []);
}

export const passingReport = (pages, changes = {}) => ({
  ...emptyReport({ runId: 1, site: 'site' }, 'cli'),
  verdict: 'pass',
  pages,
  ...changes,
});

export const inconclusiveReport = (changes = {}) =>
  passingReport([comparedPage('/', 'unchanged'), comparedPage('/a/', 'inconclusive')], changes);

const NOT_TIMED = { code: 'not-timed', message: 'It is outside the sample, so it was not timed.' };

/** A page outside the sample that was only probed. */
export function probedPage(path, comparison = {}) {
  const page = comparedPage(path, 'unchanged', [NOT_TIMED]);
  const metrics = Object.fromEntries(Object.keys(page.metrics).map((name) => [name, null]));
  return {
    ...page,
    metrics,
    throttling: 'connection',
    extra: true,
    comparison: { ...page.comparison, ...comparison },
  };
}

/** One whose probes estimate 300 ms more, and whose result is that of /a/. */
export function inferredPage(path, result = 'regressed') {
  const estimate = { ...lcp, result, delta: 300, low: null, high: null, confidence: null, pairs: 0 };
  return probedPage(path, { result, inferredFrom: '/a/', metrics: { lcp: estimate } });
}

/** A run of a large site that ran out of time. */
export const partialReport = (changes = {}) =>
  passingReport(
    [
      comparedPage('/', 'unchanged'),
      ...Array.from({ length: 300 }, (_, index) => probedPage(`/post-${index}/`)),
    ],
    { coverage: { identical: 74, probed: 300, paired: 1, unchecked: 25 }, ...changes },
  );
