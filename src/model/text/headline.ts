import { isNotComparable, leadMetric } from '../comparison.js';
import {
  breaksBudget,
  byUrgency,
  pagesAndJourneys,
  placeOf,
  type PageReport,
  type Report,
} from '../report.js';
import { runResultOf } from '../run-result.js';
import { describeShareChecked, describeUnchecked } from './coverage.js';
import { describeChange, describeCount, describeFinding, describeLead } from './describe.js';
import { describeGrowth } from './growth.js';

/** The verdict in one sentence. */
export function headline(report: Report): string {
  const {
    verdict,
    accepted,
    error,
    coverage,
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
  const why = worst && (worst.cause || worst.creep) ? `: ${describeFinding(worst)}` : '';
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
  const share = describeShareChecked(coverage);
  const clear = verdict === 'pass' && !share ? some(passed, isCompared ? `passed${faster}` : 'measured') : [];
  const hasPassed = verdict === 'pass' && passed.length === pages.length;
  // A commit's status shows only the first words, and those must not say that an inconclusive run passed.
  const isOpen = runResultOf(report) === 'inconclusive';
  const parts = [
    share && (hasPassed ? `Passed ${share}${faster}` : `Judged ${share}`),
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
    describeUnchecked(report),
    ...(measured.length > 0 && !isCompared ? ['nothing was compared, for lack of a baseline'] : []),
  ];
  return `${parts.filter(Boolean).join('; ')}.`;
}

/** The interval of the first page that has pairs, or else an estimate. */
function describeOpenChange(pages: readonly PageReport[]): string {
  for (const page of pages.toSorted(byUrgency)) {
    const { comparison } = page;
    const lead = comparison && leadMetric(comparison);
    if (lead)
      return `: ${comparison.inferredFrom ? describeLead(comparison) : describeChange(...lead)} on ${placeOf(page)}`;
  }
  return ', for lack of time';
}
