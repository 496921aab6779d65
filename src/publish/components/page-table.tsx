import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { metricOf, type MetricName } from '../../model/metrics.js';
import { ratingOf } from '../../model/rating.js';
import {
  byUrgency,
  isJourney,
  keyOf,
  metricsShown,
  outcomeOf,
  placeOf,
  type PageReport,
} from '../../model/report.js';
import { describeFolded, isFolded } from '../../model/text/coverage.js';
import { describeJourney, describeLead } from '../../model/text/describe.js';
import { formatBytes } from '../../model/text/format.js';
import {
  hasSeveralProfiles,
  PageName,
  RatingLegend,
  Scroller,
  Section,
  Status,
  Vital,
  When,
  type LinkTo,
} from './basics.js';
import { useViewState } from './view-state.js';

const INITIAL_ROWS = 50;

type Comparator = (a: PageReport, b: PageReport) => number;
const highestFirst =
  (valueOf: (page: PageReport) => number | undefined): Comparator =>
  (a, b) =>
    (valueOf(b) ?? -1) - (valueOf(a) ?? -1);

/** `fixed`: every row that is not folded, and no controls, for a file without scripts. */
export function PageTable({
  title: subject = 'Page',
  pages,
  linkTo,
  fixed = false,
  initialRows = INITIAL_ROWS,
}: {
  title?: 'Page' | 'Journey';
  initialRows?: number;
  pages: readonly PageReport[];
  linkTo: LinkTo;
  fixed?: boolean;
}): VNode | null {
  const [filter, setFilter] = useViewState(`${subject} filter`, '');
  const [sort, setSort] = useViewState(`${subject} order`, { title: 'Result', reversed: false });
  const [shown, setShown] = useViewState(`${subject} rows`, fixed ? Infinity : initialRows);
  const [isUnfolded, setUnfolded] = useViewState(`${subject} unfolded`, false);
  // A filter looks through the folded pages too.
  const folded = isUnfolded || filter !== '' ? '' : describeFolded(pages);
  const metrics = metricsShown(pages);
  const columns: { title: string; order: Comparator; numeric?: boolean }[] = [
    { title: subject, order: (a, b) => (placeOf(a) < placeOf(b) ? -1 : Number(placeOf(a) > placeOf(b))) },
    { title: 'Result', order: byUrgency },
    ...metrics.map((name) => ({
      title: metricOf(name).label,
      numeric: true,
      order: highestFirst((page) => page.metrics[name]?.median),
    })),
    { title: 'Size', numeric: true, order: highestFirst((page) => page.transferBytes?.total) },
  ];
  const rows = useMemo(() => {
    const order = columns.find(({ title }) => title === sort.title)?.order ?? byUrgency;
    const listed = folded ? pages.filter((page) => !isFolded(page)) : pages;
    const matching = listed.filter((page) =>
      `${placeOf(page)} ${page.profile} ${outcomeOf(page)}`.toLowerCase().includes(filter.toLowerCase()),
    );
    return matching.sort((a, b) => (sort.reversed ? order(b, a) : order(a, b)));
  }, [pages, filter, sort, folded]);
  if (pages.length === 0) return null;

  const withProfile = hasSeveralProfiles(pages);
  const hasSigns = rows
    .slice(0, shown)
    .some((page) =>
      metrics.some((name) => (ratingOf(name, page.metrics[name]?.median ?? 0) ?? 'good') !== 'good'),
    );
  const id = `${subject.toLowerCase()}s`;
  const search = (
    <input
      type="search"
      aria-label={`Filter the ${id}`}
      placeholder="Filter"
      value={filter}
      onInput={(event) => setFilter(event.currentTarget.value)}
    />
  );
  return (
    <Section id={id} title={`${subject}s (${rows.length.toLocaleString('en-US')})`} aside={!fixed && search}>
      <Scroller label={`${subject}s`}>
        <table class="folding">
          <thead>
            <tr>
              {columns.map(({ title, numeric = false }) => {
                const direction =
                  title !== sort.title ? undefined : numeric !== sort.reversed ? 'descending' : 'ascending';
                const choose = (): void =>
                  setSort({ title, reversed: title === sort.title && !sort.reversed });
                return (
                  <th class={numeric ? 'number' : ''} aria-sort={fixed ? undefined : direction}>
                    {fixed ? title : <button onClick={choose}>{title}</button>}
                  </th>
                );
              })}
            </tr>
          </thead>
          <tbody>
            {rows.slice(0, shown).map((page) => (
              <Row key={keyOf(page)} {...{ page, metrics, linkTo, withProfile }} />
            ))}
          </tbody>
        </table>
      </Scroller>
      {folded && (
        <p>
          {folded} {!fixed && <button onClick={() => setUnfolded(true)}>List them</button>}
        </p>
      )}
      <p class="quiet">Each value is the median of its loads. A result's change is judged on pairs.</p>
      {hasSigns && <RatingLegend />}
      {rows.length > shown && (
        <p>
          <button onClick={() => setShown(shown + 4 * INITIAL_ROWS)}>Show more</button>
        </p>
      )}
    </Section>
  );
}

function Row({
  page,
  metrics,
  ...naming
}: {
  page: PageReport;
  metrics: MetricName[];
  linkTo: LinkTo;
  withProfile: boolean;
}): VNode {
  return (
    <tr>
      <td class="name">
        <PageName page={page} {...naming} /> {isJourney(page) && <small>{describeJourney(page)}</small>}
      </td>
      <td class="result">
        <Status of={outcomeOf(page)} />{' '}
        {page.comparison?.inferredFrom ? (
          <small>{describeLead(page.comparison)}</small>
        ) : (
          describeLead(page.comparison)
        )}{' '}
        {page.status === 'reused' && (
          <small>
            {page.reusedBecause === 'equivalent' ? 'equivalent' : 'reused'}
            {page.timedAt && (
              <>
                , timed <When at={page.timedAt} format="day" />
              </>
            )}
          </small>
        )}
      </td>
      {metrics.map((name) => (
        <td class="number" data-label={metricOf(name).label}>
          <Vital name={name} value={page.metrics[name]?.median} />
        </td>
      ))}
      <td class="number">{page.transferBytes ? formatBytes(page.transferBytes.total) : '–'}</td>
    </tr>
  );
}
