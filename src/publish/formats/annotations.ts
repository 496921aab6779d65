import { sha256 } from '../../util/hash.js';
import type { SourceLine } from '../../model/comparison.js';
import { pagesAndJourneys, pagesOf, placeOf, type Report } from '../../model/report.js';
import {
  describeByMessage,
  describeCount,
  describeFinding,
  describeRegressions,
  problemsOf,
} from '../../model/text/describe.js';
import { describeGrowth, describeGrowthDetails } from '../../model/text/growth.js';

interface Annotation {
  title: string;
  message: string;
  source: SourceLine | undefined;
  /** It fails nothing. */
  isNotice: boolean;
}

/** GitHub shows no more than this many of a step's errors. */
const MAX_ANNOTATIONS = 10;

/** Workflow commands, which GitHub and Gitea Actions read from a step's output. */
export function renderWorkflowCommands(report: Report): string {
  const escape = (text: string, special: RegExp): string => text.replace(special, encodeURIComponent);
  return annotationsOf(report)
    .map(({ title, message, source, isNotice }) => {
      const properties = Object.entries({ file: source?.file, line: source && (source.line ?? 1), title })
        .flatMap(([name, value]) =>
          value === undefined ? [] : `${name}=${escape(String(value), /[%\r\n:,]/g)}`,
        )
        .join(',');
      return `::${isNotice ? 'notice' : 'error'} ${properties}::${escape(message, /[%\r\n]/g)}\n`;
    })
    .join('');
}

/** A Code Quality report, which GitLab shows in a merge request. It has no place for a problem without a file. */
export function renderCodeQuality(report: Report): string {
  const issues = annotationsOf(report).flatMap(({ message, source, isNotice }, index) =>
    source
      ? {
          description: message,
          check_name: 'vitalsd',
          fingerprint: sha256(`${report.site} ${report.findings[index]?.key}`),
          severity: isNotice ? 'info' : 'major',
          location: { path: source.file, lines: { begin: source.line ?? 1 } },
        }
      : [],
  );
  return `${JSON.stringify(issues, null, 2)}\n`;
}

/** One for each finding, in their order, then the other problems, and then the growth. */
function annotationsOf(report: Report): Annotation[] {
  const { findings, error, accepted, growth = [] } = report;
  const others = [
    ...describeByMessage(pagesAndJourneys(report), (page) => problemsOf({ ...page, comparison: null })),
    ...(error ? [error.message] : []),
  ];
  return [
    ...findings.map((finding) => {
      const [worst] = pagesOf(finding, report);
      const effect = worst
        ? [placeOf(worst), describeRegressions(worst).join(', ')].filter(Boolean).join(': ')
        : '';
      return {
        title: `${describeCount(finding.pages)} regressed`,
        message: `${describeFinding(finding)}. ${effect}`,
        source: finding.source,
        isNotice: accepted,
      };
    }),
    ...others.map((message) => ({ title: 'vitalsd', message, source: undefined, isNotice: false })),
    ...growth.map((one) => ({
      title: 'Pages grew',
      message: [describeGrowth(one), ...describeGrowthDetails(one)].join('; '),
      source: undefined,
      isNotice: true,
    })),
  ].slice(0, MAX_ANNOTATIONS);
}
