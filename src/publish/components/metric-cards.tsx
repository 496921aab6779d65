import type { ComponentChildren, VNode } from 'preact';
import { useContext } from 'preact/hooks';
import { pairedValues, unpairedValues, type BeforeAndAfter } from '../../judge/before-and-after.js';
import type { MetricComparison } from '../../model/comparison.js';
import type { PageDetail } from '../../model/detail.js';
import { metricNamesIn, metricOf, type MetricName } from '../../model/metrics.js';
import { ratingOf } from '../../model/rating.js';
import { describeInference, describeRange } from '../../model/text/describe.js';
import { formatChange, formatMetric } from '../../model/text/format.js';
import { median } from '../../util/math.js';
import { plural } from '../../util/words.js';
import { percent, RatingSign, SideNames, Status, toneOf } from './basics.js';

/** Each metric before and after. The change on a card is always the difference of the two values beside it. */
export function MetricCards({ detail }: { detail: PageDetail }): VNode {
  const { metrics, comparison } = detail.page;
  const names = metricNamesIn(metrics).filter((name) => metrics[name] || comparison?.metrics[name]);
  return (
    <div class="metrics">
      {names.map((name) => (
        <MetricCard name={name} detail={detail} />
      ))}
    </div>
  );
}

function MetricCard({
  name,
  detail: { page, base, candidate },
}: {
  name: MetricName;
  detail: PageDetail;
}): VNode {
  const summary = page.metrics[name];
  const change = page.comparison?.metrics[name];
  const source = page.comparison?.inferredFrom;
  const isPaired = change !== undefined && change.pairs > 0;
  // A page that kept its timings has the same loads on both sides, and so no change to show.
  const isKept = base !== null && JSON.stringify(base.samples) === JSON.stringify(candidate?.samples);
  // An inferred change is the estimate of probes, and side-by-side loads are not throttled. Neither has timed values.
  const isTimedInPairs = isPaired && !source && !change.sideBySide;
  const [before, after] = isTimedInPairs
    ? [change.values.map(([from]) => from), change.values.map(([, to]) => to)]
    : [(!source && !isPaired && !isKept && base?.samples[name]) || [], summary?.samples ?? []];
  const values = isTimedInPairs
    ? pairedValues(name, change)
    : summary && before.length > 0 && unpairedValues(name, median(before), summary.median);
  const value = values ? values.after : summary?.median;
  return (
    <article class={`metric ${change?.result === 'regressed' ? 'regressed' : ''}`}>
      <header>
        <abbr title={metricOf(name).title}>{metricOf(name).label}</abbr>
        {change && <Status of={change.result} />}
      </header>
      <p class="figure">
        {values ? (
          <Change name={name} values={values} tone={isPaired ? toneOf(change.result) : 'plain'} />
        ) : value === undefined ? (
          <span class="was">Not timed</span>
        ) : (
          formatMetric(name, value)
        )}
        {change?.sideBySide && (
          <>
            {' '}
            <span class={`delta ${toneOf(change.result)}`}>{formatChange(name, change.delta)}</span>
          </>
        )}
      </p>
      {value !== undefined && <RatingLine name={name} value={value} />}
      <Loads name={name} before={before} after={after} />
      {change && source ? (
        <p class="quiet">{describeInference([{ name, change }], source)}.</p>
      ) : isPaired ? (
        <Pairs name={name} change={change} page={page} />
      ) : (
        <p class="quiet">
          {values
            ? 'Medians, not measured in pairs.'
            : `The median of ${plural(after.length, 'load')}${isKept ? ', the same on both sides' : ''}.`}
        </p>
      )}
    </article>
  );
}

function Change({ name, values, tone }: { name: MetricName; values: BeforeAndAfter; tone: string }): VNode {
  return (
    <>
      <span class="was">{formatMetric(name, values.before).replace(' ms', '')} →</span>{' '}
      <span>{formatMetric(name, values.after)}</span>{' '}
      <span class={`delta ${tone}`}>{formatChange(name, values.delta)}</span>
    </>
  );
}

/** A value can regress and still be good, so this says which limit it is held to. */
function RatingLine({ name, value }: { name: MetricName; value: number }): VNode | null {
  const rating = ratingOf(name, value);
  if (rating === null) return null;
  const { good, poor } = metricOf(name);
  return (
    <p class="quiet">
      {rating === 'good' ? (
        `Within the Web Vitals limit of ${formatMetric(name, good)}`
      ) : (
        <>
          <RatingSign of={rating} />
          {rating === 'poor' ? 'Poor' : 'Needs improvement'}: over{' '}
          {formatMetric(name, rating === 'poor' ? poor : good)}
        </>
      )}
    </p>
  );
}

/** Every load as a dot, with both sides on one scale. */
function Loads({
  name,
  before,
  after,
}: {
  name: MetricName;
  before: number[];
  after: number[];
}): VNode | null {
  const names = useContext(SideNames);
  if (before.length + after.length < 2) return null;
  const [min, max] = [Math.min(...before, ...after), Math.max(...before, ...after)];
  // A scale that is never finer than a change that matters keeps noise from looking like one.
  const span = Math.max(max - min, metricOf(name).unit === 'ms' ? Math.max(200, max / 5) : 0.04) * 1.15;
  const row = (label: string, side: string, values: number[]): ComponentChildren =>
    values.length > 0 && (
      <>
        <span>{label}</span>
        <div role="img" aria-label={values.map((value) => formatMetric(name, value)).join(', ')}>
          {values.map((value) => (
            <i
              class={side}
              style={{ left: percent(0.5 + (value - (min + max) / 2) / span) }}
              title={formatMetric(name, value)}
            />
          ))}
        </div>
      </>
    );
  return (
    <div class="dots">
      {row(names[0], 'before', before)}
      {row(before.length > 0 ? names[1] : 'Loads', 'after', after)}
    </div>
  );
}

function Pairs({
  name,
  change,
  page,
}: {
  name: MetricName;
  change: MetricComparison;
  page: PageDetail['page'];
}): VNode {
  const names = useContext(SideNames);
  const { values, low, high, confidence } = change;
  const { pairedPages, caveat } = page.comparison ?? {};
  const summary = page.metrics[name];
  return (
    <details class="pairs">
      <summary class="quiet">
        {low !== null &&
          high !== null &&
          `${describeRange(name, { low, high })}, ${Math.round((confidence ?? 0) * 100)}% confidence, `}
        {plural(values.length, change.sideBySide ? 'side-by-side pair' : 'pair')}
        {pairedPages && ` of ${pairedPages.join(', ')}`}
        {caveat?.code === 'confirmed-earlier' && ' of an earlier run'}
      </summary>
      <table>
        <thead>
          <tr>
            {[...names, 'Change'].map((title) => (
              <th class="number">{title}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {values.map(([from, to]) => {
            const { before, after, delta } = unpairedValues(name, from, to);
            const cells = [formatMetric(name, before), formatMetric(name, after), formatChange(name, delta)];
            return (
              <tr>
                {cells.map((text) => (
                  <td class="number">{text}</td>
                ))}
              </tr>
            );
          })}
        </tbody>
      </table>
      <p class="quiet">
        {change.sideBySide
          ? 'Both builds ran at once on one core. The card shows the trimmed mean of these changes.'
          : 'The card shows the trimmed means of these.'}
        {summary &&
          ` Tables, charts and budgets use the median of the page's ${plural(summary.samples.length, 'load')}, ${formatMetric(name, summary.median)}.`}
      </p>
    </details>
  );
}
