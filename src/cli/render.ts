import Table from 'cli-table3';
import picocolors from 'picocolors';
import { describeCheck } from '../judge/budgets.js';
import { formatBytes, formatMetric } from '../judge/format.js';
import { headline } from '../judge/headline.js';
import { METRIC_NAMES, METRICS, type MetricName } from '../judge/metrics.js';
import { breaksBudget, EXIT_CODES, type PageReport, type Report } from '../judge/report.js';
import { listSome, printable } from '../text.js';
import type { Flags } from './flags.js';

// picocolors by itself also colours the output of any process that has CI set.
export const colors = picocolors.createColors(process.stdout.isTTY === true && picocolors.isColorSupported);

const BORDERS = ['top', 'bottom'].flatMap((edge) => [edge, `${edge}-mid`, `${edge}-left`, `${edge}-right`]);
const NO_BORDERS = Object.fromEntries(
  [...BORDERS, 'left', 'left-mid', 'mid', 'mid-mid', 'right', 'right-mid', 'middle'].map((name) => [
    name,
    '',
  ]),
);

/** Prints a report as the flags ask, and returns its exit code. */
export function printReport(report: Report, flags: Flags): number {
  process.stdout.write(flags.json ? `${JSON.stringify(report, null, 2)}\n` : renderReport(report));
  return EXIT_CODES[report.verdict];
}

export function renderReport(report: Report): string {
  const { verdict, pages, build } = report;
  const paint = { pass: colors.green, fail: colors.red, error: colors.yellow }[verdict];
  const blocks = [
    pages.length > 0 ? table(pages) : '',
    notes(report),
    (build?.logTail ?? []).map((line) => `  │ ${printable(line)}`).join('\n'),
    `${paint(colors.bold(verdict.toUpperCase()))}  ${printable(headline(report))}\n${colors.dim(footer(report))}`,
  ];
  return `\n${blocks.filter(Boolean).join('\n\n')}\n`;
}

function table(pages: readonly PageReport[]): string {
  const metrics = METRIC_NAMES.filter((name) => name !== 'inp' || pages.some((page) => page.metrics.inp));
  const numbers = [...metrics.map((name) => METRICS[name].label), 'Size'];
  const grid = new Table({
    head: ['Page', 'Profile', ...numbers, 'Result'].map((title) => colors.bold(title)),
    colAligns: ['left', 'left', ...numbers.map(() => 'right' as const), 'left'],
    chars: NO_BORDERS,
    style: { head: [], border: [], 'padding-left': 0, 'padding-right': 2 },
  });
  for (const page of pages) {
    const size = page.transferBytes ? formatBytes(page.transferBytes.total) : '-';
    grid.push([
      printable(page.path),
      page.profile,
      ...metrics.map((name) => cell(page, name)),
      size,
      resultOf(page),
    ]);
  }
  return grid.toString().replace(/ +$/gm, '');
}

function cell({ metrics }: PageReport, name: MetricName): string {
  const value = metrics[name]?.median;
  if (value === undefined) return '-';
  const { good, poor } = METRICS[name];
  return (value <= good ? colors.green : value <= poor ? colors.yellow : colors.red)(
    formatMetric(name, value),
  );
}

function resultOf(page: PageReport): string {
  if (page.error) return colors.yellow('error');
  return breaksBudget(page) ? colors.red('over budget') : 'ok';
}

/** Each distinct message once, with the pages that it is about. */
function notes({ pages, warnings }: Report): string {
  const severalProfiles = new Set(pages.map(({ profile }) => profile)).size > 1;
  const section = (mark: string, messagesOf: (page: PageReport) => string[]): string[] => {
    const places = new Map<string, string[]>();
    for (const page of pages) {
      const place = severalProfiles ? `${page.path} (${page.profile})` : page.path;
      for (const message of messagesOf(page)) places.set(message, [...(places.get(message) ?? []), place]);
    }
    return [...places].map(([message, where]) => `${mark} ${printable(`${listSome(where, 3)}: ${message}`)}`);
  };
  return [
    ...section(colors.red('✗'), ({ budgets, error }) => [
      ...budgets
        .filter(({ broken, level }) => broken && level === 'error')
        .map((check) => `${describeCheck(check)}.`),
      ...(error ? [error.message] : []),
    ]),
    ...section(colors.yellow('!'), (page) => page.warnings.map(({ message }) => message)),
    ...warnings.map(({ message }) => `${colors.yellow('!')} ${printable(message)}`),
  ].join('\n');
}

function footer({ id, commit, dirty, build, loads, timings }: Report): string {
  const inSeconds = (ms = 0): string => `${(ms / 1000).toFixed(1)} s`;
  return [
    id !== null && `run ${id}`,
    commit && `commit ${commit.slice(0, 7)}${dirty ? ' with uncommitted changes' : ''}`,
    build?.installMs && `install ${inSeconds(build.installMs)}`,
    build && `build ${inSeconds(build.durationMs)}`,
    timings.audit !== undefined &&
      `${loads} ${loads === 1 ? 'load' : 'loads'} in ${inSeconds(timings.audit)}`,
  ]
    .filter(Boolean)
    .join(' · ');
}
