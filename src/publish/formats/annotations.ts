import { sha256 } from '../../util/hash.js';
import type { SourceLine } from '../../model/comparison.js';
import { byUrgency, pagesAndJourneys, pagesOf, placeOf, type Report } from '../../model/report.js';
import { describeUncheckedRun } from '../../model/text/coverage.js';
import {
  describeByMessage,
  describeCount,
  describeFinding,
  describeRegressions,
  problemsOf,
} from '../../model/text/describe.js';
import { describeDoubts } from '../../model/text/doubts.js';
import { describeGrowth, describeGrowthDetails } from '../../model/text/growth.js';
import { describeUnfetched } from '../../model/text/notes.js';

interface Annotation {
  title: string;
  message: string;
  source: SourceLine | undefined;
  /** Only an error fails the run. */
  level: 'error' | 'warning' | 'notice';
  /** The same in another run. */
  key: string;
}

/** GitHub shows no more than this many of a step's annotations of one level. */
const MAX_ANNOTATIONS = 10;

const SEVERITIES = { error: 'major', warning: 'minor', notice: 'info' } as const;

/** GitLab wants a file for every issue. One that has none goes to the file that defines the job. */
const PIPELINE_FILE = '.gitlab-ci.yml';

/** Workflow commands, which GitHub and Gitea Actions read from a step's output. */
export function renderWorkflowCommands(report: Report): string {
  const escape = (text: string, special: RegExp): string => text.replace(special, encodeURIComponent);
  return annotationsOf(report)
    .map(({ title, message, source, level }) => {
      const properties = Object.entries({ file: source?.file, line: source && (source.line ?? 1), title })
        .flatMap(([name, value]) =>
          value === undefined ? [] : `${name}=${escape(String(value), /[%\r\n:,]/g)}`,
        )
        .join(',');
      return `::${level} ${properties}::${escape(message, /[%\r\n]/g)}\n`;
    })
    .join('');
}

/** A Code Quality report, which GitLab shows in a merge request. */
export function renderCodeQuality(report: Report): string {
  const issues = annotationsOf(report).map(({ message, source, level, key }) => ({
    description: message,
    check_name: 'vitalsd',
    fingerprint: sha256(`${report.site} ${key}`),
    severity: SEVERITIES[level],
    location: { path: source?.file ?? PIPELINE_FILE, lines: { begin: source?.line ?? 1 } },
  }));
  return `${JSON.stringify(issues, null, 2)}\n`;
}

/** The findings, the other problems, what the run leaves open or out, and then the growth. */
function annotationsOf(report: Report): Annotation[] {
  const { findings, error, accepted, growth = [] } = report;
  const others = [
    ...describeByMessage(pagesAndJourneys(report), (page) => problemsOf({ ...page, comparison: null })),
    ...(error ? [error.message] : []),
  ];
  const plain = (level: Annotation['level'], title: string, messages: readonly string[]): Annotation[] =>
    messages.map((message) => ({ title, message, source: undefined, level, key: message }));
  const unchecked = describeUncheckedRun(report);
  const all = [
    ...findings.map((finding): Annotation => {
      const [worst] = pagesOf(finding, report).sort(byUrgency);
      const effect = worst
        ? [placeOf(worst), describeRegressions(worst).join(', ')].filter(Boolean).join(': ')
        : '';
      return {
        title: `${describeCount(finding.pages)} regressed`,
        message: `${describeFinding(finding)}. ${effect}`,
        source: finding.source,
        level: accepted ? 'notice' : 'error',
        key: finding.key,
      };
    }),
    ...plain('error', 'vitalsd', others),
    ...plain('warning', 'Unchecked pages', unchecked === null ? [] : [unchecked]),
    ...plain('warning', 'Inconclusive', describeDoubts(report)),
    ...plain('notice', 'Not in the numbers', describeUnfetched(pagesAndJourneys(report))),
    ...plain(
      'notice',
      'Pages grew',
      growth.map((one) => [describeGrowth(one), ...describeGrowthDetails(one)].join('; ')),
    ),
  ];
  return Object.keys(SEVERITIES).flatMap((level) =>
    all.filter((one) => one.level === level).slice(0, MAX_ANNOTATIONS),
  );
}
