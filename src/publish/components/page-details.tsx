import type { VNode } from 'preact';
import { sum } from '../../math.js';
import type { PageDetail, Side } from '../../model/detail.js';
import { LCP_PART_NAMES, LCP_PARTS } from '../../model/metrics.js';
import type { Evidence } from '../../model/report.js';
import type { Screenshot } from '../../model/sample.js';
import { describeCause, problemsOf } from '../../model/text/describe.js';
import { formatMs } from '../../model/text/format.js';
import { ListSection, percent, Scroller, Section } from './basics.js';
import { MetricCards } from './metric-cards.js';
import { ResourceDiff, Waterfall } from './requests.js';

/** The address of a file in the evidence folder; undefined if it is not at hand. */
type PictureOf = (hash: string) => string | undefined;
type Named = [label: string, side: Side];

export function PageDetails({
  detail,
  pictureOf,
  level,
}: {
  detail: PageDetail;
  pictureOf: PictureOf;
  level: number;
}): VNode {
  const { page, base, candidate } = detail;
  const sides = Object.entries({ Baseline: base, 'This run': candidate }).filter(
    (entry): entry is Named => entry[1] !== null,
  );
  const causes = page.comparison?.causes.map(describeCause) ?? [];
  const notes = [
    ...problemsOf({ ...page, comparison: null }),
    ...page.warnings.map(({ message }) => message),
  ];
  return (
    <>
      <ListSection title="Likely causes" level={level} items={causes} ranked />
      <ListSection title={page.error ? 'What went wrong' : 'Notes'} level={level} items={notes} />
      {page.evidence && (
        <Section title="Evidence" level={level}>
          <Kept evidence={page.evidence} pictureOf={pictureOf} />
        </Section>
      )}
      {candidate && (
        <>
          <MetricCards detail={detail} />
          <Section title="Largest contentful paint" level={level}>
            <div class="beside">
              <div class="shots">
                {sides.map(([label, side]) => (
                  <Shot
                    label={label}
                    shot={side.screenshot}
                    caption={side.lcp?.element}
                    pictureOf={pictureOf}
                  />
                ))}
              </div>
              <Parts sides={sides} />
            </div>
          </Section>
          {base && (
            <Section title="Changed files" level={level}>
              <ResourceDiff base={base} candidate={candidate} />
            </Section>
          )}
          <Section title="Requests" level={level}>
            <Waterfall base={base} candidate={candidate} />
          </Section>
        </>
      )}
    </>
  );
}

function Shot({
  label,
  shot,
  caption,
  pictureOf,
}: {
  label: string;
  shot: Screenshot | null;
  caption?: string | undefined;
  pictureOf: PictureOf;
}): VNode | null {
  const source = shot && pictureOf(shot.hash);
  if (!source) return null;
  const [left, top, width, height] = shot.lcpBox?.map(percent) ?? [];
  return (
    <figure>
      <div class="shot">
        <img src={source} alt={`The page: ${label}`} />
        {shot.lcpBox && <span style={{ left, top, width, height }} />}
      </div>
      <figcaption>
        {label} {caption && <code>{caption}</code>}
      </figcaption>
    </figure>
  );
}

function Parts({ sides }: { sides: Named[] }): VNode {
  const totalOf = ({ lcp }: Side): number => sum(Object.values(lcp?.parts ?? {}));
  const longest = Math.max(1, ...sides.map(([, side]) => totalOf(side)));
  return (
    <div>
      {sides.map(([label, side]) => (
        <div class="stack">
          <span>{label}</span>
          <div aria-hidden="true">
            {LCP_PART_NAMES.map((part) => (
              <i class={part} style={{ width: percent((side.lcp?.parts[part] ?? 0) / longest) }} />
            ))}
          </div>
        </div>
      ))}
      <table>
        <thead>
          <tr>
            <th>Part</th>
            {sides.map(([label]) => (
              <th class="number">{label}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {LCP_PART_NAMES.map((part) => (
            <tr>
              <td>
                <i class={`swatch ${part}`} /> {LCP_PARTS[part]}
              </td>
              {sides.map(([, { lcp }]) => (
                <td class="number">{lcp ? formatMs(lcp.parts[part]) : '–'}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function Kept({
  evidence: { screenshot, html, console, failedRequests },
  pictureOf,
}: {
  evidence: Evidence;
  pictureOf: PictureOf;
}): VNode {
  const source = html && pictureOf(html);
  const lines = [
    ...console.map((text) => `Console: ${text}`),
    ...failedRequests.map(({ url, reason }) => `${url}: ${reason}`),
  ];
  return (
    <div class="beside">
      <div class="shots">
        <Shot
          label="When it failed"
          shot={screenshot === null ? null : { hash: screenshot, lcpBox: null }}
          pictureOf={pictureOf}
        />
      </div>
      <div>
        {lines.length > 0 && (
          <Scroller label="Console errors and failed requests">
            <pre>{lines.join('\n')}</pre>
          </Scroller>
        )}
        {source && (
          <p>
            <a href={source}>The page's HTML</a>
          </p>
        )}
      </div>
    </div>
  );
}
