import type { VNode } from 'preact';
import { median } from '../../math.js';
import type { MetricComparison } from '../../model/comparison.js';
import type { PageDetail } from '../../model/detail.js';
import { METRIC_NAMES, METRICS, type MetricName } from '../../model/metrics.js';
import { formatChange, formatMetric } from '../../model/text/format.js';
import { plural } from '../../words.js';
import { percent, Status, toneOf, Vital } from './basics.js';

/** For each vital: every sample as a dot, the baseline's above this run's, and the interval of the change. */
export function MetricCards({ detail: { page, base } }: { detail: PageDetail }): VNode {
  const pairedPages = page.comparison?.pairedPages;
  return (
    <div class="metrics">
      {METRIC_NAMES.map((name) => {
        const summary = page.metrics[name];
        if (!summary) return null;
        const change = page.comparison?.metrics[name];
        // A group's pairs are of several pages.
        const pairs = (!pairedPages && change?.values) || [];
        const before = pairs.length > 0 ? pairs.map(([value]) => value) : (base?.samples[name] ?? []);
        const after = pairs.length > 0 ? pairs.map(([, value]) => value) : summary.samples;
        return (
          <article class="metric">
            <header>
              <abbr title={METRICS[name].title}>{METRICS[name].label}</abbr>
              {change && <Status of={change.result} />}
            </header>
            <p class="figure">
              <Vital name={name} value={summary.median} />
            </p>
            <Dots name={name} before={before} after={after} change={change} pairedPages={pairedPages} />
          </article>
        );
      })}
    </div>
  );
}

function Dots({
  name,
  before,
  after,
  change,
  pairedPages,
}: {
  name: MetricName;
  before: number[];
  after: number[];
  change: MetricComparison | undefined;
  pairedPages: string[] | undefined;
}): VNode {
  const { base = 0, low = null, high = null } = change ?? {};
  const interval = change && low !== null && high !== null ? { ...change, low, high } : null;
  const values = [
    ...before,
    ...after,
    ...(interval ? [base, base + interval.low, base + interval.high] : []),
  ];
  const [min, max] = [Math.min(...values), Math.max(...values)];
  // A scale that is never finer than a change that matters keeps noise from looking like one.
  const span = Math.max(max - min, METRICS[name].unit === 'ms' ? 100 : 0.04) * 1.15;
  const at = (value: number): number => 0.5 + (value - (min + max) / 2) / span;
  const row = (label: string, side: string, samples: number[]): VNode => (
    <div class="dots">
      <span>{label}</span>
      <div role="img" aria-label={samples.map((value) => formatMetric(name, value)).join(', ')}>
        {samples.map((value) => (
          <i class={side} style={{ left: percent(at(value)) }} title={formatMetric(name, value)} />
        ))}
      </div>
      <span>{formatMetric(name, median(samples))}</span>
    </div>
  );
  return (
    <>
      {before.length > 0 && row('Baseline', 'before', before)}
      {row('This run', 'after', after)}
      {interval && (
        <>
          <div class="dots">
            <span>Change</span>
            <div aria-hidden="true">
              <b style={{ left: percent(at(base)) }} />
              <u
                class={toneOf(interval.result)}
                style={{
                  left: percent(at(base + interval.low)),
                  width: percent((interval.high - interval.low) / span),
                }}
              />
            </div>
            <strong>{formatChange(name, interval.delta)}</strong>
          </div>
          <p class="quiet">
            {formatChange(name, interval.low).replace(' ms', '')} to {formatChange(name, interval.high)},{' '}
            {Math.round((interval.confidence ?? 0) * 100)}% confidence, {plural(interval.pairs, 'pair')}
            {pairedPages && ` of ${pairedPages.join(', ')}`}
          </p>
        </>
      )}
    </>
  );
}
