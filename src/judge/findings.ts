import { type Comparison, type Finding, leadMetric } from '../model/comparison.js';
import { metricOf } from '../model/metrics.js';
import type { PageReport } from '../model/report.js';
import { causeKey } from './causes/rank.js';

/** Groups the regressed pages by their first cause. The worst finding comes first. */
export function findingsOf(pages: readonly PageReport[]): Finding[] {
  const regressed = pages
    .flatMap(({ path, profile, name, comparison }) =>
      comparison?.result === 'regressed'
        ? [{ path, profile, name, comparison, lead: leadMetric(comparison) }]
        : [],
    )
    .sort((a, b) => severity(b) - severity(a));

  const findings = new Map<string, Finding>();
  for (const { path, profile, name, comparison, lead } of regressed) {
    const [cause = null] = comparison.causes;
    const creep = comparison.against === 'anchor';
    const key = `${creep ? 'creep ' : ''}${cause ? causeKey(cause) : 'unknown'}`;
    const finding = findings.get(key) ?? { key, cause, creep, pages: [], culprit: null, range: null };
    finding.pages.push({
      path,
      profile,
      ...(name && { name }),
      metric: lead?.[0] ?? null,
      delta: lead?.[1].delta ?? null,
    });
    findings.set(key, finding);
  }
  return [...findings.values()];
}

/** A page that broke comes before any that is only slower. One that was inferred without timings comes last. */
function severity({
  comparison,
  lead,
}: {
  comparison: Comparison;
  lead: ReturnType<typeof leadMetric>;
}): number {
  if (!lead && comparison.inferredFrom !== undefined) return 0;
  return lead ? lead[1].delta / metricOf(lead[0]).good : Number.MAX_VALUE;
}
