import type { VNode } from 'preact';
import { describeShareChecked } from '../../../model/text/coverage.js';
import { Commit, Scroller, Section, Status, When } from '../../../publish/components/basics.js';
import type { RunSummary } from '../../../store/runs.js';
import { comparisonOf, navigate, withQuery } from '../../navigation.js';
import { orCancelled, standingResultOf } from '../../../model/run-result.js';
import { useViewState } from '../../../publish/components/view-state.js';

export interface RunList {
  runs: RunSummary[];
  nextBefore: number | null;
}

/** The runs that have ended. Any two can be ticked, also across pages of the list, and compared. */
export function RunTable({
  list: { runs, nextBefore },
  isNewest,
}: {
  list: RunList;
  isNewest: boolean;
}): VNode {
  const [ticked, setTicked] = useViewState<number[]>('ticked runs', []);
  const toggle = (id: number): void =>
    setTicked(ticked.includes(id) ? ticked.filter((other) => other !== id) : [...ticked.slice(-1), id]);
  const compare = (
    <button
      disabled={ticked.length < 2}
      onClick={() => navigate(comparisonOf(Math.min(...ticked), Math.max(...ticked)))}
    >
      {ticked.length < 2 ? 'Tick two to compare' : `Compare ${ticked.join(' and ')}`}
    </button>
  );
  return (
    <Section id="runs" title="Runs" aside={compare}>
      <Scroller label="Runs">
        <table class="folding runs">
          <thead>
            <tr>
              <th>Run</th>
              <th>Verdict</th>
              <th>Finished</th>
              <th>Commit</th>
              <th>Summary</th>
            </tr>
          </thead>
          <tbody>
            {runs.map((run) => {
              const {
                id,
                accepted,
                commit,
                subject,
                scope,
                branch,
                headline,
                finishedAt,
                pageCount,
                coverage,
              } = run;
              const standing = orCancelled(standingResultOf(run), run);
              return (
                <tr key={id}>
                  <td>
                    <input
                      type="checkbox"
                      aria-label={`Compare run ${id}`}
                      disabled={pageCount === 0}
                      checked={ticked.includes(id ?? 0)}
                      onChange={() => toggle(id ?? 0)}
                    />
                    <a href={`/runs/${id}`}>Run {id}</a>
                  </td>
                  <td>
                    {(!accepted || standing !== 'pass') && <Status of={standing} />}{' '}
                    {accepted && <Status of="accepted" />}
                    {Boolean(coverage?.unchecked) && <small> judged {describeShareChecked(coverage)}</small>}
                  </td>
                  <td class="quiet">
                    <When at={finishedAt} />
                  </td>
                  <td class="name">
                    {commit ? <Commit sha={commit} subject={subject} /> : '–'}{' '}
                    {scope !== 'main' && (
                      <small>
                        {scope} {branch}
                      </small>
                    )}
                  </td>
                  <td class="name quiet">{headline}</td>
                </tr>
              );
            })}
          </tbody>
        </table>
      </Scroller>
      <p class="downloads">
        {!isNewest && <a href={withQuery({ before: null })}>Newest runs</a>}
        {nextBefore !== null && <a href={withQuery({ before: String(nextBefore) })}>Older runs</a>}
      </p>
    </Section>
  );
}
