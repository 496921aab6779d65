import type { VNode } from 'preact';
import { pagesAndJourneys, type Report } from '../../../model/report.js';
import { PageTable } from '../../../publish/components/page-table.js';
import type { History } from '../../../server/replies.js';
import { useApi, useLatest } from '../../data.js';
import { navigate, pageIn, pagesOfRun, queryOf } from '../../navigation.js';
import { Attention } from './attention.js';
import { rangeIn } from '../trends/date-range.js';
import { Action } from '../shell/action.js';
import { Frame } from '../shell/frame.js';
import { RunTable, type RunList } from './run-table.js';
import { SiteCard } from './site-card.js';
import { useSites } from './sites.js';
import { BuildTrends, Trends } from '../trends/trends.js';

const ROWS = 10;
const SECTIONS = { trends: 'Over time', pages: 'Pages', runs: 'Runs' };

export function SiteView({ name, query }: { name: string; query: URLSearchParams }): VNode {
  const site = useSites().data?.sites.find((candidate) => candidate.name === name);
  const before = query.get('before');
  const runs = useApi<RunList>(`/api/sites/${name}/runs?limit=${ROWS}${before ? `&before=${before}` : ''}`);
  const page = pageIn(query);
  const asked = new URLSearchParams([
    ...new URLSearchParams(page && queryOf(page)),
    ...Object.entries(rangeIn(query)),
  ]);
  const values = useApi<History>(`/api/sites/${name}/history?${asked}`);
  const audit = useApi<Report | null>(`/api/sites/${name}/latest`).data;
  const [list, history] = [useLatest(runs.data), useLatest(values.data)];
  const error = runs.error ?? values.error;
  // All at once, so that nothing moves when the next part arrives.
  if (error || !site || !list || !history || audit === undefined)
    return <Frame trail={[[name]]} error={error} />;
  const sections = audit && (
    <nav aria-label="Sections" class="tools">
      {Object.entries(SECTIONS).map(([id, title]) => (
        <a href={`#${id}`}>{title}</a>
      ))}
    </nav>
  );
  return (
    <Frame trail={[[name]]} commitUrlPrefix={site.commitUrlPrefix} tools={sections}>
      <SiteCard site={site} level={1}>
        <Action path={`/api/sites/${name}/runs`} onDone={({ id }) => navigate(`/runs/${id}`)}>
          Run now
        </Action>
      </SiteCard>
      {audit && (
        <>
          <Attention audit={audit} />
          <Trends site={name} pages={pagesAndJourneys(audit)} history={history} query={query} />
          <PageTable pages={audit.pages} linkTo={pagesOfRun(audit.id)} initialRows={ROWS} />
          <PageTable title="Journey" pages={audit.journeys ?? []} linkTo={pagesOfRun(audit.id)} />
        </>
      )}
      {(list.runs.length > 0 || before) && <RunTable list={list} isNewest={!before} />}
      <BuildTrends history={history} />
    </Frame>
  );
}
