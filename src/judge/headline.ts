import { plural } from '../words.js';
import { describeCause } from './describe.js';
import { breaksBudget, type PageReport, type Report } from './report.js';

/** The verdict in one sentence. */
export function headline({ verdict, pages, error, findings: [worst] }: Report): string {
  if (error) return error.message;
  const count = (test: (page: PageReport) => unknown): number =>
    new Set(pages.filter(test).map((p) => p.path)).size;
  const some = (amount: number, what: string): string[] =>
    amount > 0 ? [`${plural(amount, 'page')} ${what}`] : [];
  const having = (result: string): number => count(({ comparison }) => comparison?.result === result);
  const why = worst?.cause ? `: ${describeCause(worst.cause)}` : '';
  const who = worst?.culprit ? `, in commit ${worst.culprit.commit.slice(0, 7)}` : '';
  const parts = [
    ...(verdict === 'pass'
      ? some(
          count(() => true),
          'passed',
        )
      : []),
    ...some(having('regressed'), `regressed${why}${who}`),
    ...some(count(breaksBudget), 'over budget'),
    ...some(
      count((page) => page.error),
      'could not be measured',
    ),
    ...some(having('inconclusive'), 'inconclusive, for too much noise'),
    ...some(having('improved'), 'improved'),
  ];
  return `${parts.join('; ')}.`;
}
