import {
  METRIC_NAMES,
  METRICS,
  RESOURCE_GROUPS,
  type VitalName,
  type ResourceGroup,
} from '../../model/metrics.js';
import type { BudgetEntry } from '../schema/budget.js';

/** The budgets imported from Lighthouse's files, and a message for each skipped setting. */
export interface Imported {
  budgets: BudgetEntry[];
  skipped: string[];
}

export type Limit = { metric: VitalName } | { kind: 'bytes' | 'requests'; group: ResourceGroup };

export function timingLimit(audit: string): Limit | null {
  const metric = METRIC_NAMES.find((name) => METRICS[name].lighthouseAudit === audit);
  return metric ? { metric } : null;
}

export function resourceLimit(kind: 'bytes' | 'requests', type: string): Limit | null {
  const group = RESOURCE_GROUPS.find((name) => name === type);
  return group ? { kind, group } : null;
}

/** Lighthouse CI applies every limit on a metric, so keep the lowest. */
export function setLimit(entry: BudgetEntry, limit: Limit, value: number): void {
  const lower = (earlier: unknown): number => Math.min(value, typeof earlier === 'number' ? earlier : value);
  if ('metric' in limit) entry[limit.metric] = lower(entry[limit.metric]);
  else (entry[limit.kind] ??= {})[limit.group] = Math.floor(lower(entry[limit.kind]?.[limit.group]));
}

export function hasLimits(entry: BudgetEntry): boolean {
  return Object.keys(entry).some((key) => key !== 'regex' && key !== 'level');
}
