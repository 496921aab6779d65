import type { VNode } from 'preact';
import { isJourney, outcomeOf, placeOf } from '../../../model/report.js';
import { describeJourney } from '../../../model/text/describe.js';
import { Commit, FileStem, Status, toneOf, When } from '../../../publish/components/basics.js';
import { PageDetails } from '../../../publish/components/page-details.js';
import type { PageOfRun, RunLinks } from '../../../server/replies.js';
import { useApi } from '../../data.js';
import { evidenceUrl, queryOf } from '../../navigation.js';
import { Frame } from '../shell/frame.js';
import { Neighbours } from './run-links.js';
import { Scripts } from '../../../publish/components/scripts.js';
import { PageRequest } from './page-request.js';
import { Treemap } from './treemap.js';

export function PageView({ id, query }: { id: number; query: URLSearchParams }): VNode {
  const { data, error } = useApi<PageOfRun>(
    `/api/runs/${id}/page?${query}`,
    ({ type, runId }) => runId === id && (type === 'amended' || type === 'progress'),
  );
  const links = useApi<RunLinks>(`/api/runs/${id}/links?${query}`).data;
  if (!data || !links) return <Frame trail={[[`Run ${id}`, `/runs/${id}`]]} error={error} />;
  const { site, page, base, candidate } = data;
  const request = (kind: PageOfRun['requests'][number]['kind']): VNode => (
    <PageRequest kind={kind} path={`/api/runs/${id}/${kind}?${query}`} data={data} />
  );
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
      <FileStem.Provider
        value={`${site} run ${id} ${placeOf(page) === '/' ? 'home' : placeOf(page)} ${page.profile}`}
      >
        <PageDetails detail={data} evidenceUrl={evidenceUrl} level={2}>
          {!isJourney(page) && <Scripts detail={data} Picture={Treemap} action={request('scripts')} />}
        </PageDetails>
      </FileStem.Provider>
    </Frame>
  );
}
