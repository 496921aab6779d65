// The wording of a report's parts, shared by every output format.
import { listSome, plural } from '../../words.js';
import type { Cause, Finding, MetricComparison, SourceLine } from '../comparison.js';
import { METRIC_NAMES, METRICS, type MetricName } from '../metrics.js';
import type { BudgetCheck, Discovery, PageReport } from '../report.js';
import { formatBytes, formatChange, formatMetric } from './format.js';

export function describeCause({ url, text }: Cause): string {
  return url === null ? text : `${text} (${url})`;
}

/** "LCP +144 ms (+128 to +160 ms, 7 pairs)". */
export function describeChange(
  name: MetricName,
  { delta, low, high, pairs }: MetricComparison,
  pairedPages?: readonly string[],
): string {
  const change = `${METRICS[name].label} ${formatChange(name, delta)}`;
  if (low === null || high === null) return change;
  return `${change} (${formatChange(name, low).replace(' ms', '')} to ${formatChange(name, high)}, ${plural(pairs, 'pair')}${pairedPages ? ` of ${pairedPages.join(', ')}` : ''})`;
}

/** Names the commit, or the commits among which it is; null where git cannot tell. */
export function describeBlame({
  culprit,
  range,
  creep,
}: Pick<Finding, 'culprit' | 'range' | 'creep'>): string | null {
  if (culprit) return `commit ${culprit.commit.slice(0, 7)} "${culprit.subject}" by ${culprit.author}`;
  if (!range) return null;
  const commits = `${plural(range.commits, 'commit')} in ${range.good.slice(0, 7)}..${range.bad.slice(0, 7)}`;
  return creep ? `added up over the ${commits}` : `one of the ${commits}`;
}

/** "src/site.css:12". */
export function describeSource({ file, line }: SourceLine): string {
  return line === null ? file : `${file}:${line}`;
}

const REASONS: Record<keyof Discovery['leftOut'], string> = {
  notSampled: 'outside the sample',
  excluded: 'excluded',
  redirects: 'that only redirect',
  notPages: 'that are no pages',
  missing: 'that the build lacks',
};

/** null if discovery left nothing out. */
export function describeLeftOut({ leftOut }: Discovery): string | null {
  const counts = Object.entries(REASONS).flatMap(([key, reason]) => {
    const count = leftOut[key as keyof typeof REASONS];
    return count > 0 ? [`${count} ${reason}`] : [];
  });
  return counts.length > 0 ? `Left out: ${counts.join(', ')}.` : null;
}

/** One sentence on a check that is broken or could not be made. */
export function describeCheck({ metric, limit, value }: BudgetCheck): string {
  const [kind = '', group] = metric.split('.');
  const name = group ? `${group} ${kind}` : METRICS[kind as MetricName].label;
  const format = (amount: number): string =>
    kind === 'bytes'
      ? formatBytes(amount)
      : kind === 'requests'
        ? String(amount)
        : formatMetric(kind as MetricName, amount);
  if (value === null) return `${name} was not reported, so its budget of ${format(limit)} was not checked`;
  // Rounding must not make the two look equal.
  const [shown, allowed] = format(value) === format(limit) ? [value, limit] : [format(value), format(limit)];
  return `${name}: ${shown} is over the budget of ${allowed}`;
}

/** What went wrong on a page of a finding, such as "LCP +144 ms (…)"; nothing for a page that broke. */
export function describeRegressions({ comparison }: PageReport): string[] {
  return METRIC_NAMES.flatMap((name) => {
    const change = comparison?.metrics[name];
    return change?.result === 'regressed' ? [describeChange(name, change, comparison?.pairedPages)] : [];
  });
}

export function describeFinding({ cause, creep }: Finding): string {
  return `${creep ? 'small changes added up: ' : ''}${cause ? describeCause(cause) : 'slower, for no cause that shows'}`;
}

/** Every reason why a page fails or could not be measured. */
export function problemsOf(page: PageReport): string[] {
  const { comparison, budgets, error } = page;
  const [cause] = comparison?.causes ?? [];
  const regression = [describeRegressions(page).join(', '), cause && describeCause(cause)]
    .filter(Boolean)
    .join(': ');
  return [
    ...(comparison?.result === 'regressed' ? [regression] : []),
    ...budgets.filter(({ broken, level }) => broken && level === 'error').map(describeCheck),
    ...(error ? [error.message] : []),
  ];
}

/** Each distinct message once, after the pages that it is about. */
export function describeByMessage(
  pages: readonly PageReport[],
  messagesOf: (page: PageReport) => string[],
): string[] {
  const severalProfiles = new Set(pages.map(({ profile }) => profile)).size > 1;
  const places = new Map<string, Set<string>>();
  for (const page of pages) {
    const place = severalProfiles ? `${page.path} (${page.profile})` : page.path;
    for (const message of messagesOf(page))
      places.set(message, (places.get(message) ?? new Set<string>()).add(place));
  }
  return [...places].map(([message, where]) => `${listSome([...where], 3)}: ${message}`);
}
