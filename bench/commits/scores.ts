import type { Result } from '../../src/model/comparison.js';
import type { SiteResults } from './parts.js';
import type { Run } from './project.js';

/** What Lighthouse CI would take for the pages of a run; null if it was not timed. */
export function lighthouseMs({ lighthouse }: SiteResults, { report }: Run): number | null {
  return lighthouse && lighthouse.msPerPage * report.pages.length;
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
