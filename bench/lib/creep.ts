import type { PageReport } from '../../src/model/report.js';

/**
 * By how many percent a page's LCP has grown since its first audit. Pairs against that version count where there are
 * any, since medians that were taken minutes apart also hold the change in the machine's speed.
 */
export function lcpGrowth(first: PageReport | undefined, now: PageReport | undefined): number {
  const paired = now?.comparison?.against === 'anchor' ? now.comparison.metrics.lcp : undefined;
  if (paired) return (paired.delta / paired.base) * 100;
  return ((now?.metrics.lcp?.median ?? NaN) / (first?.metrics.lcp?.median ?? NaN) - 1) * 100;
}
