import type { Budget } from '../config/budget-schema.js';
import { bySpecificity, matchesPage } from '../pages/glob.js';
import { formatBytes, formatMetric } from './format.js';
import { METRIC_NAMES, METRICS, RESOURCE_GROUPS, type MetricName } from './metrics.js';
import type { BudgetCheck } from './report.js';
import type { Summary } from './summarize.js';

/** Checks a page against every limit that applies to it. Meeting a limit exactly passes. */
export function checkBudgets(
  budgets: readonly Budget[],
  page: { path: string; profile: string },
  summary: Summary,
): BudgetCheck[] {
  const checks = budgets
    .filter(
      ({ pages, profiles }) => matchesPage(pages, page.path) && (profiles?.includes(page.profile) ?? true),
    )
    .toSorted((a, b) => bySpecificity(a.pages, b.pages) || Number(!!a.profiles) - Number(!!b.profiles))
    .flatMap((budget) => checksOf(budget, summary).map((check) => ({ budget, check })));
  // A limit gives way to a more specific one on the same thing. Entries for the same pages may
  // hold a warning and an error side by side.
  const overrides = (later: (typeof checks)[number], earlier: (typeof checks)[number]): boolean =>
    later.check.metric === earlier.check.metric &&
    (later.budget.pages !== earlier.budget.pages || later.check.level === earlier.check.level);
  return checks
    .filter((entry, index) => !checks.slice(index + 1).some((later) => overrides(later, entry)))
    .map(({ check }) => check);
}

function checksOf(budget: Budget, summary: Summary): BudgetCheck[] {
  const check = (metric: string, limit: number | undefined, value: number | null = null): BudgetCheck[] =>
    limit === undefined
      ? []
      : [{ metric, limit, value, level: budget.level, broken: value !== null && value > limit }];
  return [
    ...METRIC_NAMES.flatMap((name) => check(name, budget[name], summary.metrics[name]?.median)),
    ...RESOURCE_GROUPS.flatMap((group) => [
      ...check(`bytes.${group}`, budget.bytes?.[group], summary.transferBytes?.[group]),
      ...check(`requests.${group}`, budget.requests?.[group], summary.requests?.[group]),
    ]),
  ];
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
