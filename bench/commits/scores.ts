import type { Result } from '../../src/model/comparison.js';
import type { SiteResults } from './parts.js';
import { checkedPages, type Run } from './project.js';

/** What Lighthouse CI would take for the pages of a run; null if it was not timed along with that run. */
export function lighthouseMs({ lighthouse, first, isResumed }: SiteResults, run: Run): number | null {
  return lighthouse && !(isResumed && run === first) ? lighthouse.msPerPage * checkedPages(run.report) : null;
}

export function speedup(results: SiteResults, run: Run): number | null {
  const theirs = lighthouseMs(results, run);
  return theirs === null ? null : theirs / run.ms;
}

export function hasResult({ report }: Run, result: Result): boolean {
  return report.pages.some(({ comparison }) => comparison?.result === result);
}

export function isCaught(run: Run): boolean {
  return run.report.verdict === 'fail' && hasResult(run, 'regressed');
}

/** Where the generator inlines the stylesheet, the file that grows is the page itself. */
export function blamesStylesheet({ site, shared }: SiteResults): boolean {
  const cause = shared?.report.findings[0]?.cause;
  if (cause?.kind !== 'grew' && cause?.kind !== 'added') return false;
  return (site.inlinesCss ? /(\/|\.html)$/ : /\.css(\?|$)/).test(cause.url ?? '');
}
