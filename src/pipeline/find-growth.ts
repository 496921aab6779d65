import { growthOf } from '../judge/growth.js';
import type { Growth } from '../model/growth.js';
import { keyOf } from '../model/report.js';
import type { Audit } from './audit/page-results.js';

/** The notable growth of an audit's pages, from the sizes that it has already. A regressed page has its finding instead. */
export function findGrowth(
  { pages, records, baseSizes }: Audit,
  countWaiting: (url: string) => Promise<number>,
): Promise<Growth[]> {
  const sized = pages.flatMap((page) => {
    const [was, now] = [baseSizes.get(keyOf(page)), records.get(keyOf(page))?.measurement];
    const [base, candidate] = [was?.samples[0], now?.samples[0]];
    if (!base || !candidate || was?.id === now?.id) return [];
    const { path, profile, error, comparison } = page;
    return error || comparison?.result === 'regressed' ? [] : { path, profile, base, candidate };
  });
  return Promise.all(
    growthOf(sized).map(async (growth) => {
      const waitingPages = growth.url === null ? 0 : await countWaiting(growth.url);
      return waitingPages > 0 ? { ...growth, waitingPages } : growth;
    }),
  );
}
