import {
  isUserTiming,
  LCP_PART_NAMES,
  LCP_PARTS,
  METRIC_NAMES,
  metricNamesIn,
  metricOf,
  RESOURCE_GROUPS,
  type MetricName,
  type VitalName,
} from '../../model/metrics.js';
import { verdictOf, type PageReport, keyOf } from '../../model/report.js';
import type { CounterReader } from '../../store/counters.js';
import { PAGE_ERROR_TYPES } from './count-run.js';
import { type Family, type Point, seconds } from './site-series.js';

/** The last run that reached a site's pages. A failed build leaves the site as it was. */
export interface Audited {
  pages: readonly PageReport[];
  /** Its regressions no longer count. */
  accepted: boolean;
  counter: CounterReader;
}

function perPage(
  name: string,
  help: string,
  labels: readonly string[],
  points: (page: PageReport, site: Audited) => Point[],
): Family<Audited> {
  return {
    name,
    help,
    labels: ['path', 'profile', ...labels],
    points: (site) =>
      // A page outside the sample comes and goes, and so has series only while something is wrong with it.
      site.pages
        .filter((page) => !page.extra || verdictOf([page], null, 'fail') !== 'pass')
        .flatMap((page) =>
          points(page, site).map(([own, value]): Point => [
            { path: page.path, profile: page.profile, ...own },
            value,
          ]),
        ),
  };
}

export function vitalName(metric: VitalName): string {
  return `vitalsd_page_${metric}${metricOf(metric).unit === 'ms' ? '_seconds' : ''}`;
}

/** A page that broke has no slower metric, and shows as `broken`. */
function regressions({ comparison, metrics, error }: PageReport, { accepted }: Audited): Point[] {
  if (error) return [];
  const regressed = comparison?.result === 'regressed' && !accepted;
  const isWorse = (metric: MetricName): boolean =>
    regressed && comparison.metrics[metric]?.result === 'regressed';
  const names = metricNamesIn(metrics);
  return [
    ...names.map((metric): Point => [{ metric }, metrics[metric] && Number(isWorse(metric))]),
    [{ metric: 'broken' }, Number(regressed && !names.some(isWorse))],
  ];
}

const pageErrors = perPage(
  'vitalsd_page_errors_total',
  'Runs in which the page could not be measured.',
  ['error_type'],
  (page, site) =>
    PAGE_ERROR_TYPES.map((type) => [{ error_type: type }, site.counter(`errors.${type}`, keyOf(page)) ?? 0]),
);

export const PAGE_FAMILIES: readonly Family<Audited>[] = [
  {
    name: 'vitalsd_pages',
    help: 'Pages of the last audit, by status.',
    labels: ['status'],
    points: ({ pages }) =>
      ['measured', 'reused', 'error'].map((status) => [
        { status },
        pages.filter((page) => page.status === status).length,
      ]),
  },
  ...METRIC_NAMES.map((metric) =>
    perPage(vitalName(metric), `Median ${metricOf(metric).title}.`, [], ({ metrics }) => {
      const median = metrics[metric]?.median;
      return [[{}, metricOf(metric).unit === 'ms' ? seconds(median) : median]];
    }),
  ),
  perPage(
    'vitalsd_page_user_timing_seconds',
    "Median time of one of the page's own marks, or duration of a measure.",
    ['name'],
    ({ metrics }) =>
      metricNamesIn(metrics)
        .filter(isUserTiming)
        .map((name) => [{ name: metricOf(name).label }, seconds(metrics[name]?.median)]),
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
    'vitalsd_page_inconclusive',
    'Whether the page may be slower, and could not be judged. It keeps its baseline meanwhile.',
    [],
    ({ comparison, error }, { accepted }) =>
      error ? [] : [[{}, Number(comparison?.result === 'inconclusive' && !accepted)]],
  ),
  perPage(
    'vitalsd_page_budget_ratio',
    'The value over its budget; above 1 the budget is broken.',
    ['metric', 'level'],
    ({ budgets }) =>
      budgets.map(({ metric, level, value, limit }) => [{ metric, level }, value && value / limit]),
  ),
];

export const GATSBY_PAGE_FAMILIES: readonly Family<Audited>[] = [
  ...(['lcp', 'fcp'] as const).map((metric) =>
    perPage(
      `puppeteer_page_${metric}_ms`,
      `Median ${metricOf(metric).title}, in milliseconds.`,
      [],
      ({ metrics }) => [[{}, metrics[metric]?.median]],
    ),
  ),
  { ...pageErrors, name: 'puppeteer_page_errors_total' },
];
