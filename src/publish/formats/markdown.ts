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
import { describeFolded, isFolded, withShareChecked } from '../../model/text/coverage.js';
import {
  describeBlame,
  describeFinding,
  describeJourney,
  describeLead,
  describeSource,
  groupByChange,
  problemsOf,
} from '../../model/text/describe.js';
import { describeDoubts } from '../../model/text/doubts.js';
import { formatBytes, formatMetric } from '../../model/text/format.js';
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
  const rows = pages.filter((page) => !isFolded(page));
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
    // Without a heading, Markdown would join this list to the one before it.
    notes.length > 0 && findings.length + growth.length > 0 ? '**Notes**' : '',
    list(notes, LONGEST_NOTE),
    (build?.logTail ?? []).map((line) => `> ${text(line)}  `).join('\n'),
    rows.length > 0 ? table('Page', rows, COLUMNS) : '',
    describeFolded(pages),
    journeys.length > 0 ? table('Journey', journeys, [...COLUMNS, 'inp']) : '',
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

const isTimed = ({ metrics }: PageReport): boolean => COLUMNS.some((name) => metrics[name]);

function table(title: string, pages: readonly PageReport[], metrics: readonly VitalName[]): string {
  const columns = pages.some(isTimed) ? metrics : [];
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
        [outcomeOf(page), text(describeLead(page.comparison))].filter(Boolean).join(', ') +
          (page.reusedBecause && !isTimed(page) ? ` (${page.reusedBecause}, so not timed)` : ''),
      ];
    });
  const head = [
    [title, ...columns.map((metric) => metricOf(metric).label), 'Size', 'Result'],
    ['---', ...columns.map(() => '--:'), '--:', '---'],
  ];
  const rest =
    pages.length > LIMITS.rows
      ? `\n\nand ${plural(pages.length - LIMITS.rows, `more ${title.toLowerCase()}`)}`
      : '';
  return [...head, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n') + rest;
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
