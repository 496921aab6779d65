import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { leadMetric } from '../../../model/comparison.js';
import { metricOf, RESOURCE_TYPES } from '../../../model/metrics.js';
import { isJourney, keyOf, metricsShown, placeOf, type PageReport } from '../../../model/report.js';
import { isFolded } from '../../../model/text/coverage.js';
import { formatBytes, formatMetric, formatSeconds } from '../../../model/text/format.js';
import { hasSeveralProfiles, Section, Vital } from '../../../publish/components/basics.js';
import { formatTick } from '../../../publish/components/ticks.js';
import type { History } from '../../../server/replies.js';
import { navigate, queryOf, withQuery } from '../../navigation.js';
import { Chart } from './chart.js';
import { DateRange, MAX_RUNS, rangeIn } from './date-range.js';
import { fileName } from '../../../util/words.js';

const BYTES = { format: formatBytes, unit: 'bytes' } as const;
const SECONDS = { format: formatSeconds, formatTick };
const BUILD_CHARTS = [
  ['Time', 'buildMs', SECONDS, 1000],
  ['CPU time', 'buildCpuMs', SECONDS, 1000],
  ['Memory', 'buildMemoryBytes', BYTES, 1024 * 1024],
  ['Output', 'outputBytes', BYTES, 1024],
] as const;

/** One page's chosen metric and its weight, over the main branch's runs. */
export function Trends({
  site,
  pages,
  history: { page: shown, runs },
  query,
}: {
  site: string;
  pages: readonly PageReport[];
  history: History;
  query: URLSearchParams;
}): VNode {
  const { comparison, name: journey } = pages.find((page) => shown && keyOf(page) === keyOf(shown)) ?? {};
  const names = metricsShown(pages.filter((page) => isJourney(page) === (journey !== undefined)));
  const metric =
    names.find((name) => name === query.get('metric')) ??
    (comparison && leadMetric(comparison)?.[0]) ??
    'lcp';
  const { label, unit, good } = metricOf(metric);
  const go = (changes: Record<string, string | null>): void =>
    navigate(withQuery(changes), { replace: true });
  const withProfile = hasSeveralProfiles(pages);
  const offered = pages.filter((page) => !isFolded(page) || (shown && keyOf(page) === keyOf(shown)));
  const csvQuery = new URLSearchParams([
    ...new URLSearchParams(shown ? queryOf(shown) : ''),
    ...Object.entries(rangeIn(query)).filter(([name]) => name !== 'limit'),
  ]);
  const controls = (
    <div class="controls">
      <select
        aria-label="The page that the charts show"
        value={shown ? queryOf(shown) : ''}
        onChange={(event) =>
          go({ name: null, ...Object.fromEntries(new URLSearchParams(event.currentTarget.value)) })
        }
      >
        {offered.map((page) => (
          <option value={queryOf(page)}>
            {placeOf(page)} {withProfile && `(${page.profile})`}
          </option>
        ))}
      </select>
      <DateRange query={query} />
      <a
        href={`/api/sites/${site}/history.csv?${csvQuery}`}
        download={fileName(`${site} history ${shown ? placeOf(shown) : ''}`, 'csv')}
      >
        CSV
      </a>
    </div>
  );
  return (
    <Section id="trends" title="Over time" aside={controls}>
      <div class="tabs" role="group" aria-label="The metric that the chart shows">
        {names.map((name) => (
          <button aria-pressed={name === metric} onClick={() => go({ metric: name })}>
            <small>{metricOf(name).label}</small>
            <Vital
              name={name}
              value={runs.findLast(({ page }) => page?.metrics[name])?.page?.metrics[name]?.median}
            />
          </button>
        ))}
      </div>
      {runs.length === 0 ? (
        <p>No run of the main branch finished in this time.</p>
      ) : (
        <div class="charts">
          <Chart
            title={label}
            runs={runs}
            valueOf={({ page }) => page?.metrics[metric]}
            format={(value) => formatMetric(metric, value)}
            formatTick={unit === 'ms' ? formatTick : String}
            minAxisMax={good / 2}
          />
          <Chart
            title="Page weight"
            runs={runs}
            valueOf={({ page }) =>
              page?.transferBytes
                ? { median: page.transferBytes.total, parts: page.transferBytes }
                : undefined
            }
            layers={RESOURCE_TYPES.filter((type) => runs.some(({ page }) => page?.transferBytes?.[type]))}
            minAxisMax={1024}
            {...BYTES}
          />
        </div>
      )}
      {runs.length === MAX_RUNS && <p class="quiet">These are the last {MAX_RUNS} runs of this time.</p>}
    </Section>
  );
}

/** Drawn only once it is opened. */
export function BuildTrends({ history: { runs } }: { history: History }): VNode | null {
  const [isOpen, setOpen] = useState(false);
  const charts = BUILD_CHARTS.filter(([, key]) => runs.some((run) => run[key] !== null));
  if (charts.length === 0) return null;
  return (
    <details class="card" onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        <h2>The build over time</h2>
      </summary>
      <div class="charts">
        {isOpen &&
          charts.map(([title, key, formats, minAxisMax]) => (
            <Chart
              {...{ title, runs, minAxisMax, ...formats }}
              valueOf={(run) => (run[key] === null ? undefined : { median: run[key] })}
            />
          ))}
      </div>
    </details>
  );
}
