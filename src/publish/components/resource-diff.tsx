import type { VNode } from 'preact';
import { useContext } from 'preact/hooks';
import { matchResources } from '../../judge/causes/match-resources.js';
import { BYTES_OF_NOISE } from '../../judge/causes/resource-causes.js';
import type { Side } from '../../model/detail.js';
import type { Resource } from '../../model/sample.js';
import { formatBytes, formatGrowth } from '../../model/text/format.js';
import { Scroller, SideNames } from './basics.js';

const MAX_ROWS = 150;

export function ResourceDiff({ base, candidate }: { base: Side; candidate: Side }): VNode {
  const [before, after] = useContext(SideNames);
  const matches = matchResources(base.resources, candidate.resources);
  const kept = new Set(matches.values());
  const rows = [
    ...candidate.resources.map((now) => ({ url: now.url, was: matches.get(now), now })),
    ...base.resources.filter((was) => !kept.has(was)).map((was) => ({ url: was.url, was, now: undefined })),
  ]
    .map((row) => ({
      ...row,
      what: changeOf(row.was, row.now),
      delta: (row.now?.transferBytes ?? 0) - (row.was?.transferBytes ?? 0),
    }))
    .filter(({ what }) => what !== null)
    .sort((a, b) => b.delta - a.delta);
  if (rows.length === 0) return <p class="quiet">The page loads the same files.</p>;
  const size = (resource: Resource | undefined): string =>
    resource ? formatBytes(resource.transferBytes) : '–';
  return (
    <Scroller label="Changed files">
      <table class="folding">
        <thead>
          <tr>
            <th>File</th>
            <th>What</th>
            <th class="number">{before}</th>
            <th class="number">{after}</th>
            <th class="number">Change</th>
          </tr>
        </thead>
        <tbody>
          {rows.slice(0, MAX_ROWS).map(({ url, was, now, what, delta }) => (
            <tr>
              <td class="name">{url}</td>
              <td>{what}</td>
              <td class="number" data-label="from">
                {size(was)}
              </td>
              <td class="number" data-label="to">
                {size(now)}
              </td>
              <td class="number">
                <strong>{formatGrowth(delta)}</strong>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}

function changeOf(was: Resource | undefined, now: Resource | undefined): string | null {
  if (!was || !now) return was ? 'removed' : 'added';
  if (now.outcome !== was.outcome) return `now ${now.outcome}`;
  if (now.renderBlocking !== was.renderBlocking)
    return now.renderBlocking ? 'now blocking' : 'no longer blocking';
  const growth = now.transferBytes - was.transferBytes;
  if (Math.abs(growth) > BYTES_OF_NOISE) return growth > 0 ? 'grew' : 'shrank';
  return now.hash === was.hash ? null : 'changed';
}
