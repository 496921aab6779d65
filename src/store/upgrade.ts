// Stored JSON may come from an earlier version. It is brought up to the current types here, as it is read,
// so that no other code has to know the older shapes.
import { type Cause, type Comparison, createCause, type Finding } from '../model/comparison.js';
import type { Measurement } from '../model/measurement.js';
import { byMetric, metricNamesIn, type ByMetric, type MetricName } from '../model/metrics.js';
import { withEachPage, type Report } from '../model/report.js';

/** A cause from before causes had structured fields. */
type TextCause = Pick<Cause, 'kind' | 'url' | 'deltaBytes' | 'text'>;

const REQUEST_THROTTLING = {
  code: 'request-throttling',
  message:
    'It was measured under "request" throttling, which has since been removed, so its timings cannot be set beside those of later runs.',
};

export function upgradeReport(report: Report): Report {
  return withEachPage(upgradeRun(report), (page) => ({
    ...page,
    ...(page.status === 'reused' && { reusedBecause: page.reusedBecause ?? 'identical' }),
    ...(page.takenOn &&
      (page.throttling ?? 'request') === 'request' && {
        throttling: 'request',
        warnings: [
          ...page.warnings.filter(({ code }) => code !== REQUEST_THROTTLING.code),
          REQUEST_THROTTLING,
        ],
      }),
    metrics: withAllMetrics(page.metrics),
    comparison: page.comparison && {
      ...upgradeComparison(page.comparison),
      // Before reports had coverage, an inferred change was the paired page's.
      ...(!report.coverage && page.comparison.inferredFrom && { metrics: {} }),
    },
  }));
}

export function upgradeRun<T extends { findings: Finding[]; probes?: number }>(run: T): T {
  const findings = run.findings.map((finding) => ({
    ...finding,
    cause: finding.cause && upgradeCause(finding.cause),
  }));
  return { ...run, findings, probes: run.probes ?? 0 };
}

export function upgradeComparison(comparison: Comparison): Comparison {
  return { ...comparison, causes: comparison.causes.map(upgradeCause) };
}

export function upgradeMeasurement(measurement: Measurement): Measurement {
  const samples = measurement.samples.map((sample) => ({
    ...sample,
    metrics: withAllMetrics(sample.metrics),
  }));
  return { ...measurement, samples };
}

/** A metric that did not exist yet reads as not reported. */
function withAllMetrics<T>(metrics: Partial<Record<MetricName, T | null>>): ByMetric<T | null> {
  return byMetric(metricNamesIn(metrics), (name) => metrics[name] ?? null);
}

/** The patterns match the texts as they were stored, and must not follow later changes of wording. */
function upgradeCause(cause: Cause | TextCause): Cause {
  if ('subject' in cause) return cause;
  const { kind, text } = cause;
  const [, shifted, score] = /^(.*) shifts, which adds ([\d.]+) to CLS$/s.exec(text) ?? [];
  const [, largest, previous] =
    /^the LCP element is now (.*?)(?:, (?:an|a lazy-loaded) image of [^;]*)?; it was (.*)$/s.exec(text) ?? [];
  const [, ms] = / ([\d,]+) ms(?: more| longer before LCP| later)?$/.exec(text) ?? [];
  return createCause({
    ...cause,
    subject: subjectOf(cause),
    element: shifted ?? largest ?? null,
    previous: previous ?? null,
    // Any other size is in the text only, and rounded.
    sizeBytes: kind === 'added' ? cause.deltaBytes : null,
    deltaMs: ms === undefined ? null : Number(ms.replaceAll(',', '')),
    deltaScore: score === undefined ? null : Number(score),
  });
}

function subjectOf({ kind, url, text }: TextCause): Cause['subject'] {
  if (kind === 'shift' || kind === 'lcp-element') return 'element';
  if (/^(new )?page's HTML/.test(text)) return 'html';
  if (text.startsWith('an inline script')) return 'inline-script';
  return url === null ? 'page' : 'file';
}
