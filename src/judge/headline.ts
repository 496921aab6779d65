import { plural } from '../words.js';
import type { Cause, Finding, MetricComparison } from './comparison.js';
import { formatBytes, formatChange, formatMetric } from './format.js';
import { METRIC_NAMES, METRICS, type MetricName } from './metrics.js';
import { breaksBudget, type BudgetCheck, type Discovery, type PageReport, type Report } from './report.js';

/** The verdict in one sentence. */
export function headline({ verdict, pages, error, findings: [worst] }: Report): string {
  if (error) return error.message;
  const count = (test: (page: PageReport) => unknown): number =>
    new Set(pages.filter(test).map((p) => p.path)).size;
  const some = (amount: number, what: string): string[] =>
    amount > 0 ? [`${plural(amount, 'page')} ${what}`] : [];
  const having = (result: string): number => count(({ comparison }) => comparison?.result === result);
  const why = worst?.cause ? `: ${describeCause(worst.cause)}` : '';
  const who = worst?.culprit ? `, in commit ${worst.culprit.commit.slice(0, 7)}` : '';
  const parts = [
    ...(verdict === 'pass'
      ? [
          `${plural(
            count(() => true),
            'page',
          )} passed`,
        ]
      : []),
    ...some(having('regressed'), `regressed${why}${who}`),
    ...some(count(breaksBudget), 'over budget'),
    ...some(
      count((page) => page.error),
      'could not be measured',
    ),
    ...some(having('inconclusive'), 'inconclusive, for too much noise'),
    ...some(having('improved'), 'improved'),
  ];
  return `${parts.join('; ')}.`;
}

export function describeCause({ url, text }: Cause): string {
  return url === null ? text : `${text} (${url})`;
}

/** "LCP +144 ms (+128 to +160 ms, 7 pairs)". */
export function describeChange(name: MetricName, { delta, low, high, pairs }: MetricComparison): string {
  const change = `${METRICS[name].label} ${formatChange(name, delta)}`;
  if (low === null || high === null) return change;
  return `${change} (${formatChange(name, low).replace(' ms', '')} to ${formatChange(name, high)}, ${plural(pairs, 'pair')})`;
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
    return change?.result === 'regressed' ? [describeChange(name, change)] : [];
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
