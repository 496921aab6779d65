import type { VNode } from 'preact';
import { formatMs } from '../../model/text/format.js';
import { Commit, Status, toneOf, When } from '../../publish/components/basics.js';
import type { SiteOverview } from '../../server/replies.js';
import { useApi } from '../data.js';
import { ActiveRuns, Frame } from './frame.js';
import { Workers } from './workers.js';

export function useSites(): ReturnType<typeof useApi<{ sites: SiteOverview[] }>> {
  return useApi('/api/sites', ({ type }) => type !== 'log');
}

export function SitesView(): VNode {
  const { data, error } = useSites();
  return (
    <Frame trail={[]} error={error}>
      <h1>Sites</h1>
      {data?.sites.map((site) => (
        <SiteCard key={site.name} site={site} />
      ))}
      {data && <Workers />}
    </Frame>
  );
}

function SiteCard({ site: { name, lastRun, active, reachable, trend } }: { site: SiteOverview }): VNode {
  return (
    <article class={`banner ${lastRun ? toneOf(lastRun.standing) : 'plain'}`}>
      <div>
        <h2>
          <a href={`/sites/${name}`}>{name}</a> {lastRun && <Status of={lastRun.standing} />}{' '}
          {lastRun?.accepted && <Status of="accepted" />}
        </h2>
        {lastRun ? (
          <>
            <p class="lead">
              <a href={`/runs/${lastRun.id}`}>{lastRun.headline}</a>
            </p>
            <ul class="facts">
              {lastRun.commit && (
                <li>
                  <Commit sha={lastRun.commit} subject={lastRun.subject} />
                </li>
              )}
              <li>
                <When at={lastRun.finishedAt} />
              </li>
            </ul>
          </>
        ) : (
          <p class="lead">
            No run has finished yet. The first one that passes becomes the baseline, and each change after it
            is compared with that.
          </p>
        )}
        {reachable === false && (
          <p>
            <Status of="error" /> The repository cannot be reached.
          </p>
        )}
        <ActiveRuns runs={active} />
      </div>
      <Trend trend={trend} />
    </article>
  );
}

function Trend({ trend }: { trend: SiteOverview['trend'] }): VNode | null {
  const points = trend.flatMap(({ slowestLcp, verdict }) =>
    slowestLcp === null ? [] : [{ value: slowestLcp, verdict }],
  );
  const last = points.at(-1);
  if (!last) return null;
  const top = Math.max(...points.map(({ value }) => value));
  const drawn = points.map(({ value, verdict }, index) => ({
    x: 174 - ((points.length - 1 - index) * 168) / Math.max(1, points.length - 1),
    y: 46 - (value / top) * 40,
    verdict,
  }));
  return (
    <figure class="trend">
      <svg viewBox="0 0 180 50" aria-hidden="true">
        <polyline points={drawn.map(({ x, y }) => `${x},${y}`).join(' ')} />
        {drawn.map(({ x, y, verdict }) =>
          verdict === 'fail' ? <path d={`M${x} ${y - 5}l5 9h-10z`} /> : <circle cx={x} cy={y} r="2.5" />,
        )}
      </svg>
      <figcaption>Slowest LCP: {formatMs(last.value)}</figcaption>
    </figure>
  );
}
