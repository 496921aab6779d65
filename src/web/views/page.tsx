import type { VNode } from 'preact';
import { outcomeOf } from '../../model/report.js';
import { describeRegressions } from '../../model/text/describe.js';
import { Commit, Status, toneOf } from '../../publish/components/basics.js';
import { PageDetails } from '../../publish/components/page-details.js';
import type { PageOfRun } from '../../server/replies.js';
import { useApi } from '../data.js';
import { queryOf } from '../navigation.js';
import { Frame } from './frame.js';

export function PageView({ id, query }: { id: number; query: URLSearchParams }): VNode {
  const { data, error } = useApi<PageOfRun>(`/api/runs/${id}/page?${query}`, () => false);
  if (!data) return <Frame trail={[[`Run ${id}`, `/runs/${id}`]]} error={error} />;
  const { site, page, base, candidate } = data;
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
                Not timed in this run: it does the same work as when it was last timed. The sizes are today's.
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
        </div>
      </div>
      <PageDetails detail={data} evidenceUrl={(hash) => `/api/evidence/${hash}`} level={2} />
    </Frame>
  );
}
