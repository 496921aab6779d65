import type { VNode } from 'preact';
import { metricOf } from '../../model/metrics.js';
import { metricsShown, type PageReport, type Report } from '../../model/report.js';
import { formatBytes, formatMetric, formatSeconds } from '../../model/text/format.js';
import { Commit, Scroller, Section, Status, toneOf, When } from '../../publish/components/basics.js';
import { PageTable } from '../../publish/components/page-table.js';
import type { History } from '../../server/replies.js';
import type { RunSummary } from '../../store/runs.js';
import { useApi } from '../data.js';
import { navigate, pagesOfRun, queryOf } from '../navigation.js';
import { Chart } from './chart.js';
import { Action, ActiveRuns, Frame } from './frame.js';
import { useSites } from './sites.js';

const BUILD_CHARTS = [
  ['Build', 'buildMs', formatSeconds, 1000],
  ['Build CPU', 'buildCpuMs', formatSeconds, 1000],
  ['Build memory', 'buildMemoryBytes', formatBytes, 1024 * 1024],
  ['Output', 'outputBytes', formatBytes, 1024],
] as const;

export function SiteView({ name, query }: { name: string; query: URLSearchParams }): VNode {
  const site = useSites().data?.sites.find((candidate) => candidate.name === name);
  const before = query.get('before');
  const { data: list, error } = useApi<{ runs: RunSummary[]; nextBefore: number | null }>(
    `/api/sites/${name}/runs?limit=20${before ? `&before=${before}` : ''}`,
  );
  const asked = query.has('path')
    ? `?${queryOf({ path: query.get('path') ?? '', profile: query.get('profile') ?? '' })}`
    : '';
  const history = useApi<History>(`/api/sites/${name}/history${asked}`).data;
  const audit = useApi<Report | null>(`/api/sites/${name}/latest`).data;
  // All at once, so that nothing moves when the next part arrives.
  if (!site || !list || audit === undefined) return <Frame trail={[[name]]} error={error} />;
  const { lastRun, active } = site;
  return (
    <Frame trail={[[name]]}>
      <div class={`banner ${lastRun ? toneOf(lastRun.standing) : 'plain'}`}>
        <div>
          <h1>
            {name} {lastRun && <Status of={lastRun.standing} />}
          </h1>
          <p class="lead">
            {lastRun ? <a href={`/runs/${lastRun.id}`}>{lastRun.headline}</a> : 'No run has finished yet.'}
          </p>
          <ActiveRuns runs={active} />
        </div>
        <Action path={`/api/sites/${name}/runs`} onDone={({ id }) => navigate(`/runs/${id}`)}>
          Run now
        </Action>
      </div>
      {audit && <Charts name={name} pages={audit.pages} history={history} />}
      {audit && <PageTable pages={audit.pages} linkTo={pagesOfRun(audit.id)} />}
      {list.runs.length > 0 && (
        <Section
          title="Runs"
          aside={list.nextBefore && <a href={`/sites/${name}?before=${list.nextBefore}`}>Older runs</a>}
        >
          <Runs runs={list.runs} />
        </Section>
      )}
    </Frame>
  );
}

function Charts({
  name,
  pages,
  history,
}: {
  name: string;
  pages: readonly PageReport[];
  history: History | undefined;
}): VNode {
  const runs = history?.runs ?? [];
  const chooser = (
    <select
      aria-label="The page that the charts show"
      value={history?.page ? queryOf(history.page) : ''}
      onChange={(event) => navigate(`/sites/${name}?${event.currentTarget.value}`, { replace: true })}
    >
      {pages.map((page) => (
        <option value={queryOf(page)}>
          {page.path} ({page.profile})
        </option>
      ))}
    </select>
  );
  return (
    <Section title="Over commits" aside={chooser}>
      <div class="charts">
        {metricsShown(pages).map((metric) => (
          <Chart
            title={metricOf(metric).label}
            runs={runs}
            valueOf={({ page }) => page?.metrics[metric]}
            format={(value) => formatMetric(metric, value)}
            minAxisMax={metricOf(metric).good / 2}
          />
        ))}
        {BUILD_CHARTS.map(([title, key, format, minAxisMax]) => (
          <Chart
            title={title}
            runs={runs}
            valueOf={(run) => (run[key] === null ? undefined : { median: run[key] })}
            format={format}
            minAxisMax={minAxisMax}
          />
        ))}
      </div>
      <p class="quiet">Line: median. Band: lowest to highest load. Dashed: budget. ▲: regression.</p>
    </Section>
  );
}

function Runs({ runs }: { runs: readonly RunSummary[] }): VNode {
  return (
    <Scroller label="Runs">
      <table class="folding">
        <thead>
          <tr>
            <th>Run</th>
            <th>Verdict</th>
            <th>Commit</th>
            <th>Summary</th>
            <th>Finished</th>
          </tr>
        </thead>
        <tbody>
          {runs.map(({ id, verdict, accepted, commit, subject, scope, branch, headline, finishedAt }) => (
            <tr>
              <td>
                <a href={`/runs/${id}`}>Run {id}</a>
              </td>
              <td>
                <Status of={accepted ? 'accepted' : verdict} />
              </td>
              <td class="name">
                {commit ? <Commit sha={commit} subject={subject} /> : '–'}{' '}
                {scope !== 'main' && (
                  <small>
                    {scope} {branch}
                  </small>
                )}
              </td>
              <td class="name">{headline}</td>
              <td>
                <When at={finishedAt} />
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}
