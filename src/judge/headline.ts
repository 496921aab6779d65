import { plural } from '../text.js';
import { breaksBudget, type PageReport, type Report } from './report.js';

/** The verdict in one sentence. */
export function headline({ verdict, pages, error }: Report): string {
  if (error) return error.message;
  const count = (test: (page: PageReport) => unknown): number =>
    new Set(pages.filter(test).map((p) => p.path)).size;
  const some = (amount: number, what: string): string[] =>
    amount > 0 ? [`${plural(amount, 'page')} ${what}`] : [];
  const parts = [
    ...some(count(breaksBudget), 'over budget'),
    ...some(
      count((page) => page.error),
      'could not be measured',
    ),
  ];
  return `${
    verdict === 'pass'
      ? `${plural(
          count(() => true),
          'page',
        )} passed`
      : parts.join('; ')
  }.`;
}
