import type { VNode } from 'preact';
import { isJourney, outcomeOf, placeOf } from '../../../model/report.js';
import { describeJourney } from '../../../model/text/describe.js';
import { Commit, Status, toneOf, When } from '../../../publish/components/basics.js';
import { PageDetails } from '../../../publish/components/page-details.js';
import type { PageOfRun, RunLinks } from '../../../server/replies.js';
import { useApi } from '../../data.js';
import { evidenceUrl, queryOf } from '../../navigation.js';
import { Action, Frame } from '../shell/frame.js';
import { Neighbours } from './run-links.js';
import { Scripts } from '../../../publish/components/scripts.js';

const REQUESTS = { advice: 'Try fixes', filmstrip: 'Record a filmstrip', scripts: 'Analyze scripts' };

export function PageView({ id, query }: { id: number; query: URLSearchParams }): VNode {
  const { data, error } = useApi<PageOfRun>(
    `/api/runs/${id}/page?${query}`,
    ({ type, runId }) => runId === id && (type === 'amended' || type === 'progress'),
  );
  const links = useApi<RunLinks>(`/api/runs/${id}/links?${query}`).data;
  if (!data || !links) return <Frame trail={[[`Run ${id}`, `/runs/${id}`]]} error={error} />;
  const { site, page, base, candidate, requests } = data;
  // Its button until it is asked for, then its progress, and both if it failed.
  const request = (kind: keyof typeof REQUESTS): VNode => {
    const { state, label } = requests.find((one) => one.kind === kind) ?? {};
    return (
      <>
        {state && (
          <p role="status">
            <Status of={state} /> {REQUESTS[kind]}
            {label && `: ${label}`}
          </p>
        )}
        {(state ?? 'error') === 'error' && (
          <Action path={`/api/runs/${id}/${kind}?${query}`}>{REQUESTS[kind]}</Action>
        )}
      </>
    );
  };
  return (
    <Frame
      trail={[[site, `/sites/${site}`], [`Run ${id}`, `/runs/${id}`], [placeOf(page)]]}
      commitUrlPrefix={links.commitUrlPrefix}
      tools={<Neighbours id={id} links={links} page={page} />}
    >
      <div class={`banner ${toneOf(outcomeOf(page))}`}>
        <div>
          <Status of={outcomeOf(page)} />
          <h1>
            {placeOf(page)} <small>{page.profile}</small>
          </h1>
          <ul class="facts">
            {isJourney(page) && <li>{describeJourney(page)}, measured from the tap</li>}
            {base?.commit && (
              <li>
                against the page as it was at <Commit sha={base.commit} />
              </li>
            )}
            {page.reusedBecause === 'equivalent' && (
              <li>
                Not timed in this run: it does the same work as{' '}
                {page.timedAt ? (
                  <>
                    when it was last timed, on <When at={page.timedAt} />
                  </>
                ) : (
                  'its baseline'
                )}
                . The sizes are today's.
              </li>
            )}
            {page.reusedBecause === 'identical' && (
              <li>
                Not loaded in this run: but for hashed names, its files are as when it was measured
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
                {(page.takenOn.cpuSlowdown ?? 1) > 1 &&
                  `, with its CPU slowed down ${page.takenOn.cpuSlowdown}x`}
              </li>
            )}
            <li>
              <a href={`/sites/${site}?${queryOf(page)}`}>Its history</a>
            </li>
          </ul>
        </div>
        {candidate && (
          <div class="actions">
            {!isJourney(page) && request('advice')}
            {request('filmstrip')}
          </div>
        )}
      </div>
      <PageDetails detail={data} evidenceUrl={evidenceUrl} level={2}>
        {!isJourney(page) && <Scripts detail={data} action={!page.scripts && request('scripts')} />}
      </PageDetails>
    </Frame>
  );
}
