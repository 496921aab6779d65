import { BYTES_OF_NOISE } from '../../judge/causes/resource-causes.js';
import { METRIC_NAMES, metricOf, type VitalName } from '../../model/metrics.js';
import {
  byUrgency,
  isJourney,
  outcomeOf,
  pagesAndJourneys,
  pagesOf,
  placeOf,
  standingVerdict,
  type PageId,
  type PageReport,
  type Report,
} from '../../model/report.js';
import { runResultOf } from '../../model/run-result.js';
import { sizeTable, describeThirdParty, isSizeColumn } from '../../model/text/changes.js';
import { withShareChecked } from '../../model/text/coverage.js';
import {
  describeBlame,
  describeCount,
  describeFinding,
  describeJourney,
  describeLead,
  describeSource,
  groupByChange,
  problemsOf,
} from '../../model/text/describe.js';
import { describeDoubts } from '../../model/text/doubts.js';
import { formatBytes, formatGrowth, formatMetric } from '../../model/text/format.js';
import { describeGrowth, describeGrowthDetails } from '../../model/text/growth.js';
import { headline } from '../../model/text/headline.js';
import { describeCoverage, describeWarnings, firstLines, LONGEST_NOTE } from '../../model/text/notes.js';
import { plural, shorten } from '../../util/words.js';
import { markdownText, withoutCommitLinks } from './markdown-text.js';

const MARKS = {
  pass: '✅ Passed',
  fail: '❌ Failed',
  error: '⚠️ Could not be measured',
  inconclusive: '❔ Inconclusive',
} as const;
const COLUMNS = METRIC_NAMES.filter((name) => metricOf(name).inSummary);
/** A page that is no slower or faster gets a row from this change in its size. */
const NOTABLE_BYTES = 1024;
// A pull request's comment holds 65,536 characters.
const LIMITS = { rows: 50, findings: 10, growth: 5, pages: 5, text: 400 } as const;

/** A report for a pull request. */
export function renderMarkdown(report: Report, link: string | null = null): string {
  const {
    site,
    accepted,
    pages,
    findings,
    build,
    commit,
    baseline,
    coverage,
    loads,
    growth = [],
    journeys = [],
    sizeChanges = [],
    thirdParties = [],
  } = report;
  const others = pagesAndJourneys(report).flatMap((page) =>
    problemsOf({ ...page, comparison: null }).map((problem) => `${nameOf(page)}: ${problem}`),
  );
  const notes = [
    ...firstLines(others),
    ...firstLines(describeDoubts(report)),
    ...describeWarnings(report),
    ...describeCoverage(report),
  ];
  const mark = accepted && standingVerdict(report) === 'pass' ? '☑️ Accepted' : MARKS[runResultOf(report)];
  const rows = pages.filter(hasChanged);
  const journeyRows = journeys.filter(hasChanged);
  const sizes = sizeTable(sizeChanges);
  const blocks = [
    `### ${withShareChecked(mark, mark === MARKS.pass, coverage)}: ${text(site)}`,
    text(headline(report), LONGEST_NOTE),
    ...findings.slice(0, LIMITS.findings).flatMap((finding) => {
      const affected = groupByChange(pagesOf(finding, report)).map(({ paths, profile, changes }) =>
        [nameOf({ path: paths, profile }), changes.join(', ')].filter(Boolean).join(': '),
      );
      const culprit = finding.culprit && {
        ...finding.culprit,
        subject: withoutCommitLinks(finding.culprit.subject),
      };
      return [
        `**${text(describeFinding(finding))}**`,
        text(
          [finding.source && `In ${describeSource(finding.source)}`, describeBlame({ ...finding, culprit })]
            .filter(Boolean)
            .join(', '),
        ),
        list(firstLines(affected, LIMITS.pages)),
      ];
    }),
    ...growth
      .slice(0, LIMITS.growth)
      .flatMap((one) => [
        `📈 **${text(describeGrowth(one))}**`,
        list(firstLines(describeGrowthDetails(one), LIMITS.pages)),
      ]),
    growth.length > LIMITS.growth ? `📈 and ${growth.length - LIMITS.growth} more` : '',
    thirdParties.length > 0 ? '**Third parties**' : '',
    list(firstLines(thirdParties.map(describeThirdParty))),
    rows.length > 0 ? table('Page', rows, COLUMNS) : '',
    journeyRows.length > 0 ? table('Journey', journeyRows, [...COLUMNS, 'inp']) : '',
    describeUnchanged(pagesAndJourneys(report).filter((page) => !hasChanged(page))),
    sizeChanges.length > 0
      ? grid(
          sizes.head,
          sizes.rows.map((row) => row.map((cell, index) => (isSizeColumn(index) ? cell : text(cell)))),
          isSizeColumn,
        )
      : '',
    // Without a heading, Markdown would join this list to one before it.
    notes.length > 0 ? '**Notes**' : '',
    list(notes, LONGEST_NOTE),
    (build?.logTail ?? []).map((line) => `> ${text(line)}  `).join('\n'),
    [
      commit &&
        `Commit ${commit.slice(0, 7)}${baseline?.commit ? ` against ${baseline.commit.slice(0, 7)}` : ''}`,
      plural(loads, 'load'),
      link && `[Full report](<${link}>)`,
    ]
      .filter(Boolean)
      .join(' · '),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}

function growthOf({ transferBytes, baseBytes }: PageReport): number | null {
  return transferBytes && baseBytes !== undefined ? transferBytes.total - baseBytes : null;
}

function hasChanged(page: PageReport): boolean {
  return outcomeOf(page) !== 'unchanged' || Math.abs(growthOf(page) ?? 0) >= NOTABLE_BYTES;
}

function describeUnchanged(pages: readonly PageReport[]): string {
  return pages.length > 0 ? `Unchanged: ${describeCount(pages)}.` : '';
}

function describeGrowthOf(page: PageReport): string {
  const bytes = growthOf(page);
  return bytes === null ? '–' : Math.abs(bytes) <= BYTES_OF_NOISE ? '0' : formatGrowth(bytes);
}

const isTimed = ({ metrics }: PageReport): boolean => COLUMNS.some((name) => metrics[name]);

function table(title: string, pages: readonly PageReport[], metrics: readonly VitalName[]): string {
  const columns = pages.some(isTimed) ? metrics : [];
  const hasBase = pages.some((page) => growthOf(page) !== null);
  const rows = pages
    .toSorted(byUrgency)
    .slice(0, LIMITS.rows)
    .map((page) => {
      return [
        text([nameOf(page), isJourney(page) && describeJourney(page)].filter(Boolean).join(': ')),
        ...columns.map((metric) =>
          page.metrics[metric] ? formatMetric(metric, page.metrics[metric].median) : '–',
        ),
        page.transferBytes ? formatBytes(page.transferBytes.total) : '–',
        ...(hasBase ? [describeGrowthOf(page)] : []),
        [outcomeOf(page), text(describeLead(page.comparison))].filter(Boolean).join(', ') +
          (page.reusedBecause && !isTimed(page) ? ` (${page.reusedBecause}, so not timed)` : ''),
      ];
    });
  const head = [
    title,
    ...columns.map((metric) => metricOf(metric).label),
    'Size',
    ...(hasBase ? ['Size change'] : []),
    'Result',
  ];
  const rest =
    pages.length > LIMITS.rows
      ? `\n\nand ${plural(pages.length - LIMITS.rows, `more ${title.toLowerCase()}`)}`
      : '';
  return grid(head, rows, (index) => index > 0 && index < head.length - 1) + rest;
}

function grid(head: string[], rows: readonly string[][], isNumber: (index: number) => boolean): string {
  const rule = head.map((_, index) => (isNumber(index) ? '--:' : '---'));
  return [head, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function nameOf(page: PageId): string {
  return `${placeOf(page)} (${page.profile})`;
}

function list(lines: readonly string[], longest?: number): string {
  return lines.map((line) => `- ${text(line, longest)}`).join('\n');
}

function text(raw: string, longest: number = LIMITS.text): string {
  return markdownText(shorten(raw.replace(/[\s\p{Cc}]+/gu, ' ').trim(), longest));
}
