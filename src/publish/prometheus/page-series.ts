import {
  INP_PART_NAMES,
  INP_PARTS,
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
import { verdictOf, type PageReport, keyOf, placeOf } from '../../model/report.js';
import type { CounterReader } from '../../store/counters.js';
import { PAGE_ERROR_TYPES } from './count-run.js';
import { type Family, type Point, seconds } from './site-series.js';

/** The last run that reached a site's pages. A failed build leaves the site as it was. */
export interface Audited {
  pages: readonly PageReport[];
  journeys?: readonly PageReport[] | undefined;
  /** Its regressions no longer count. */
  accepted: boolean;
  counter: CounterReader;
}

/** A page's series have the label `path`, and a journey's have `journey`. */
export type Subject = 'page' | 'journey';

type FamilyOf = (
  name: string,
  help: string,
  labels: readonly string[],
  points: (page: PageReport, site: Audited) => Point[],
) => Family<Audited>;

function familiesOf(subject: Subject): FamilyOf {
  const label = subject === 'page' ? 'path' : 'journey';
  return (name, help, labels, points) => ({
    name,
    help,
    labels: [label, 'profile', ...labels],
    points: (site) =>
      // A page outside the sample comes and goes, and so has series only while something is wrong with it.
      (site[`${subject}s`] ?? [])
        .filter((page) => !page.extra || verdictOf([page], null, 'fail') !== 'pass')
        .flatMap((page) =>
          points(page, site).map(([own, value]): Point => [
            { [label]: placeOf(page), profile: page.profile, ...own },
            value,
          ]),
        ),
  });
}

const [perPage, perJourney] = [familiesOf('page'), familiesOf('journey')];

export function vitalName(metric: VitalName, subject: Subject = 'page'): string {
  return `vitalsd_${subject}_${metric}${metricOf(metric).unit === 'ms' ? '_seconds' : ''}`;
}

/** A page that broke has no slower metric, and shows as `broken`. One whose regression is inferred may have no timings. */
function regressions({ comparison, metrics, error }: PageReport, { accepted }: Audited): Point[] {
  if (error) return [];
  const regressed = comparison?.result === 'regressed' && !accepted;
  const isWorse = (metric: MetricName): boolean =>
    regressed && comparison.metrics[metric]?.result === 'regressed';
  const names = metricNamesIn(metrics);
  return [
    ...names.map((metric): Point => [{ metric }, isWorse(metric) ? 1 : metrics[metric] && 0]),
    [{ metric: 'broken' }, Number(regressed && !names.some(isWorse))],
  ];
}

function errorsOf(subject: Subject): Family<Audited> {
  return familiesOf(subject)(
    `vitalsd_${subject}_errors_total`,
    `Runs in which the ${subject} could not be measured.`,
    ['error_type'],
    (page, site) =>
      PAGE_ERROR_TYPES.map((type) => [
        { error_type: type },
        site.counter(`errors.${type}`, keyOf(page)) ?? 0,
      ]),
  );
}

/** The series that pages and journeys both have. */
function sharedFamilies(subject: Subject): Family<Audited>[] {
  const per = familiesOf(subject);
  return [
    ...METRIC_NAMES.map((metric) =>
      per(vitalName(metric, subject), `Median ${metricOf(metric).title}.`, [], ({ metrics }) => {
        const median = metrics[metric]?.median;
        return [[{}, metricOf(metric).unit === 'ms' ? seconds(median) : median]];
      }),
    ),
    per(
      `vitalsd_${subject}_lcp_part_seconds`,
      'The four parts of LCP in the median load.',
      ['part'],
      ({ lcp }) =>
        LCP_PART_NAMES.map((part) => [
          { part: LCP_PARTS[part].replace(' ', '_') },
          seconds(lcp?.parts[part]),
        ]),
    ),
    per(
      `vitalsd_${subject}_inp_part_seconds`,
      'The three parts of INP in the median load.',
      ['part'],
      ({ inp }) =>
        INP_PART_NAMES.map((part) => [
          { part: INP_PARTS[part].replace(' ', '_') },
          seconds(inp?.parts[part]),
        ]),
    ),
    per(
      `vitalsd_${subject}_scroll_shift`,
      'Layout shift during scroll steps, scored as CLS is.',
      [],
      ({ scrollShifts }) => [[{}, scrollShifts?.score]],
    ),
    per(
      `vitalsd_${subject}_transfer_bytes`,
      'Bytes transferred, compressed and with headers.',
      ['type'],
      ({ transferBytes }) => RESOURCE_GROUPS.map((type) => [{ type }, transferBytes?.[type]]),
    ),
    per(`vitalsd_${subject}_requests`, 'Requests made.', ['type'], ({ requests }) =>
      RESOURCE_GROUPS.map((type) => [{ type }, requests?.[type]]),
    ),
    per(`vitalsd_${subject}_success`, `Whether the ${subject} could be measured.`, [], ({ error }) => [
      [{}, Number(!error)],
    ]),
    errorsOf(subject),
    per(
      `vitalsd_${subject}_regressed`,
      'Whether the metric has a confirmed regression that is neither fixed nor accepted.',
      ['metric'],
      regressions,
    ),
    per(
      `vitalsd_${subject}_inconclusive`,
      `Whether the ${subject} may be slower, and could not be judged. It keeps its baseline meanwhile.`,
      [],
      ({ comparison, error }, { accepted }) =>
        error ? [] : [[{}, Number(comparison?.result === 'inconclusive' && !accepted)]],
    ),
    per(
      `vitalsd_${subject}_budget_ratio`,
      'The value over its budget; above 1 the budget is broken.',
      ['metric', 'level'],
      ({ budgets }) =>
        budgets.map(({ metric, level, value, limit }) => [{ metric, level }, value && value / limit]),
    ),
  ];
}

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
  ...sharedFamilies('page'),
  perPage(
    'vitalsd_page_user_timing_seconds',
    "Median time of one of the page's own marks, or duration of a measure.",
    ['name'],
    ({ metrics }) =>
      metricNamesIn(metrics)
        .filter(isUserTiming)
        .map((name) => [{ name: metricOf(name).label }, seconds(metrics[name]?.median)]),
  ),
  ...sharedFamilies('journey'),
  perJourney(
    'vitalsd_journey_soft',
    'Whether the journey is a route change, and not a full load.',
    [],
    ({ navigation }) => [[{}, navigation && Number(navigation === 'soft')]],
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
  { ...errorsOf('page'), name: 'puppeteer_page_errors_total' },
];
