import { type PageReport, type Report, keyOf } from '../../model/report.js';
import type { Counters } from '../../store/counters.js';

export const PAGE_ERROR_TYPES = ['load_failure', 'metric_collection_failure'] as const;

/** Adds a finished run to the counts that the metrics are read from. */
export function countRun(counters: Counters, report: Report, browserRestarts: number): void {
  const { site, build, pages, snapshot } = report;
  counters.add(site, `runs.${report.verdict}`, 1);
  counters.add(site, 'loads', report.loads);
  counters.add(site, 'probes', report.probes);
  counters.add(site, 'browserRestarts', browserRestarts);
  if (build) {
    counters.add(site, `builds.${build.status}`, 1);
    counters.set(site, 'lastBuildSucceeded', Number(build.status === 'success'));
  }
  // A build that fails early is not a fast one.
  if (build?.status === 'success') counters.set(site, 'buildMs', build.durationMs);
  if (snapshot) {
    counters.set(site, 'outputBytes', snapshot.bytes);
    counters.set(site, 'outputFiles', snapshot.files);
  }
  if (pages.length > 0) counters.keepPages(site, pages.map(keyOf));
  for (const page of pages.filter(({ error }) => error))
    counters.add(site, `errors.${errorTypeOf(page)}`, 1, keyOf(page));
}

function errorTypeOf({ error }: PageReport): (typeof PAGE_ERROR_TYPES)[number] {
  return error?.code === 'collection-failed' ? 'metric_collection_failure' : 'load_failure';
}
