import type { Budget } from '../config/schema/budget.js';
import type { Notice } from '../runtime/errors.js';
import {
  isUserTiming,
  METRIC_NAMES,
  metricOf,
  METRICS,
  RESOURCE_GROUPS,
  type MetricName,
  type ResourceGroup,
} from '../model/metrics.js';
import { bySpecificity, matchesPage } from '../model/page-glob.js';
import type { BudgetCheck } from '../model/report.js';
import { listSome } from '../util/words.js';
import { BYTES_OF_NOISE } from './causes/resource-causes.js';
import type { Summary } from './summarize.js';
import { matchesHost } from '../model/match-url.js';

export interface BudgetedPage {
  path: string;
  profile: string;
  /** Of a journey. */
  name?: string | undefined;
  /** The full address. */
  url?: string | undefined;
  /** The sizes of its baseline, which limits on growth need. */
  baseBytes?: Summary['transferBytes'] | undefined;
}

/** A journey falls under the budgets of its second page. */
function appliesTo(
  { pages, profiles, regex, journeys }: Budget,
  { path, profile, name, url = path }: BudgetedPage,
): boolean {
  return (
    matchesPage(pages, path) &&
    (profiles?.includes(profile) ?? true) &&
    (journeys?.some((own) => name !== undefined && [name, '*'].includes(own)) ?? true) &&
    new RegExp(regex ?? '').test(url)
  );
}

/** Checks a page against every limit that applies to it. Meeting a limit exactly passes. */
export function checkBudgets(
  budgets: readonly Budget[],
  page: BudgetedPage,
  summary: Summary,
): BudgetCheck[] {
  const applying = budgets.filter((budget) => appliesTo(budget, page));
  const layered = applying
    .filter(({ regex }) => regex === undefined)
    .toSorted(
      (a, b) =>
        journeyRank(a) - journeyRank(b) ||
        bySpecificity(a.pages, b.pages) ||
        Number(!!a.profiles) - Number(!!b.profiles),
    )
    .flatMap((budget) => checksOf(budget, summary, page).map((check) => ({ budget, check })));
  // A more specific limit overrides a general one on the same metric. Two entries with the same glob both apply if one
  // is a warning and the other an error.
  const overrides = (later: (typeof layered)[number], earlier: (typeof layered)[number]): boolean =>
    later.check.metric === earlier.check.metric &&
    (later.budget.pages !== earlier.budget.pages || later.check.level === earlier.check.level);
  return strictest([
    ...layered
      .filter((entry, index) => !layered.slice(index + 1).some((later) => overrides(later, entry)))
      .map(({ check }) => check),
    ...applying
      .filter(({ regex }) => regex !== undefined)
      .flatMap((budget) => checksOf(budget, summary, page)),
  ]);
}

function journeyRank({ journeys }: Budget): number {
  return journeys === undefined ? 0 : journeys.includes('*') ? 1 : 2;
}

/** One check for each metric and level. */
function strictest(checks: readonly BudgetCheck[]): BudgetCheck[] {
  const kept = new Map<string, BudgetCheck>();
  for (const check of checks) {
    const key = `${check.metric} ${check.level}`;
    const other = kept.get(key);
    if (!other || check.limit < other.limit || (check.broken && !other.broken)) kept.set(key, check);
  }
  return [...kept.values()];
}

/** A budget that matches no page would always pass, and is most likely a mistake. */
export function unusedBudgets(
  budgets: readonly Budget[],
  pages: readonly Omit<BudgetedPage, 'baseBytes'>[],
): Notice[] {
  const unused = budgets.filter((budget) => !pages.some((page) => appliesTo(budget, page)));
  const names = [...new Set(unused.flatMap(({ regex, journeys, pages: glob }) => journeys ?? regex ?? glob))];
  const message = `No audited page falls under the budgets for ${listSome(names)}.`;
  return names.length > 0 ? [{ code: 'budget-unused', message }] : [];
}

function checksOf(budget: Budget, summary: Summary, { baseBytes, name }: BudgetedPage): BudgetCheck[] {
  // A page that never paints, or never makes its mark, is not within a limit on that. INP needs an interaction, and
  // a journey has only the metrics that the browser gives its kind of navigation.
  const isDue = (metric: string): boolean =>
    name === undefined && metric !== 'inp' && metric in summary.metrics;
  const check = (metric: string, limit: number | undefined, value: number | null = null): BudgetCheck[] =>
    limit === undefined
      ? []
      : [
          {
            metric,
            limit,
            value,
            level: budget.level,
            broken: value === null ? isDue(metric) : value > limit,
          },
        ];
  const growthCheck = (group: ResourceGroup): BudgetCheck[] => {
    const [limits, was, now] = [budget.growth?.[group], baseBytes?.[group], summary.transferBytes?.[group]];
    // A journey transfers a small part of a page, so a share that was meant for the page would be too tight.
    const isForPage = name !== undefined && !budget.journeys;
    if (!limits || isForPage || was === undefined || now === undefined) return [];
    const allowed = limits.map((limit) => (typeof limit === 'number' ? limit : (was * limit.percent) / 100));
    return check(`growth.${group}`, Math.round(Math.max(BYTES_OF_NOISE, ...allowed)), Math.max(0, now - was));
  };
  return [
    ...METRIC_NAMES.flatMap((name) => check(name, budget[name], summary.metrics[name]?.median)),
    ...Object.entries(budget.userTimings ?? {}).flatMap(([name, limit]) =>
      check(`user:${name}`, limit, summary.metrics[`user:${name}`]?.median),
    ),
    ...RESOURCE_GROUPS.flatMap((group) => [
      ...check(`bytes.${group}`, budget.bytes?.[group], summary.transferBytes?.[group]),
      ...growthCheck(group),
      ...check(`requests.${group}`, budget.requests?.[group], summary.requests?.[group]),
    ]),
    ...hostCheck(budget, summary),
  ];
}

function hostCheck({ hosts: allowed, level }: Budget, { hosts: asked = [] }: Summary): BudgetCheck[] {
  if (!allowed) return [];
  const hosts = asked.filter(
    (host) => !allowed.some((glob) => matchesHost(glob, new URL(`https://${host}`))),
  );
  return [{ metric: 'hosts', limit: 0, value: hosts.length, level, broken: hosts.length > 0, hosts }];
}

export function hasTimingBudget(budgets: readonly Budget[], page: BudgetedPage): boolean {
  return budgets.some(
    (budget) =>
      appliesTo(budget, page) &&
      (budget.userTimings !== undefined || METRIC_NAMES.some((name) => budget[name] !== undefined)),
  );
}

export function isTimingCheck({ metric }: Pick<BudgetCheck, 'metric'>): boolean {
  return metric in METRICS || isUserTiming(metric);
}

export function hasSizeBudget(budgets: readonly Budget[], page: BudgetedPage): boolean {
  return budgets.some((budget) => appliesTo(budget, page) && limitsSize(budget));
}

function limitsSize({ bytes, requests, growth, hosts }: Budget): boolean {
  return (bytes ?? requests ?? growth ?? hosts) !== undefined;
}

/** Whether a metric is within a quarter of its limit, or within 100 ms of it. */
export function isBudgetNear(budgets: readonly Budget[], page: BudgetedPage, summary: Summary): boolean {
  return checkBudgets(budgets, page, summary).some(
    ({ metric, limit, value }) =>
      isTimingCheck({ metric }) &&
      value !== null &&
      Math.abs(value - limit) <= Math.max(limit / 4, metricOf(metric as MetricName).unit === 'ms' ? 100 : 0),
  );
}
