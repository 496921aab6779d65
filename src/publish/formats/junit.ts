import { metricNamesIn, metricOf } from '../../model/metrics.js';
import {
  asAccepted,
  isJourney,
  keyOf,
  pagesAndJourneys,
  placeOf,
  verdictOf,
  type PageReport,
  type Report,
} from '../../model/report.js';
import { describeUncheckedRun } from '../../model/text/coverage.js';
import { describeBlame, describeFinding, problemsOf } from '../../model/text/describe.js';
import { doubtsOf } from '../../model/text/doubts.js';
import { formatMetric } from '../../model/text/format.js';
import { describeGrowthByPage } from '../../model/text/growth.js';
import { describeCoverage, describeWarnings, messagesOf } from '../../model/text/notes.js';
import { xmlText } from './xml.js';

interface TestCase {
  group: string;
  name: string;
  problem: { kind: 'failure' | 'error' | 'skipped'; message: string; detail: string } | null;
  output: string;
}

/**
 * One test for each page and journey under each profile, one for a run that did not get as far as its pages,
 * and a skipped one for the unchecked pages.
 */
export function renderJunit(report: Report): string {
  const { site, error, build, startedAt, finishedAt } = report;
  const stopped = error && {
    kind: 'error' as const,
    message: error.message,
    detail: build?.logTail.join('\n') ?? '',
  };
  const grown = describeGrowthByPage(report);
  const cases = [
    ...(stopped ? [{ group: site, name: 'run', problem: stopped, output: '' }] : []),
    ...uncheckedCases(report),
    ...pagesAndJourneys(report).map((page) => caseOf(page, report, grown.get(keyOf(page)))),
  ];
  const notes = [...describeWarnings(report), ...describeCoverage(report)];
  const count = (kind: string): number => cases.filter(({ problem }) => problem?.kind === kind).length;
  const time = (Date.parse(finishedAt) - Date.parse(startedAt)) / 1000;
  const totals = `tests="${cases.length}" failures="${count('failure')}" errors="${count('error')}" skipped="${count('skipped')}" time="${time}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="vitalsd" ${totals}>`,
    `  <testsuite name="${xmlText(site)}" timestamp="${startedAt.slice(0, 19)}" ${totals}>`,
    ...cases.flatMap(({ group, name, problem, output }) => [
      `    <testcase classname="${xmlText(group)}" name="${xmlText(name)}">`,
      ...(problem
        ? [
            `      <${problem.kind} message="${xmlText(problem.message)}">${xmlText(problem.detail)}</${problem.kind}>`,
          ]
        : []),
      `      <system-out>${xmlText(output)}</system-out>`,
      '    </testcase>',
    ]),
    `    <system-out>${xmlText(notes.join('\n'))}</system-out>`,
    '  </testsuite>',
    '</testsuites>\n',
  ].join('\n');
}

function uncheckedCases(report: Report): TestCase[] {
  const message = describeUncheckedRun(report);
  if (message === null) return [];
  return [
    {
      group: report.site,
      name: 'unchecked pages',
      problem: { kind: 'skipped', message, detail: '' },
      output: '',
    },
  ];
}

function caseOf(page: PageReport, report: Report, growth: string | undefined): TestCase {
  const [{ site, findings, verdict, accepted }, { profile, metrics, warnings }] = [report, page];
  const problems = problemsOf(accepted ? asAccepted(page) : page);
  const finding = findings.find((candidate) => candidate.pages.some((own) => keyOf(own) === keyOf(page)));
  const detail = [...problems, finding?.creep && describeFinding(finding), finding && describeBlame(finding)]
    .filter(Boolean)
    .join('\n');
  const values = metricNamesIn(metrics).flatMap((name) =>
    metrics[name] ? `${metricOf(name).label} ${formatMetric(name, metrics[name].median)}` : [],
  );
  const test = {
    group: `${site}.${profile}${isJourney(page) ? '.journeys' : ''}`,
    name: placeOf(page),
    output: [values.join(', '), ...(growth ? [`Grew: ${growth}`] : []), ...messagesOf(warnings)].join('\n'),
  };
  if (problems[0] !== undefined)
    return { ...test, problem: { kind: page.error ? 'error' : 'failure', message: problems[0], detail } };
  const [message] = doubtsOf(page);
  if (message === undefined) return { ...test, problem: null };
  // Where noise is what failed the run, some test has to fail too.
  const kind =
    verdict === 'fail' && verdictOf(pagesAndJourneys(report), null) !== 'fail' ? 'failure' : 'skipped';
  return { ...test, problem: { kind, message, detail: '' } };
}
