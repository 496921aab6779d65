import { type PageReport, type Report, keyOf } from '../../model/report.js';
import type { Tallies } from '../../store/counters.js';

export const PAGE_ERROR_TYPES = ['load_failure', 'metric_collection_failure'] as const;

/** Adds a finished run to the counts that the metrics are read from. */
export function tallyRun(tallies: Tallies, report: Report, browserRestarts: number): void {
  const { site, build, pages, snapshot } = report;
  tallies.add(site, `runs.${report.verdict}`, 1);
  tallies.add(site, 'loads', report.loads);
  tallies.add(site, 'browserRestarts', browserRestarts);
  if (build) {
    tallies.add(site, `builds.${build.status}`, 1);
    tallies.set(site, 'lastBuildSucceeded', Number(build.status === 'success'));
  }
  // A build that fails early is not a fast one.
  if (build?.status === 'success') tallies.set(site, 'buildMs', build.durationMs);
  if (snapshot) {
    tallies.set(site, 'outputBytes', snapshot.bytes);
    tallies.set(site, 'outputFiles', snapshot.files);
  }
  if (pages.length > 0) tallies.keepPages(site, pages.map(keyOf));
  for (const page of pages.filter(({ error }) => error))
    tallies.add(site, `errors.${errorTypeOf(page)}`, 1, keyOf(page));
}

function errorTypeOf({ error }: PageReport): (typeof PAGE_ERROR_TYPES)[number] {
  return error?.code === 'collection-failed' ? 'metric_collection_failure' : 'load_failure';
}
