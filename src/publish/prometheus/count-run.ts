import { type PageReport, type Report, keyOf, pagesAndJourneys } from '../../model/report.js';
import type { Counters } from '../../store/counters.js';

export const PAGE_ERROR_TYPES = ['load_failure', 'metric_collection_failure'] as const;

/** Adds a finished run to the counts that the metrics are read from. */
export function countRun(counters: Counters, report: Report, browserRestarts: number): void {
  const [{ site, build, snapshot }, pages] = [report, pagesAndJourneys(report)];
  counters.add(site, `runs.${report.verdict}`, 1);
  counters.add(site, 'loads', report.loads);
  counters.add(site, 'probes', report.probes);
  counters.add(site, 'browserRestarts', browserRestarts);
  if (build) {
    counters.add(site, `builds.${build.status}`, 1);
    counters.set(site, 'lastBuildSucceeded', Number(build.status === 'success'));
  }
  // A build that fails early is not a fast one.
  if (build?.status === 'success') {
    const cost = {
      buildMs: build.durationMs,
      buildCpuMs: build.cpuMs,
      buildMemoryBytes: build.peakMemoryBytes,
    };
    for (const [name, value] of Object.entries(cost))
      if (typeof value === 'number') counters.set(site, name, value);
  }
  if (snapshot) {
    counters.set(site, 'outputBytes', snapshot.bytes);
    counters.set(site, 'outputFiles', snapshot.files);
    for (const [type, bytes] of Object.entries(snapshot.bytesByType ?? {}))
      counters.set(site, `outputBytes.${type}`, bytes);
  }
  if (pages.length > 0) counters.keepPages(site, pages.map(keyOf));
  for (const page of pages.filter(({ error }) => error))
    counters.add(site, `errors.${errorTypeOf(page)}`, 1, keyOf(page));
}

function errorTypeOf({ error }: PageReport): (typeof PAGE_ERROR_TYPES)[number] {
  return error?.code === 'collection-failed' ? 'metric_collection_failure' : 'load_failure';
}
