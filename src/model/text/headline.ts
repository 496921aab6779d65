import { plural } from '../../util/words.js';
import { isNotComparable, leadMetric } from '../comparison.js';
import { breaksBudget, pagesAndJourneys, placeOf, type PageReport, type Report } from '../report.js';
import { runResultOf } from '../run-result.js';
import { describeCause, describeChange, describeCount } from './describe.js';
import { describeGrowth } from './growth.js';

/** The verdict in one sentence. */
export function headline(report: Report): string {
  const {
    verdict,
    accepted,
    error,
    discovery,
    findings: [worst],
    growth = [],
  } = report;
  if (error) return error.message;
  const pages = pagesAndJourneys(report);
  const some = (these: readonly PageReport[], what: string): string[] =>
    these.length > 0 ? [`${describeCount(these)} ${what}`] : [];
  // A page that is among `others` under one profile is left out under all.
  const without = (these: readonly PageReport[], others: readonly PageReport[]): PageReport[] => {
    const places = new Set(others.map(placeOf));
    return these.filter((page) => !places.has(placeOf(page)));
  };
  const having = (result: string): PageReport[] =>
    pages.filter(({ comparison }) => comparison?.result === result);
  const why = worst?.cause ? `: ${describeCause(worst.cause)}` : '';
  const who = worst?.culprit ? `, in commit ${worst.culprit.commit.slice(0, 7)}` : '';
  const notComparable = pages.filter(({ comparison }) => isNotComparable(comparison));
  const isCompared = pages.some(
    ({ comparison }) => comparison && (comparison.result !== 'new' || isNotComparable(comparison)),
  );
  const measured = pages.filter((page) => !page.error);
  const improved = new Set(having('improved').map(placeOf)).size;
  const faster = improved > 0 ? `, of which ${improved} improved` : '';
  const passed = without(measured, [
    ...having('inconclusive'),
    ...notComparable,
    ...(accepted ? having('regressed') : []),
  ]);
  const undecided = without(having('inconclusive'), notComparable);
  const clear = verdict === 'pass' ? some(passed, isCompared ? `passed${faster}` : 'measured') : [];
  // A commit's status shows only the first words, and those must not say that an inconclusive run passed.
  const isOpen = runResultOf(report) === 'inconclusive';
  const parts = [
    ...(isOpen ? [] : clear),
    ...some(having('regressed'), `regressed${why}${who}`),
    ...some(pages.filter(breaksBudget), 'over budget'),
    ...some(
      pages.filter((page) => page.error),
      'could not be measured',
    ),
    ...some(undecided, `inconclusive${describeOpenChange(undecided)}`),
    ...some(notComparable, 'could not be compared'),
    ...(isOpen ? clear : []),
    ...(verdict === 'pass' ? growth.slice(0, 1).map(describeGrowth) : some(having('improved'), 'improved')),
    ...(discovery?.waiting ? [`${plural(discovery.waiting, 'page')} changed but not audited yet`] : []),
    ...(measured.length > 0 && !isCompared ? ['nothing was compared, for lack of a baseline'] : []),
  ];
  return `${parts.join('; ')}.`;
}

/** The interval of the first page that has pairs. */
function describeOpenChange(pages: readonly PageReport[]): string {
  for (const page of pages) {
    const lead = page.comparison && leadMetric(page.comparison);
    if (lead) return `: ${describeChange(...lead)} on ${placeOf(page)}`;
  }
  return ', for lack of time';
}
