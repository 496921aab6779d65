import type { ComponentChildren, VNode } from 'preact';
import { pagesAndJourneys, type Report } from '../../model/report.js';
import {
  describeByMessage,
  describeKeptTimings,
  describeLeftOut,
  describeWarnings,
  problemsOf,
} from '../../model/text/describe.js';
import { formatSeconds } from '../../model/text/format.js';
import { headline } from '../../model/text/headline.js';
import { listSome, plural } from '../../util/words.js';
import { Commit, ListSection, Scroller, Section, Status, toneOf, When } from './basics.js';

const MAX_MESSAGES = 30;

export function RunHeader({ report, children }: { report: Report; children?: ComponentChildren }): VNode {
  const {
    verdict,
    accepted,
    site,
    id,
    commit,
    subject,
    branch,
    dirty,
    baseline,
    build,
    loads,
    timings,
    finishedAt,
  } = report;
  const facts = [
    `${site}${id === null ? '' : `, run ${id}`}`,
    commit && <Commit sha={commit} subject={subject} />,
    branch && `on ${branch}`,
    dirty && 'with uncommitted changes',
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
    <div class={`banner ${toneOf(verdict)}`}>
      <div>
        <Status of={verdict} /> {accepted && <Status of="accepted" />}
        <h1>{headline(report)}</h1>
        <ul class="facts">
          {facts.filter(Boolean).map((fact) => (
            <li>{fact}</li>
          ))}
        </ul>
      </div>
      {children}
    </div>
  );
}

/** Broken budgets and errors: each distinct message once, with the pages that it is about. */
export function Problems({ report }: { report: Report }): VNode {
  const [{ build }, pages] = [report, pagesAndJourneys(report)];
  const problems = describeByMessage(pages, (page) => problemsOf({ ...page, comparison: null }));
  return (
    <>
      <ListSection title="Budgets and errors" items={problems.slice(0, MAX_MESSAGES)} />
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
  const [{ warnings, removedPages, discovery }, pages] = [report, pagesAndJourneys(report)];
  const notes = [
    ...warnings.map(({ message }) => message),
    ...describeWarnings(pages).slice(-MAX_MESSAGES),
    describeKeptTimings(report.pages),
    removedPages.length > 0 && `Removed: ${listSome(removedPages, 10)}.`,
    discovery && describeLeftOut(discovery),
  ];
  return <ListSection title="Notes" items={notes.filter((note) => typeof note === 'string')} />;
}
