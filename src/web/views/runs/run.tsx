import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import {
  asAccepted,
  breaksBudget,
  holdsBaselineBack,
  pagesAndJourneys,
  type Report,
} from '../../../model/report.js';
import { Section } from '../../../publish/components/basics.js';
import { BuildCost } from '../../../publish/components/build-cost.js';
import { Findings } from '../../../publish/components/findings.js';
import { Growths } from '../../../publish/components/growth.js';
import { PageTable } from '../../../publish/components/page-table.js';
import { Notes, Problems, RunHeader } from '../../../publish/components/run-summary.js';
import type { RunLinks, RunSoFar } from '../../../server/replies.js';
import { useApi } from '../../data.js';
import { pagesOfRun } from '../../navigation.js';
import { Neighbours } from './run-links.js';
import { TimedPages } from './timed-pages.js';
import { Action } from '../shell/action.js';
import { Activity, Frame } from '../shell/frame.js';
import { BuildChanges } from '../../../publish/components/build-changes.js';

const DOWNLOADS = { HTML: 'html', Markdown: 'md', JUnit: 'xml', CSV: 'csv' };

export function RunView({ id }: { id: number }): VNode {
  const { data: run, error } = useApi<Report | RunSoFar>(
    `/api/runs/${id}`,
    ({ runId, type }) => runId === id && type !== 'log',
  );
  const log = useApi<string>(`/api/runs/${id}/log`, ({ runId }) => runId === id).data;
  const links = useApi<RunLinks>(`/api/runs/${id}/links`).data;
  if (!run || !links) return <Frame trail={[[`Run ${id}`]]} error={error} />;
  const downloads = Object.entries(DOWNLOADS).map(([label, type]) => (
    <a href={`/api/runs/${id}/report.${type}`} download={`${run.site}-run-${id}.${type}`}>
      {label}
    </a>
  ));
  return (
    <Frame
      trail={[[run.site, `/sites/${run.site}`], [`Run ${id}`]]}
      commitUrlPrefix={links.commitUrlPrefix}
      tools={'verdict' in run && <Neighbours id={id} links={links} />}
    >
      {'verdict' in run ? (
        <Finished report={run} isNewest={links.next === null} />
      ) : (
        <div class="banner busy">
          <div>
            <h1>
              Run {id} {run.state === 'running' ? 'is under way' : 'waits for its turn'}
            </h1>
            <Activity run={run} />
          </div>
          <Action path={`/api/runs/${id}/cancel`}>Cancel</Action>
        </div>
      )}
      {'timedPages' in run && <TimedPages pages={run.timedPages} />}
      <Section title="Log">
        <Log text={log ?? ''} />
      </Section>
      {'verdict' in run && <p class="downloads">Download the report: {downloads}</p>}
    </Frame>
  );
}

function Finished({ report, isNewest }: { report: Report; isNewest: boolean }): VNode {
  const { id, accepted, scope, pages } = report;
  const all = pagesAndJourneys(report);
  const canAccept =
    !accepted &&
    scope !== 'preview' &&
    (report.snapshot !== null || report.findings.length > 0) &&
    all.some(holdsBaselineBack);
  const question = `Run ${id} is not the newest. Accepting it moves the baseline back to it, and the newest commit is judged again. Go on?`;
  return (
    <>
      <RunHeader report={report}>
        {canAccept && (
          <div>
            <Action path={`/api/runs/${id}/accept`} question={isNewest ? undefined : question}>
              Accept as baseline
            </Action>
            {all.map(asAccepted).some(breaksBudget) && <p class="quiet">Budgets still apply.</p>}
          </div>
        )}
      </RunHeader>
      <Findings report={report} linkTo={pagesOfRun(id)} />
      <Problems report={report} />
      <Growths report={report} linkTo={pagesOfRun(id)} />
      <BuildChanges report={report} />
      <PageTable pages={pages} linkTo={pagesOfRun(id)} />
      <PageTable title="Journey" pages={report.journeys ?? []} linkTo={pagesOfRun(id)} />
      <Notes report={report} />
      <BuildCost report={report} />
    </>
  );
}

/** Follows the end of the log, unless the reader has scrolled up. */
function Log({ text }: { text: string }): VNode {
  const box = useRef<HTMLPreElement>(null);
  const follows = useRef(true);
  useLayoutEffect(() => {
    if (follows.current) box.current?.scrollTo(0, box.current.scrollHeight);
  }, [text]);
  const trackScroll = ({ scrollHeight, scrollTop, clientHeight }: HTMLElement): void =>
    void (follows.current = scrollHeight - scrollTop - clientHeight < 20);
  return (
    <pre
      ref={box}
      class="log"
      tabIndex={0}
      role="group"
      aria-label="Log"
      onScroll={(event) => trackScroll(event.currentTarget)}
    >
      {text}
    </pre>
  );
}
