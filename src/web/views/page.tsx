import type { VNode } from 'preact';
import { outcomeOf } from '../../model/report.js';
import { describeRegressions } from '../../model/text/describe.js';
import { Commit, Status, toneOf, When } from '../../publish/components/basics.js';
import { PageDetails } from '../../publish/components/page-details.js';
import type { PageOfRun } from '../../server/replies.js';
import { useApi } from '../data.js';
import { queryOf } from '../navigation.js';
import { Action, Frame } from './frame.js';

const REQUESTS = { advice: 'Try fixes', filmstrip: 'Record a filmstrip' };

export function PageView({ id, query }: { id: number; query: URLSearchParams }): VNode {
  const { data, error } = useApi<PageOfRun>(
    `/api/runs/${id}/page?${query}`,
    ({ type, runId }) => runId === id && (type === 'amended' || type === 'progress'),
  );
  if (!data) return <Frame trail={[[`Run ${id}`, `/runs/${id}`]]} error={error} />;
  const { site, page, base, candidate, requests } = data;
  const stateOf = (kind: string): PageOfRun['requests'][number] | undefined =>
    requests.find((request) => request.kind === kind);
  return (
    <Frame trail={[[site, `/sites/${site}`], [`Run ${id}`, `/runs/${id}`], [page.path]]}>
      <div class={`banner ${toneOf(outcomeOf(page))}`}>
        <div>
          <Status of={outcomeOf(page)} />
          <h1>
            {page.path} <small>{page.profile}</small>
          </h1>
          <ul class="facts">
            {describeRegressions(page).map((change) => (
              <li>{change}</li>
            ))}
            {base?.commit && (
              <li>
                against the page as it was at <Commit sha={base.commit} />
              </li>
            )}
            {page.reusedBecause === 'equivalent' && (
              <li>
                Not timed in this run: it does the same work as when it was last timed
                {page.timedAt && (
                  <>
                    , on <When at={page.timedAt} />
                  </>
                )}
                . The sizes are today's.
              </li>
            )}
            {page.reusedBecause === 'identical' && (
              <li>
                Not loaded in this run: its files are as when it was measured
                {candidate?.commit && (
                  <>
                    {' '}
                    at <Commit sha={candidate.commit} />
                  </>
                )}
                {page.timedAt && (
                  <>
                    , with timings of <When at={page.timedAt} />
                  </>
                )}
              </li>
            )}
            {page.takenOn && (
              <li>
                {page.takenOn.browser} on {page.takenOn.machine}
              </li>
            )}
            <li>
              <a href={`/sites/${site}?${queryOf(page)}`}>Its history</a>
            </li>
          </ul>
          {requests.map(({ kind, state, label }) => (
            <p role="status">
              <Status of={state} /> {REQUESTS[kind]}
              {label && `: ${label}`}
            </p>
          ))}
        </div>
        {candidate && (
          <div class="actions">
            {Object.entries(REQUESTS).map(
              ([kind, label]) =>
                (stateOf(kind)?.state ?? 'error') === 'error' && (
                  <Action path={`/api/runs/${id}/${kind}?${query}`}>{label}</Action>
                ),
            )}
          </div>
        )}
      </div>
      <PageDetails detail={data} evidenceUrl={(hash) => `/api/evidence/${hash}`} level={2} />
    </Frame>
  );
}
