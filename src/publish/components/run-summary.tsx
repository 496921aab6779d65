import type { ComponentChildren, VNode } from 'preact';
import { pagesAndJourneys, type Report } from '../../model/report.js';
import { orCancelled, runResultOf } from '../../model/run-result.js';
import { describeByMessage, problemsOf } from '../../model/text/describe.js';
import { describeDoubts } from '../../model/text/doubts.js';
import { formatSeconds } from '../../model/text/format.js';
import { headline } from '../../model/text/headline.js';
import { describeCoverage, describeWarnings, firstLines } from '../../model/text/notes.js';
import { plural } from '../../util/words.js';
import { Commit, ListSection, Scroller, Section, Status, toneOf, When } from './basics.js';
import { CoverageBar } from './coverage.js';

const MAX_MESSAGES = 30;

export function RunHeader({ report, children }: { report: Report; children?: ComponentChildren }): VNode {
  const { accepted, site, id, commit, subject, branch, dirty, baseline, build, loads, timings, finishedAt } =
    report;
  const result = orCancelled(runResultOf(report), report);
  const facts = [
    `${site}${id === null ? '' : `, run ${id}`}`,
    commit && <Commit sha={commit} subject={subject} />,
    branch && `on ${branch}`,
    dirty && 'with uncommitted changes',
    report.trigger === 'unchecked' && 'goes on with unchecked pages',
    baseline?.commit && (
      <span>
        against <Commit sha={baseline.commit} />
      </span>
    ),
    build && `build ${formatSeconds(build.durationMs)}`,
    timings.audit !== undefined && `${plural(loads, 'load')} in ${formatSeconds(timings.audit)}`,
    <When at={finishedAt} />,
  ];
  return (
    <div class={`banner ${toneOf(result)}`}>
      <div>
        <Status of={result} /> {accepted && <Status of="accepted" />}
        <h1>{headline(report)}</h1>
        <ul class="facts">
          {facts.filter(Boolean).map((fact) => (
            <li>{fact}</li>
          ))}
        </ul>
        <CoverageBar coverage={report.coverage} />
      </div>
      {children}
    </div>
  );
}

/** Broken budgets, errors and inconclusive pages: each distinct message once, with the pages that it is about. */
export function Problems({ report }: { report: Report }): VNode {
  const [{ build }, pages] = [report, pagesAndJourneys(report)];
  const problems = describeByMessage(pages, (page) => problemsOf({ ...page, comparison: null }));
  return (
    <>
      <ListSection title="Budgets and errors" items={firstLines(problems, MAX_MESSAGES)} />
      <ListSection title="Inconclusive" items={firstLines(describeDoubts(report), MAX_MESSAGES)} />
      {Boolean(build?.logTail.length) && (
        <Section title="End of the build's log">
          <Scroller label="End of the log">
            <pre>{build?.logTail.join('\n')}</pre>
          </Scroller>
        </Section>
      )}
    </>
  );
}

/** What qualifies the results, for below them. */
export function Notes({ report }: { report: Report }): VNode | null {
  return <ListSection title="Notes" items={[...describeWarnings(report), ...describeCoverage(report)]} />;
}
