import type { Comparison, Finding, MetricComparison } from '../model/comparison.js';
import { METRIC_NAMES, METRICS, type MetricName } from '../model/metrics.js';
import type { PageReport, Report } from '../model/report.js';
import { causeKey } from './causes/rank.js';

/** Groups the regressed pages by their first cause. The worst finding comes first. */
export function findingsOf(pages: readonly PageReport[]): Finding[] {
  const regressed = pages
    .flatMap(({ path, profile, comparison }) =>
      comparison?.result === 'regressed' ? [{ path, profile, comparison, lead: leadMetric(comparison) }] : [],
    )
    .sort((a, b) => severity(b.lead) - severity(a.lead));

  const findings = new Map<string, Finding>();
  for (const { path, profile, comparison, lead } of regressed) {
    const [cause = null] = comparison.causes;
    const creep = comparison.against === 'anchor';
    const key = `${creep ? 'creep ' : ''}${cause ? causeKey(cause) : 'unknown'}`;
    const finding = findings.get(key) ?? { key, cause, creep, pages: [], culprit: null, range: null };
    finding.pages.push({ path, profile, metric: lead?.[0] ?? null, delta: lead?.[1].delta ?? null });
    findings.set(key, finding);
  }
  return [...findings.values()];
}

/** The metric that best stands for a comparison's result. */
export function leadMetric({ metrics, result }: Comparison): [MetricName, MetricComparison] | undefined {
  if (result === 'unchanged') return undefined;
  // The table's order puts LCP before FCP, which often moves with it.
  return METRIC_NAMES.flatMap((name): [MetricName, MetricComparison][] =>
    metrics[name]?.result === result ? [[name, metrics[name]]] : [],
  )[0];
}

/** A page that broke comes before any that is only slower. */
function severity(lead: [MetricName, MetricComparison] | undefined): number {
  return lead ? lead[1].delta / METRICS[lead[0]].good : Number.MAX_VALUE;
}

export function pagesOf(finding: Finding, { pages }: Pick<Report, 'pages'>): PageReport[] {
  const byName = new Map(pages.map((page) => [`${page.profile} ${page.path}`, page]));
  return finding.pages.flatMap(({ path, profile }) => byName.get(`${profile} ${path}`) ?? []);
}

/** Whether a bisection could name its commit. Creep has no single one. */
export function isBisectable({ range, creep }: Finding): boolean {
  return range !== null && !creep;
}
