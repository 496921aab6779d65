import type { Coverage } from '../../model/report.js';
import { OUTPUT_TYPES } from '../../model/snapshot.js';
import { EVIDENCE_KINDS } from '../../model/text/coverage.js';
import type { CounterReader } from '../../store/counters.js';
import type { RunSummary } from '../../store/runs.js';

/** The state that one site's series are read from. */
export interface SiteState {
  name: string;
  /** The last run on the main branch. */
  last: RunSummary | undefined;
  /** The last run that reached its pages. */
  lastAuditId: number | undefined;
  /** Of that run, since a failed build leaves the pages as they were. */
  coverage: Coverage | undefined;
  /** The time since which some page has been unchecked. */
  uncheckedSince: number | undefined;
  /** The address of the UI, and that of the site's commits on their git host, if it has one. */
  serverUrl: string;
  commitUrlPrefix: string | null;
  counter: CounterReader;
  queueDepth: number;
  reachable: boolean | null;
  everyMs: number | null;
}

/** A point whose value is unknown is left out. It is never exported as 0. */
export type Point = readonly [labels: Record<string, string>, value: number | null | undefined];

export interface Family<State = SiteState> {
  name: string;
  help: string;
  /** Besides `site`. */
  labels: readonly string[];
  points: (site: State) => Point[];
}

const VERDICTS = ['pass', 'fail', 'error'] as const;
export const seconds = (ms: number | null | undefined): number | undefined =>
  typeof ms === 'number' ? ms / 1000 : undefined;

function single(name: string, help: string, value: (site: SiteState) => Point[1]): Family {
  return { name, help, labels: [], points: (site) => [[{}, value(site)]] };
}

function split<K extends string>(
  name: string,
  help: string,
  [label, keys]: readonly [string, readonly K[]],
  value: (site: SiteState, key: K) => Point[1],
): Family {
  return {
    name,
    help,
    labels: [label],
    points: (site) => keys.map((key) => [{ [label]: key }, value(site, key)]),
  };
}

const buildDuration = single(
  'vitalsd_build_duration_seconds',
  'Duration of the last successful build, without the install.',
  (site) => seconds(site.counter('buildMs')),
);
const builds = split(
  'vitalsd_builds_total',
  'Builds, by outcome.',
  ['status', ['success', 'failure']],
  (site, status) => site.counter(`builds.${status}`) ?? 0,
);

/** A link that has no target of its own leads to the run, since a dashboard cannot leave one out. */
function lastRunInfo({ last, lastAuditId, serverUrl, commitUrlPrefix }: SiteState): Point[] {
  if (!last) return [];
  const { id, commit, branch } = last;
  const runUrl = `${serverUrl}/runs/${id}`;
  const labels = {
    run: String(id),
    commit: commit ?? '',
    branch: branch ?? '',
    run_url: runUrl,
    audit_url: `${serverUrl}/runs/${lastAuditId ?? id}`,
    commit_url: commit !== null && commitUrlPrefix !== null ? commitUrlPrefix + commit : runUrl,
  };
  return [[labels, 1]];
}

/** The series about a site as a whole. A name that ends in `_total` is a counter; all others are gauges. */
export const FAMILIES: readonly Family[] = [
  buildDuration,
  builds,
  single('vitalsd_build_success', 'Whether the last build succeeded.', (site) =>
    site.counter('lastBuildSucceeded'),
  ),
  single('vitalsd_build_cpu_seconds', 'CPU time of the last successful build.', (site) =>
    seconds(site.counter('buildCpuMs')),
  ),
  single('vitalsd_build_peak_memory_bytes', 'Peak resident memory of the last successful build.', (site) =>
    site.counter('buildMemoryBytes'),
  ),
  split(
    'vitalsd_output_type_bytes',
    'Size of the last output, by type of file.',
    ['type', OUTPUT_TYPES],
    (site, type) => site.counter(`outputBytes.${type}`),
  ),
  single('vitalsd_output_bytes', 'Size of the last output.', (site) => site.counter('outputBytes')),
  single('vitalsd_output_files', 'Files in the last output.', (site) => site.counter('outputFiles')),
  split(
    'vitalsd_runs_total',
    'Finished runs, by verdict.',
    ['verdict', VERDICTS],
    (site, verdict) => site.counter(`runs.${verdict}`) ?? 0,
  ),
  split(
    'vitalsd_last_run_verdict',
    '1 for the verdict of the last run, 0 for the others.',
    ['verdict', VERDICTS],
    ({ last }, verdict) => last && Number(last.standing === verdict),
  ),
  single('vitalsd_last_run_timestamp_seconds', 'When the last run finished.', ({ last }) =>
    seconds(last && Date.parse(last.finishedAt)),
  ),
  single(
    'vitalsd_run_interval_seconds',
    'The interval of the timer that starts runs, if there is one.',
    (site) => seconds(site.everyMs),
  ),
  split(
    'vitalsd_stage_duration_seconds',
    'Time that the last run spent in each stage.',
    ['stage', ['source', 'install', 'build', 'snapshot', 'audit']],
    ({ last }, stage) => last && seconds(last.timings[stage] ?? 0),
  ),
  split(
    'vitalsd_coverage_pages',
    'Pages of the last audit, once for each profile, by how they were checked.',
    ['evidence', EVIDENCE_KINDS],
    ({ coverage }, kind) => coverage?.[kind],
  ),
  single(
    'vitalsd_unchecked_since_timestamp_seconds',
    'Since when some page has been unchecked. Absent while none is.',
    (site) => seconds(site.uncheckedSince),
  ),
  single(
    'vitalsd_pages_waiting',
    'Paths that the last run left unchecked.',
    ({ last }) => last?.discovery?.waiting,
  ),
  single('vitalsd_loads_total', 'Browser loads.', (site) => site.counter('loads') ?? 0),
  single('vitalsd_probes_total', 'The loads that were probes.', (site) => site.counter('probes') ?? 0),
  single(
    'vitalsd_probe_misses_total',
    'Regressions of a page that a probe had cleared and timed loads found.',
    (site) => site.counter('probeMisses') ?? 0,
  ),
  single(
    'vitalsd_browser_restarts_total',
    "Browsers replaced during the site's runs.",
    (site) => site.counter('browserRestarts') ?? 0,
  ),
  single('vitalsd_queue_depth', 'Runs that wait.', (site) => site.queueDepth),
  single('vitalsd_source_up', 'Whether the last poll reached the repository.', ({ reachable }) =>
    reachable === null ? null : Number(reachable),
  ),
  {
    name: 'vitalsd_revision_info',
    help: 'The revision of the last run.',
    labels: ['commit', 'branch'],
    points: ({ last }) => (last?.commit ? [[{ commit: last.commit, branch: last.branch ?? '' }, 1]] : []),
  },
  {
    name: 'vitalsd_last_run_info',
    help: 'The last run, with links to it, to the last run that reached its pages, and to its commit.',
    labels: ['run', 'commit', 'branch', 'run_url', 'audit_url', 'commit_url'],
    points: lastRunInfo,
  },
];

/** The names that existing Gatsby pipeline dashboards query. */
export const GATSBY_FAMILIES: readonly Family[] = [
  { ...buildDuration, name: 'gatsby_build_duration_seconds' },
  { ...builds, name: 'gatsby_builds_total' },
];
