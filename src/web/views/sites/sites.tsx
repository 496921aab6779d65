import type { VNode } from 'preact';
import { metricOf } from '../../../model/metrics.js';
import { RATINGS, type SiteVital } from '../../../model/rating.js';
import { formatMetric } from '../../../model/text/format.js';
import { CommitUrlPrefix, percent, toneOf } from '../../../publish/components/basics.js';
import type { SiteOverview } from '../../../server/replies.js';
import { sum } from '../../../util/math.js';
import { plural } from '../../../util/words.js';
import { useApi } from '../../data.js';
import { pagesOfRun } from '../../navigation.js';
import { Frame } from '../shell/frame.js';
import { SiteCard } from './site-card.js';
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
        <CommitUrlPrefix.Provider key={site.name} value={site.commitUrlPrefix}>
          <SiteCard site={site} level={2}>
            <Vitals site={site} />
          </SiteCard>
        </CommitUrlPrefix.Provider>
      ))}
      {data && <Workers />}
    </Frame>
  );
}

function Vitals({ site: { lastAudit, trend } }: { site: SiteOverview }): VNode | null {
  if (!lastAudit) return null;
  return (
    <div class="site-vitals">
      {lastAudit.vitals.map((vital) => (
        <WorstPage vital={vital} runId={lastAudit.id} />
      ))}
      <Trend trend={trend} />
    </div>
  );
}

/** A vital's highest value, and how the site's pages are rated by it. */
function WorstPage({ vital: { name, worst, pages }, runId }: { vital: SiteVital; runId: number }): VNode {
  const total = sum(Object.values(pages));
  return (
    <a class="plain-link" href={pagesOfRun(runId)(worst)} title={worst.path}>
      <small>Worst {metricOf(name).label}</small>
      <strong>{formatMetric(name, worst.value)}</strong>
      <span class="ratings">
        {RATINGS.map((rating) => (
          <i class={toneOf(rating)} style={{ width: percent(pages[rating] / total) }} />
        ))}
      </span>
      <small>
        {pages.good} of {total} good{pages.poor > 0 && `, ${pages.poor} poor`}
      </small>
    </a>
  );
}

function Trend({ trend }: { trend: SiteOverview['trend'] }): VNode | null {
  const points = trend.flatMap(({ slowestLcp, verdict }) =>
    slowestLcp === null ? [] : [{ value: slowestLcp, verdict }],
  );
  if (points.length < 2) return null;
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
      <figcaption>Worst LCP over {plural(points.length, 'run')}</figcaption>
    </figure>
  );
}
