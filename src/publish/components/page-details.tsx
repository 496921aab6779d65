import type { ComponentChildren, VNode } from 'preact';
import { useContext } from 'preact/hooks';
import { isTimed, lcpOf, type OtherBuild, type PageDetail } from '../../model/detail.js';
import { LCP_PART_NAMES, LCP_PARTS } from '../../model/metrics.js';
import type { Evidence } from '../../model/report.js';
import type { Screenshot } from '../../model/sample.js';
import { describeCause, describeInteraction, problemsOf } from '../../model/text/describe.js';
import { formatMs } from '../../model/text/format.js';
import { messagesOf } from '../../model/text/notes.js';
import { AdviceSection } from './advice.js';
import { ListSection, percent, Scroller, Section, SideNames, type EvidenceUrl } from './basics.js';
import { FilmstripSection } from './filmstrip.js';
import { MetricCards } from './metric-cards.js';
import { ResourceDiff } from './resource-diff.js';
import { BuildName, Sources, type LabelledSide } from './sources.js';
import { Waterfall } from './waterfall.js';

/** `children` go before the requests. */
export function PageDetails({
  detail,
  evidenceUrl,
  level,
  children,
}: {
  children?: ComponentChildren;
  detail: PageDetail;
  evidenceUrl: EvidenceUrl;
  level: number;
}): VNode {
  const { page, base, candidate } = detail;
  const [baseline, after] = useContext(SideNames);
  const before = page.comparison?.against === 'anchor' ? 'Anchor' : baseline;
  const sides = [
    [before, base],
    [after, candidate],
  ].filter((entry): entry is LabelledSide => entry[1] !== null);
  // The cards of a paired page show its pairs, and not the base's stored timings.
  const isPaired = Object.values(page.comparison?.metrics ?? {}).some((change) => change?.pairs);
  const sidesOnCards = sides.filter(([, side]) => !isPaired || side === candidate);
  const causes = page.comparison?.causes.map(describeCause) ?? [];
  return (
    <SideNames.Provider value={[before, after]}>
      {candidate && (
        <div class="notice sources">
          <Sources sides={sidesOnCards} />
        </div>
      )}
      {candidate && <MetricCards detail={detail} />}
      <ListSection title="Likely causes" level={level} items={causes} ranked />
      <ListSection title="What went wrong" level={level} items={problemsOf({ ...page, comparison: null })} />
      {page.evidence && (
        <Section title="Evidence" level={level}>
          <FailureEvidence evidence={page.evidence} evidenceUrl={evidenceUrl} />
        </Section>
      )}
      {candidate && (
        <>
          {page.advice && <AdviceSection advice={page.advice} level={level} />}
          {page.filmstrip && (
            <FilmstripSection filmstrip={page.filmstrip} evidenceUrl={evidenceUrl} level={level} />
          )}
          <Section title="Largest contentful paint" level={level}>
            <div class="beside">
              <div class="shots">
                {sides.map(([label, side]) => (
                  <ScreenshotFigure
                    label={label}
                    shot={side.screenshot}
                    build={side.timingsFrom}
                    caption={side.lcp?.element}
                    evidenceUrl={evidenceUrl}
                  />
                ))}
              </div>
              <LcpParts sides={sides} />
            </div>
          </Section>
          <ListSection
            title="Slowest interaction"
            level={level}
            items={page.inp ? describeInteraction(page.inp) : []}
          />
          {base && (
            <Section title="Changed files" level={level}>
              <ResourceDiff base={base} candidate={candidate} />
            </Section>
          )}
          {children}
          <Section title="Requests" level={level}>
            <Waterfall base={base} candidate={candidate} />
            <Sources sides={sides} />
          </Section>
        </>
      )}
      <ListSection title="Notes" level={level} items={messagesOf(page.warnings)} />
    </SideNames.Provider>
  );
}

function ScreenshotFigure({
  label,
  shot,
  build,
  caption,
  evidenceUrl,
}: {
  label: string;
  shot: Screenshot | null;
  build?: OtherBuild | null;
  caption?: string | undefined;
  evidenceUrl: EvidenceUrl;
}): VNode | null {
  const source = shot && evidenceUrl(shot.hash);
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
        {build && (
          <div>
            Picture from <BuildName build={build} />
          </div>
        )}
      </figcaption>
    </figure>
  );
}

function LcpParts({ sides }: { sides: LabelledSide[] }): VNode {
  const longest = Math.max(1, ...sides.map(([, side]) => lcpOf(side)));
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
          <tr>
            <td>LCP of this one load</td>
            {sides.map(([, side]) => (
              <td class="number">{side.lcp ? formatMs(lcpOf(side)) : '–'}</td>
            ))}
          </tr>
        </tbody>
      </table>
      <p class="quiet">
        These parts, and the requests below, are of the load with the median LCP. The card has the judged
        value.
        {sides.map(
          ([label, side]) =>
            !isTimed(side) && ` ${label} was not timed, and has its probe's simulated times.`,
        )}
      </p>
    </div>
  );
}

function FailureEvidence({
  evidence: { screenshot, html, console, failedRequests },
  evidenceUrl,
}: {
  evidence: Evidence;
  evidenceUrl: EvidenceUrl;
}): VNode {
  const source = html && evidenceUrl(html);
  const lines = [
    ...console.map((text) => `Console: ${text}`),
    ...failedRequests.map(({ url, reason }) => `${url}: ${reason}`),
  ];
  return (
    <div class="beside">
      <div class="shots">
        <ScreenshotFigure
          label="When it failed"
          shot={screenshot === null ? null : { hash: screenshot, lcpBox: null }}
          evidenceUrl={evidenceUrl}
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
