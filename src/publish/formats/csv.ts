import { stringify } from 'csv-stringify/sync';
import {
  isUserTiming,
  METRIC_NAMES,
  metricNamesIn,
  metricOf,
  RESOURCE_GROUPS,
  roundMetric,
  type MetricName,
} from '../../model/metrics.js';
import { keyOf, outcomeOf, pagesAndJourneys, type PageReport, type Report } from '../../model/report.js';
import { runResultOf } from '../../model/run-result.js';
import { EVIDENCE_KINDS } from '../../model/text/coverage.js';
import { problemsOf } from '../../model/text/describe.js';
import { doubtsOf } from '../../model/text/doubts.js';
import { describeGrowthByPage } from '../../model/text/growth.js';
import { messagesOf } from '../../model/text/notes.js';

export const CSV_TYPE = 'text/csv; charset=utf-8';

type Cell = string | number | boolean | null | undefined;

interface Row {
  report: Report;
  page: PageReport;
  growth: string | undefined;
}

export type Column = readonly [name: string, cell: (row: Row) => Cell];

/** A header, and one row for each page or journey under each profile. */
export function renderCsv(report: Report): string {
  const columns = csvColumns(report.pages);
  return csvHeader(columns) + csvRows(columns, report);
}

/** The user timings of these pages come last, so every other column is always in the same place. */
export function csvColumns(pages: readonly PageReport[]): Column[] {
  const userTimings = metricNamesIn(...pages.map(({ metrics }) => metrics)).filter(isUserTiming);
  return [
    ['site', ({ report }) => report.site],
    ['run', ({ report }) => report.id],
    ['finished_at', ({ report }) => report.finishedAt],
    ['commit', ({ report }) => report.commit],
    ['subject', ({ report }) => report.subject],
    ['dirty', ({ report }) => report.dirty],
    ['verdict', ({ report }) => runResultOf(report)],
    ['accepted', ({ report }) => report.accepted],
    ['path', ({ page }) => page.path],
    ['profile', ({ page }) => page.profile],
    ['result', ({ page }) => outcomeOf(page)],
    ['status', ({ page }) => page.reusedBecause ?? page.status],
    ...METRIC_NAMES.flatMap(metricColumns),
    ...RESOURCE_GROUPS.map((group): Column => [
      `${group.replace('-', '_')}_bytes`,
      ({ page }) => page.transferBytes?.[group],
    ]),
    ['requests', ({ page }) => page.requests?.total],
    ['growth', ({ growth }) => growth],
    ['problems', ({ page }) => [...problemsOf(page), ...doubtsOf(page)].join('; ')],
    ['journey', ({ page }) => page.name],
    ['from', ({ page }) => page.from],
    ['navigation', ({ page }) => page.navigation],
    ['warnings', ({ page }) => messagesOf(page.warnings).join(' ')],
    ['inferred_from', ({ page }) => page.comparison?.inferredFrom],
    ...EVIDENCE_KINDS.map((kind): Column => [`pages_${kind}`, ({ report }) => report.coverage?.[kind]]),
    ...userTimings.flatMap(metricColumns),
  ];
}

export function csvHeader(columns: readonly Column[]): string {
  return line(columns.map(([name]) => name));
}

export function csvRows(
  columns: readonly Column[],
  report: Report,
  pages = pagesAndJourneys(report),
): string {
  const grown = describeGrowthByPage(report);
  return pages
    .map((page) => line(columns.map(([, cell]) => cell({ report, page, growth: grown.get(keyOf(page)) }))))
    .join('');
}

function metricColumns(name: MetricName): Column[] {
  const unit = metricOf(name).unit === 'ms' ? '_ms' : '';
  const change = ({ page }: Row): Cell => {
    const delta = page.comparison?.metrics[name]?.delta;
    return delta === undefined ? null : roundMetric(name, delta);
  };
  return [
    [`${name}${unit}`, ({ page }) => page.metrics[name]?.median],
    [`${name}_change${unit}`, change],
  ];
}

/** As in RFC 4180. A spreadsheet would run text that begins like a formula, even in quotes, so that gets an apostrophe. */
function line(cells: readonly Cell[]): string {
  return stringify([cells], {
    record_delimiter: 'windows',
    // Some spreadsheets split at semicolons and tabs too.
    quoted_match: /[;\t\r\n]/,
    cast: {
      boolean: String,
      string: (text) => (/^\s*[-+=@－＋＝＠]|^[\t\r\n]/.test(text) ? `'${text}` : text),
    },
  });
}
