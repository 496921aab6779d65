import {
  LCP_PART_NAMES,
  LCP_PARTS,
  METRIC_NAMES,
  METRICS,
  RESOURCE_GROUPS,
  type MetricName,
} from '../judge/metrics.js';
import { standingVerdict, verdictOf, type PageReport, type Report } from '../judge/report.js';
import { keyOf } from '../pages/target.js';
import type { TallyReader } from '../store/tallies.js';
import { PAGE_ERROR_TYPES } from './tally.js';

/** All that one site's series are read from. */
export interface SiteState {
  name: string;
  /** The last run on the main branch. */
  last: Report | undefined;
  /** The pages of the last run that reached them. A failed build leaves the site as it was. */
  pages: readonly PageReport[];
  /** That run was accepted, so its regressions no longer count. */
  accepted: boolean;
  tally: TallyReader;
  queueDepth: number;
  reachable: boolean | null;
  everyMs: number | null;
}

/** A point whose value is unknown is left out. It is never exported as 0. */
export type Point = readonly [labels: Record<string, string>, value: number | null | undefined];

export interface Family {
  name: string;
  help: string;
  /** Besides `site`. */
  labels: readonly string[];
  points: (site: SiteState) => Point[];
}

const VERDICTS = ['pass', 'fail', 'error'] as const;
const seconds = (ms: number | null | undefined): number | undefined =>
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

function perPage(
  name: string,
  help: string,
  labels: readonly string[],
  points: (page: PageReport, site: SiteState) => Point[],
): Family {
  return {
    name,
    help,
    labels: ['path', 'profile', ...labels],
    points: (site) =>
      // A page outside the sample comes and goes, and so has series only while something is wrong with it.
      site.pages
        .filter((page) => !page.extra || verdictOf([page], null) !== 'pass')
        .flatMap((page) =>
          points(page, site).map(([own, value]): Point => [
            { path: page.path, profile: page.profile, ...own },
            value,
          ]),
        ),
  };
}

export function vitalName(metric: MetricName): string {
  return `vitalsd_page_${metric}${METRICS[metric].unit === 'ms' ? '_seconds' : ''}`;
}

/** A page that broke has no slower metric, and shows as `broken`. */
function regressions({ comparison, metrics, error }: PageReport, { accepted }: SiteState): Point[] {
  if (error) return [];
  const regressed = comparison?.result === 'regressed' && !accepted;
  const isWorse = (metric: MetricName): boolean =>
    regressed && comparison.metrics[metric]?.result === 'regressed';
  return [
    ...METRIC_NAMES.map((metric): Point => [{ metric }, metrics[metric] && Number(isWorse(metric))]),
    [{ metric: 'broken' }, Number(regressed && !METRIC_NAMES.some(isWorse))],
  ];
}

const buildDuration = single(
  'vitalsd_build_duration_seconds',
  'Duration of the last successful build, without the install.',
  (site) => seconds(site.tally('buildMs')),
);
const builds = split(
  'vitalsd_builds_total',
  'Builds, by outcome.',
  ['status', ['success', 'failure']],
  (site, status) => site.tally(`builds.${status}`) ?? 0,
);
const pageErrors = perPage(
  'vitalsd_page_errors_total',
  'Runs in which the page could not be measured.',
  ['error_type'],
  (page, site) =>
    PAGE_ERROR_TYPES.map((type) => [{ error_type: type }, site.tally(`errors.${type}`, keyOf(page)) ?? 0]),
);

/** Every series about a site. A name that ends in `_total` is a counter; all others are gauges. */
export const FAMILIES: readonly Family[] = [
  buildDuration,
  builds,
  single('vitalsd_build_success', 'Whether the last build succeeded.', (site) =>
    site.tally('lastBuildSucceeded'),
  ),
  single('vitalsd_output_bytes', 'Size of the last output.', (site) => site.tally('outputBytes')),
  single('vitalsd_output_files', 'Files in the last output.', (site) => site.tally('outputFiles')),
  split(
    'vitalsd_runs_total',
    'Finished runs, by verdict.',
    ['verdict', VERDICTS],
    (site, verdict) => site.tally(`runs.${verdict}`) ?? 0,
  ),
  split(
    'vitalsd_last_run_verdict',
    '1 for the verdict of the last run, 0 for the others.',
    ['verdict', VERDICTS],
    ({ last }, verdict) => last && Number(standingVerdict(last) === verdict),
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
    'vitalsd_pages',
    'Pages of the last audit, by status.',
    ['status', ['measured', 'reused', 'error']],
    ({ pages }, status) => pages.filter((page) => page.status === status).length,
  ),
  single('vitalsd_loads_total', 'Browser loads.', (site) => site.tally('loads') ?? 0),
  single(
    'vitalsd_browser_restarts_total',
    "Browsers replaced during the site's runs.",
    (site) => site.tally('browserRestarts') ?? 0,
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
  ...METRIC_NAMES.map((metric) =>
    perPage(vitalName(metric), `Median ${METRICS[metric].title}.`, [], ({ metrics }) => {
      const median = metrics[metric]?.median;
      return [[{}, METRICS[metric].unit === 'ms' ? seconds(median) : median]];
    }),
  ),
  perPage('vitalsd_page_lcp_part_seconds', 'The four parts of LCP in the median load.', ['part'], ({ lcp }) =>
    LCP_PART_NAMES.map((part) => [{ part: LCP_PARTS[part].replace(' ', '_') }, seconds(lcp?.parts[part])]),
  ),
  perPage(
    'vitalsd_page_transfer_bytes',
    'Bytes transferred, compressed and with headers.',
    ['type'],
    ({ transferBytes }) => RESOURCE_GROUPS.map((type) => [{ type }, transferBytes?.[type]]),
  ),
  perPage('vitalsd_page_requests', 'Requests made.', ['type'], ({ requests }) =>
    RESOURCE_GROUPS.map((type) => [{ type }, requests?.[type]]),
  ),
  perPage('vitalsd_page_success', 'Whether the page could be measured.', [], ({ error }) => [
    [{}, Number(!error)],
  ]),
  pageErrors,
  perPage(
    'vitalsd_page_regressed',
    'Whether the metric has a confirmed regression that is neither fixed nor accepted.',
    ['metric'],
    regressions,
  ),
  perPage(
    'vitalsd_page_budget_ratio',
    'The value over its budget; above 1 the budget is broken.',
    ['metric', 'level'],
    ({ budgets }) =>
      budgets.map(({ metric, level, value, limit }) => [{ metric, level }, value && value / limit]),
  ),
];

/** The names that existing Gatsby pipeline dashboards query. */
export const GATSBY_FAMILIES: readonly Family[] = [
  { ...buildDuration, name: 'gatsby_build_duration_seconds' },
  { ...builds, name: 'gatsby_builds_total' },
  ...(['lcp', 'fcp'] as const).map((metric) =>
    perPage(
      `puppeteer_page_${metric}_ms`,
      `Median ${METRICS[metric].title}, in milliseconds.`,
      [],
      ({ metrics }) => [[{}, metrics[metric]?.median]],
    ),
  ),
  { ...pageErrors, name: 'puppeteer_page_errors_total' },
];
