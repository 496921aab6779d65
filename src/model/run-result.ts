import { pagesAndJourneys, type PageReport, type Report, type Verdict } from './report.js';

/** What a reader is told of a run. An `inconclusive` one has the verdict `pass`, and so exits with 0. */
export type RunResult = Verdict | 'inconclusive';

export function runResultOf(report: Pick<Report, 'verdict' | 'pages' | 'journeys'>): RunResult {
  const { verdict } = report;
  return verdict === 'pass' && pagesAndJourneys(report).some(isInconclusive) ? 'inconclusive' : verdict;
}

/** A run's result as it stands. Accepting a run settles its inconclusive pages too. */
export function standingResultOf(run: {
  result: RunResult;
  accepted: boolean;
  standing: Verdict;
}): RunResult {
  return run.accepted ? run.standing : run.result;
}

export function isInconclusive({ comparison }: PageReport): boolean {
  return comparison?.result === 'inconclusive';
}

/** A cancelled run is stored as an error, but nothing went wrong in it. */
export function orCancelled(result: RunResult, { error }: Pick<Report, 'error'>): RunResult | 'cancelled' {
  return error?.code === 'cancelled' ? 'cancelled' : result;
}
