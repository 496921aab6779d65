import type { VNode } from 'preact';
import type { Growth } from '../../model/growth.js';
import type { Report } from '../../model/report.js';
import { describeContents } from '../../model/text/describe.js';
import { formatBytes } from '../../model/text/format.js';
import { describeGrowth } from '../../model/text/growth.js';
import { plural } from '../../util/words.js';
import { hasSeveralProfiles, PageName, Section, type LinkTo } from './basics.js';

const MAX_GROWTHS = 10;
const MAX_OPEN = 8;
const MAX_LISTED = 200;

export function Growths({ report, linkTo }: { report: Report; linkTo: LinkTo }): VNode | null {
  const { growth = [], pages } = report;
  if (growth.length === 0) return null;
  const withProfile = hasSeveralProfiles(pages);
  return (
    <Section title="What grew" aside={<span class="quiet">These pages have not regressed</span>}>
      {growth.slice(0, MAX_GROWTHS).map((one) => (
        <GrowthCard growth={one} {...{ linkTo, withProfile }} />
      ))}
      {growth.length > MAX_GROWTHS && <p class="quiet">and {growth.length - MAX_GROWTHS} more</p>}
    </Section>
  );
}

function GrowthCard({ growth, ...naming }: { growth: Growth; linkTo: LinkTo; withProfile: boolean }): VNode {
  const { url, pages, waitingPages } = growth;
  const facts = Object.entries({
    'Mostly in': url !== null && <code>{url}</code>,
    From: describeContents(growth),
    'Also on': waitingPages !== undefined && plural(waitingPages, 'unchecked page'),
  }).filter(([, fact]) => fact);
  return (
    <article class="finding">
      <h3>{describeGrowth({ ...growth, modules: [] }).replace(/^./, (letter) => letter.toUpperCase())}</h3>
      {facts.length > 0 && (
        <dl>
          {facts.map(([term, fact]) => (
            <>
              <dt>{term}</dt>
              <dd>{fact}</dd>
            </>
          ))}
        </dl>
      )}
      <div class="affected">
        <details open={pages.length <= MAX_OPEN}>
          <summary>Before and after, by page</summary>
          <ul class="facts">
            {pages.slice(0, MAX_LISTED).map((page) => (
              <li>
                <PageName page={page} {...naming} />{' '}
                <span class="quiet">
                  {formatBytes(page.baseBytes)} to {formatBytes(page.baseBytes + page.deltaBytes)}
                </span>
              </li>
            ))}
            {pages.length > MAX_LISTED && <li>and {pages.length - MAX_LISTED} more</li>}
          </ul>
        </details>
      </div>
    </article>
  );
}
