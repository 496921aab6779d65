import type { VNode } from 'preact';
import type { Coverage } from '../../model/report.js';
import { EVIDENCE_KINDS, totalOf } from '../../model/text/coverage.js';
import { Legend, percent } from './basics.js';

/** How the build's pages were checked, as one bar. Nothing where no page was compared. */
export function CoverageBar({ coverage }: { coverage: Coverage | undefined }): VNode | null {
  if (!coverage || totalOf(coverage) === 0) return null;
  return (
    <div class="coverage">
      <div aria-hidden="true">
        {EVIDENCE_KINDS.map(
          (kind) =>
            coverage[kind] > 0 && (
              <i class={kind} style={{ width: percent(coverage[kind] / totalOf(coverage)) }} />
            ),
        )}
      </div>
      <Legend
        items={EVIDENCE_KINDS.map((kind) => [kind, `${coverage[kind].toLocaleString('en-US')} ${kind}`])}
      />
    </div>
  );
}
