import type { MetricName } from '../../model/metrics.js';
import type { Sample } from '../../model/sample.js';
import { decide, type Decision, type Pair, type MetricTest } from './decide.js';

/** Decides when a page has had enough pairs. It is plain data, so it can be sent to a worker. */
export interface StoppingRule {
  tests: MetricTest[];
  maxPairs: number;
  timeLeftMs: number;
}

/** Loads pairs, from the pages in turn, until the answer is clear or a cap is reached. */
export async function loadPairs<Page>(
  { tests, maxPairs, timeLeftMs }: StoppingRule,
  pages: readonly Page[],
  load: (page: Page, side: keyof Pair) => Promise<Sample>,
): Promise<Pair[]> {
  const deadline = performance.now() + timeLeftMs;
  const pairs: Pair[] = [];
  while (pairs.length < maxPairs && performance.now() < deadline) {
    const page = pages[pairs.length % pages.length] as Page;
    // The order flips with each pair, so a machine that speeds up or slows down favours neither side.
    pairs.push(
      pairs.length % 2 === 0
        ? { base: await load(page, 'base'), candidate: await load(page, 'candidate') }
        : { candidate: await load(page, 'candidate'), base: await load(page, 'base') },
    );
    const decisions = decideAll(pairs, tests);
    if ([...decisions.values()].some(({ comparison }) => comparison.result === 'regressed')) break;
    if (!tests.some(({ metric, suspected }) => decisions.get(metric)?.open ?? suspected !== null)) break;
  }
  return pairs;
}

export function decideAll(pairs: readonly Pair[], tests: readonly MetricTest[]): Map<MetricName, Decision> {
  return new Map(
    tests.flatMap((test) => {
      const decision = decide(pairs, test);
      return decision ? [[test.metric, decision] as const] : [];
    }),
  );
}
