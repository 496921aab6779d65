import Table from 'cli-table3';
import picocolors from 'picocolors';
import { isBisectable, type Finding } from '../model/comparison.js';
import { isUserTiming, metricOf, type MetricName } from '../model/metrics.js';
import {
  breaksBudget,
  byUrgency,
  isJourney,
  metricsShown,
  pagesAndJourneys,
  pagesOf,
  placeOf,
  type PageReport,
  type Report,
} from '../model/report.js';
import { runResultOf } from '../model/run-result.js';
import { describeFolded, isFolded } from '../model/text/coverage.js';
import {
  describeBlame,
  describeByMessage,
  describeCause,
  describeCheck,
  describeFinding,
  describeJourney,
  describeLead,
  describeSource,
  groupByChange,
} from '../model/text/describe.js';
import { describeDoubts } from '../model/text/doubts.js';
import { formatBytes, formatMetric, formatSeconds } from '../model/text/format.js';
import { describeGrowth, describeGrowthDetails } from '../model/text/growth.js';
import { headline } from '../model/text/headline.js';
import { describeCoverage, describeWarnings, firstLines } from '../model/text/notes.js';
import { printable } from '../util/text.js';
import { listSome, plural } from '../util/words.js';
import { sizeTable, isSizeColumn, describeThirdParty } from '../model/text/changes.js';

// picocolors by itself also colours the output of any process that has CI set.
export const colors = picocolors.createColors(process.stdout.isTTY === true && picocolors.isColorSupported);

const BORDERS = ['top', 'bottom'].flatMap((edge) => [edge, `${edge}-mid`, `${edge}-left`, `${edge}-right`]);
const NO_BORDERS = Object.fromEntries(
  [...BORDERS, 'left', 'left-mid', 'mid', 'mid-mid', 'right', 'right-mid', 'middle'].map((name) => [
    name,
    '',
  ]),
);

export function renderReport(report: Report): string {
  const { pages, journeys = [], build } = report;
  const result = runResultOf(report);
  const colorize = {
    pass: colors.green,
    fail: colors.red,
    error: colors.yellow,
    inconclusive: colors.yellow,
  }[result];
  const blocks = [
    pages.length > 0 ? pageTable(pages) : '',
    journeys.length > 0 ? table('Journey', journeys) : '',
    ...report.findings.map((finding) => renderFinding(finding, report)),
    renderGrowth(report),
    renderSizes(report),
    [bisectHint(report), acceptHint(report)].filter(Boolean).join('\n'),
    notes(report),
    (build?.logTail ?? []).map((line) => `  │ ${printable(line)}`).join('\n'),
    `${colorize(colors.bold(result.toUpperCase()))}  ${printable(headline(report))}\n${colors.dim(footer(report))}`,
  ];
  return `\n${blocks.filter(Boolean).join('\n\n')}\n`;
}

const MAX_ROWS_OUTSIDE_SAMPLE = 20;

/** The sample, and the most urgent of the pages outside it. */
function pageTable(pages: readonly PageReport[]): string {
  const unfolded = pages.filter((page) => !isFolded(page));
  const outside = unfolded.filter(({ extra }) => extra).sort(byUrgency);
  const cut = new Set(outside.slice(MAX_ROWS_OUTSIDE_SAMPLE));
  const rows = unfolded.filter((page) => !cut.has(page));
  return [
    table('Page', rows),
    cut.size > 0 && `and ${plural(cut.size, 'more page')} outside the sample, which --json lists`,
    describeFolded(pages),
  ]
    .filter(Boolean)
    .join('\n');
}

function table(title: string, pages: readonly PageReport[]): string {
  const metrics = metricsShown(pages);
  const numbers = [...metrics.map((name) => metricOf(name).label), 'Size'];
  const grid = gridOf(
    [title, 'Profile', ...numbers, 'Result'],
    (index) => index >= 2 && index < 2 + numbers.length,
  );
  for (const page of pages) {
    const size = page.transferBytes ? formatBytes(page.transferBytes.total) : '-';
    const how = isJourney(page) ? describeJourney(page) : '';
    grid.push([
      printable(placeOf(page)) + (how && colors.dim(` (${printable(how)})`)),
      page.profile,
      ...metrics.map((name) => cell(page, name)),
      size,
      resultOf(page),
    ]);
  }
  return grid.toString().replace(/ +$/gm, '');
}

function gridOf(head: readonly string[], isNumber: (index: number) => boolean): Table.Table {
  return new Table({
    head: head.map((text) => colors.bold(text)),
    colAligns: head.map((_, index) => (isNumber(index) ? 'right' : 'left')),
    chars: NO_BORDERS,
    style: { head: [], border: [], 'padding-left': 0, 'padding-right': 2 },
  });
}

function renderSizes({ sizeChanges = [] }: Report): string {
  const { head, rows } = sizeTable(sizeChanges);
  const grid = gridOf(head, isSizeColumn);
  grid.push(...rows.map((row) => row.map(printable)));
  return rows.length > 0 ? grid.toString().replace(/ +$/gm, '') : '';
}

function cell({ metrics }: PageReport, name: MetricName): string {
  const value = metrics[name]?.median;
  if (value === undefined) return '-';
  if (isUserTiming(name)) return formatMetric(name, value);
  const { good, poor } = metricOf(name);
  return (value <= good ? colors.green : value <= poor ? colors.yellow : colors.red)(
    formatMetric(name, value),
  );
}

function resultOf(page: PageReport): string {
  const { error, comparison, reusedBecause } = page;
  if (error) return colors.yellow('error');
  const colorize = {
    regressed: colors.red,
    improved: colors.green,
    inconclusive: colors.yellow,
    unchanged: String,
    new: String,
  };
  const parts = [
    comparison &&
      colorize[comparison.result](`${comparison.result} ${printable(describeLead(comparison))}`.trim()),
    breaksBudget(page) && colors.red('over budget'),
  ];
  return (
    (parts.filter(Boolean).join(', ') || 'ok') +
    (reusedBecause ? colors.dim(reusedBecause === 'identical' ? ' (reused)' : ' (equivalent)') : '')
  );
}

const MAX_PAGES_PER_FINDING = 5;
const MAX_GROWTHS = 5;

function renderFinding(finding: Finding, report: Report): string {
  const affected = pagesOf(finding, report);
  const groups = groupByChange(affected);
  const pageLines = groups
    .slice(0, MAX_PAGES_PER_FINDING)
    .map(({ paths, profile, changes }) =>
      [`${paths} on ${profile}`, changes.join(', ')].filter(Boolean).join(': '),
    );
  const rest = groups.slice(MAX_PAGES_PER_FINDING).flatMap(({ pages }) => pages).length;
  const files = finding.culprit?.files.length ? `, which changed ${listSome(finding.culprit.files, 3)}` : '';
  const blame = describeBlame(finding);
  const details = [
    ...(blame ? [blame + files] : []),
    ...(finding.source ? [`look at ${describeSource(finding.source)}`] : []),
    ...pageLines,
    ...(rest > 0 ? [`and ${plural(rest, 'more page')}`] : []),
    ...(affected[0]?.comparison?.causes.slice(1) ?? []).map((cause) => `also: ${describeCause(cause)}`),
  ];
  return [
    `${colors.red('✗')} ${colors.bold(printable(describeFinding(finding)))}`,
    ...details.map((line) => `  ${printable(line)}`),
  ].join('\n');
}

function renderGrowth({ growth = [] }: Report): string {
  const lines = growth
    .slice(0, MAX_GROWTHS)
    .flatMap((one) => [
      `${colors.yellow('↑')} ${colors.bold(printable(describeGrowth(one)))}`,
      ...describeGrowthDetails(one).map((line) => `  ${printable(line)}`),
    ]);
  const rest = growth.length - MAX_GROWTHS;
  return [...lines, ...(rest > 0 ? [`${colors.yellow('↑')} and ${rest} more`] : [])].join('\n');
}

/** Only for CLI runs: the daemon bisects automatically. */
function bisectHint({ id, trigger, findings }: Report): string {
  const range = findings.find(isBisectable)?.range;
  return range && id !== null && trigger === 'cli'
    ? `To find the commit: vitalsd bisect ${range.good.slice(0, 7)} ${range.bad.slice(0, 7)}`
    : '';
}

function acceptHint({ id, scope, findings, trigger }: Report): string {
  return id !== null && trigger !== 'ci' && scope !== 'preview' && findings.length > 0
    ? `If this is intended: vitalsd accept ${id}`
    : '';
}

function notes(report: Report): string {
  const marked = (mark: string, lines: readonly string[]): string[] =>
    lines.map((line) => `${mark} ${printable(line)}`);
  const problems = describeByMessage(pagesAndJourneys(report), ({ budgets, error }) => [
    ...budgets
      .filter(({ broken, level }) => broken && level === 'error')
      .map((check) => `${describeCheck(check)}.`),
    ...(error ? [error.message] : []),
  ]);
  return [
    ...marked(colors.red('✗'), problems),
    ...marked(colors.yellow('?'), describeDoubts(report)),
    ...marked(
      colors.yellow('!'),
      firstLines((report.thirdParties ?? []).map((one) => `${describeThirdParty(one)}.`)),
    ),
    ...marked(colors.yellow('!'), describeWarnings(report)),
    ...marked('-', describeCoverage(report)),
  ].join('\n');
}

function footer({ id, commit, dirty, build, loads, probes, timings }: Report): string {
  return [
    id !== null && `run ${id}`,
    commit && `commit ${commit.slice(0, 7)}${dirty ? ' with uncommitted changes' : ''}`,
    build?.installMs && `install ${formatSeconds(build.installMs)}`,
    build && `build ${formatSeconds(build.durationMs)}`,
    timings.audit !== undefined &&
      `${plural(loads, 'load')}${probes > 0 ? `, ${probes} of them ${probes === 1 ? 'a probe' : 'probes'},` : ''} in ${formatSeconds(timings.audit)}`,
  ]
    .filter(Boolean)
    .join(' · ');
}
