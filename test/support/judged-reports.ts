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
