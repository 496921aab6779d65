import { h, type ComponentChildren, type VNode } from 'preact';
import { standingResultOf } from '../../../model/run-result.js';
import { Commit, Status, toneOf, When } from '../../../publish/components/basics.js';
import { CoverageBar } from '../../../publish/components/coverage.js';
import { BuildName } from '../../../publish/components/sources.js';
import type { SiteOverview } from '../../../server/replies.js';
import { evidenceUrl } from '../../navigation.js';
import { ActiveRuns } from '../shell/frame.js';

/** A site's picture and its last run. At level 1 it heads the site's own view. */
export function SiteCard({
  site: { name, lastRun, lastAudit, active, reachable },
  level,
  children,
}: {
  site: SiteOverview;
  level: 1 | 2;
  children: ComponentChildren;
}): VNode {
  const title = (
    <>
      {level === 1 ? name : <a href={`/sites/${name}`}>{name}</a>}{' '}
      {lastRun && <Status of={standingResultOf(lastRun)} />} {lastRun?.accepted && <Status of="accepted" />}
    </>
  );
  return (
    <article class={`banner site ${lastRun ? toneOf(standingResultOf(lastRun)) : 'plain'}`}>
      {lastAudit?.thumbnail && (
        <img class="thumbnail" src={evidenceUrl(lastAudit.thumbnail)} alt="" loading="lazy" />
      )}
      <div class="about">
        {h(`h${level}`, null, title)}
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
              {lastAudit && lastAudit.id !== lastRun.id && (
                <li>
                  The values are those of <a href={`/runs/${lastAudit.id}`}>run {lastAudit.id}</a>
                </li>
              )}
              {lastAudit?.thumbnailFrom && (
                <li>
                  Picture from <BuildName build={lastAudit.thumbnailFrom} />
                </li>
              )}
            </ul>
            <CoverageBar coverage={lastRun.coverage} />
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
      {children}
    </article>
  );
}
