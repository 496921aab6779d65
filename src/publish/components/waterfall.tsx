import type { VNode } from 'preact';
import { useContext } from 'preact/hooks';
import { matchResources } from '../../judge/causes/match-resources.js';
import { isTimed, lcpOf, type Side } from '../../model/detail.js';
import { RESOURCE_TYPES } from '../../model/metrics.js';
import type { Resource } from '../../model/sample.js';
import { formatBytes, formatMs } from '../../model/text/format.js';
import { Legend, percent, Scroller, SideNames } from './basics.js';
import { formatTick, roundTicks } from './ticks.js';

const MAX_ROWS = 150;
const MAX_TICKS = 6;

/** Each request of a load as a bar on a time axis, with the baseline's as an outline above it, and a line at each LCP. */
export function Waterfall({ base, candidate }: { base: Side | null; candidate: Side }): VNode {
  const [before] = useContext(SideNames);
  const resources = candidate.resources.slice(0, MAX_ROWS);
  const matches = matchResources(base?.resources ?? [], resources);
  const [baseLcp, lcp] = [base ? lcpOf(base) : 0, lcpOf(candidate)];
  const ends = [...resources, ...matches.values()].map(({ startMs, endMs }) => endMs ?? startMs);
  const ticks = roundTicks(Math.max(lcp, baseLcp, 10, ...ends), MAX_TICKS);
  const end = ticks.at(-1) ?? 1;
  const bar = (kind: string, startMs: number, endMs: number | null): VNode => (
    <i
      class={kind}
      style={{ left: percent(startMs / end), width: percent(((endMs ?? end) - startMs) / end) }}
      title={`${formatMs(startMs)} to ${endMs === null ? 'the end' : formatMs(endMs)}`}
    />
  );
  return (
    <>
      <Legend
        items={[
          ...RESOURCE_TYPES.filter((type) => resources.some((one) => one.type === type)).map(
            (type) => [type, type] as const,
          ),
          resources.some(({ connectMs }) => connectMs) && ['connecting', 'DNS, TCP and TLS'],
          lcp > 0 && ['line lcp', 'LCP'],
          base !== null && ['before', before],
          baseLcp > 0 && ['line', `${before}'s LCP`],
        ]}
      />
      <Scroller label="Requests">
        <table class="waterfall folding" style={{ '--tick': percent(1 / (ticks.length - 1)) }}>
          <thead>
            <tr>
              <th>Request</th>
              <th class="number">Size</th>
              <th class="number">Done</th>
              <th class="axis">
                <div>
                  {ticks.map((tick) => (
                    <span style={{ left: percent(tick / end) }}>{formatTick(tick)}</span>
                  ))}
                </div>
              </th>
            </tr>
          </thead>
          <tbody>
            {resources.map((resource) => {
              const { url, type, transferBytes, startMs, endMs, connectMs } = resource;
              const was = matches.get(resource);
              return (
                <tr>
                  <td class="name" title={url}>
                    <Address url={url} /> <small>{tagsOf(resource, candidate).join(', ')}</small>
                  </td>
                  <td class="number">{formatBytes(transferBytes)}</td>
                  <td class="number">{endMs === null ? '–' : formatMs(endMs)}</td>
                  <td class="track">
                    <div>
                      {was && bar('before', was.startMs, was.endMs)}
                      {bar(`request ${type}`, startMs, endMs)}
                      {connectMs && bar('connecting', startMs, startMs + connectMs)}
                      {baseLcp > 0 && <b style={{ left: percent(baseLcp / end) }} />}
                      {lcp > 0 && <b class="lcp" style={{ left: percent(lcp / end) }} />}
                    </div>
                  </td>
                </tr>
              );
            })}
          </tbody>
        </table>
        {candidate.resources.length > MAX_ROWS && <p>and {candidate.resources.length - MAX_ROWS} more</p>}
      </Scroller>
      {[base, candidate].some((side) => side && !isTimed(side)) && (
        <p class="quiet">A page that was not timed has its probe's times, which are simulated.</p>
      )}
    </>
  );
}

/** Where room is short, the folders give way before the file's name does. */
function Address({ url }: { url: string }): VNode {
  const [folders = ''] = /^[^?#]*\/(?=[^?#])/.exec(url) ?? [];
  return (
    <span class="address">
      <span class="quiet">{folders}</span>
      <span>{url.slice(folders.length)}</span>
    </span>
  );
}

function tagsOf({ url, renderBlocking, hint, connectMs, outcome }: Resource, { lcp }: Side): string[] {
  return [
    renderBlocking && 'blocking',
    url === lcp?.url && 'LCP',
    hint === 'prefetch' && hint,
    connectMs && `${formatMs(connectMs)} to connect`,
    outcome !== 'ok' && outcome,
  ].filter((tag) => typeof tag === 'string');
}
