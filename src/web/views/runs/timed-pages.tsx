import type { VNode } from 'preact';
import { metricNamesIn, metricOf } from '../../../model/metrics.js';
import { RatingLegend, Scroller, Section, Vital } from '../../../publish/components/basics.js';
import type { RunSoFar } from '../../../server/replies.js';

const SHOWN_ROWS = 50;

/** The pages that a run has timed so far, the latest first. */
export function TimedPages({ pages }: { pages: RunSoFar['timedPages'] }): VNode | null {
  if (pages.length === 0) return null;
  const rows = pages.slice(-SHOWN_ROWS).reverse();
  const names = metricNamesIn(...rows.map(({ metrics }) => metrics)).filter((name) =>
    rows.some(({ metrics }) => metrics[name] !== undefined),
  );
  return (
    <Section title={`Timed so far (${pages.length.toLocaleString('en-US')})`}>
      <Scroller label="Pages timed so far">
        <table class="folding">
          <thead>
            <tr>
              <th>Page</th>
              {names.map((name) => (
                <th class="number">{metricOf(name).label}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map(({ path, profile, metrics }) => (
              <tr>
                <td class="name">
                  {path} <small>{profile}</small>
                </td>
                {names.map((name) => (
                  <td class="number" data-label={metricOf(name).label}>
                    <Vital name={name} value={metrics[name]} />
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
      <RatingLegend />
    </Section>
  );
}
