import type { VNode } from 'preact';
import { unpairedValues } from '../../../judge/before-and-after.js';
import { metricOf, type MetricName } from '../../../model/metrics.js';
import {
  isJourney,
  keyOf,
  metricsShown,
  placeOf,
  type PageReport,
  type Report,
} from '../../../model/report.js';
import { formatBytes, formatChange, formatGrowth, formatMetric } from '../../../model/text/format.js';
import {
  hasSeveralProfiles,
  ListSection,
  PageName,
  Scroller,
  Section,
  type LinkTo,
} from '../../../publish/components/basics.js';
import { listSome } from '../../../util/words.js';
import { describeJourney } from '../../../model/text/describe.js';
import { useViewState } from '../../../publish/components/view-state.js';

const ROWS = 50;

interface Column {
  title: string;
  valueOf: (page: PageReport) => number | undefined;
  format: (value: number) => string;
  formatDifference: (from: number, to: number) => string;
}

const SIZE: Column = {
  title: 'Size',
  valueOf: ({ transferBytes }) => transferBytes?.total,
  format: formatBytes,
  formatDifference: (from, to) => formatGrowth(to - from),
};

function columnOf(name: MetricName): Column {
  return {
    title: metricOf(name).label,
    valueOf: ({ metrics }) => metrics[name]?.median,
    format: (value) => formatMetric(name, value),
    formatDifference: (from, to) => formatChange(name, unpairedValues(name, from, to).delta),
  };
}

/** The pages that two runs share, by how much one column differs, and then those that only one has. */
export function CompareTable({
  subject,
  before,
  after,
  linkTo,
}: {
  subject: 'Page' | 'Journey';
  before: Report;
  after: Report;
  linkTo: LinkTo;
}): VNode | null {
  const [sortedBy, sortBy] = useViewState(`${subject} order`, SIZE.title);
  const [shown, setShown] = useViewState(`${subject} rows`, ROWS);
  const listOf = (run: Report): PageReport[] => (subject === 'Page' ? run.pages : (run.journeys ?? []));
  const all = [before, after].flatMap(listOf);
  if (all.length === 0) return null;
  const columns = [...metricsShown(all).map(columnOf), SIZE];
  const { valueOf } = columns.find(({ title }) => title === sortedBy) ?? SIZE;
  const earlier = new Map(listOf(before).map((page) => [keyOf(page), page]));
  const rows = listOf(after)
    .flatMap((now) => {
      const was = earlier.get(keyOf(now));
      return was
        ? { was, now, difference: Math.abs((valueOf(now) ?? NaN) - (valueOf(was) ?? NaN)) || 0 }
        : [];
    })
    .sort((a, b) => b.difference - a.difference);
  const shared = new Set(rows.map(({ now }) => keyOf(now)));
  const withProfile = hasSeveralProfiles(all);
  const unshared = [before, after].flatMap((run) => {
    const own = listOf(run).filter((page) => !shared.has(keyOf(page)));
    const names = own.map((page) => (withProfile ? `${placeOf(page)} (${page.profile})` : placeOf(page)));
    return own.length > 0 ? `Run ${run.id}: ${listSome(names, 10)}` : [];
  });
  return (
    <>
      <Section title={`${subject}s in both (${rows.length.toLocaleString('en-US')})`}>
        <Scroller label={`${subject}s in both runs`}>
          <table class="folding compared">
            <thead>
              <tr>
                <th>{subject}</th>
                {columns.map(({ title }) => (
                  <th class="number" aria-sort={title === sortedBy ? 'descending' : undefined}>
                    <button onClick={() => sortBy(title)}>{title}</button>
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>
              {rows.slice(0, shown).map(({ was, now }) => (
                <tr key={keyOf(now)}>
                  <td class="name">
                    <PageName page={now} linkTo={linkTo} withProfile={withProfile} />{' '}
                    {isJourney(now) && <small>{describeJourney(now)}</small>}
                  </td>
                  {columns.map((column) => (
                    <td class="number" data-label={column.title}>
                      <Difference column={column} from={column.valueOf(was)} to={column.valueOf(now)} />
                    </td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
        </Scroller>
        <p class="quiet">A single value is the same in both, as when a page kept its timings.</p>
        {rows.length > shown && (
          <p>
            <button onClick={() => setShown(shown + 4 * ROWS)}>Show more</button>
          </p>
        )}
      </Section>
      <ListSection title={`${subject}s in only one`} items={unshared} />
    </>
  );
}

function Difference({
  column,
  from,
  to,
}: {
  column: Column;
  from: number | undefined;
  to: number | undefined;
}): VNode {
  const [was, now] = [from, to].map((value) => (value === undefined ? '–' : column.format(value)));
  if (was === now) return <span class="quiet">{now}</span>;
  return (
    <>
      {from !== undefined && to !== undefined && <span>{column.formatDifference(from, to)}</span>}
      <small>
        {was?.replace(' ms', '')} → {now}
      </small>
    </>
  );
}
