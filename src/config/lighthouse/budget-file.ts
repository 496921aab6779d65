import { z } from 'zod';
import { readJson } from '../read-json.js';
import type { BudgetEntry } from '../schema/budget.js';
import { validate } from '../validate.js';
import { hasLimits, resourceLimit, setLimit, timingLimit, type Imported, type Limit } from './limits.js';

const amount = z.number().nonnegative();
const byType = z.array(z.strictObject({ resourceType: z.string(), budget: amount })).default([]);

const fileSchema = z.array(
  z.strictObject({
    path: z
      .string()
      .regex(/^\/[^*$]*\*?[^*$]*\$?$/, 'must start with "/", and may hold one "*" and a final "$"')
      .default('/'),
    options: z.object({ firstPartyHostnames: z.array(z.string()).optional() }).optional(),
    timings: z
      .array(z.strictObject({ metric: z.string(), budget: amount, tolerance: amount.optional() }))
      .default([]),
    resourceSizes: byType,
    resourceCounts: byType,
  }),
);

/** Reads a Lighthouse `budget.json`. */
export function readBudgetFile(file: string): Imported {
  return importBudgets(readJson(file), file);
}

export function importBudgets(value: unknown, origin: string): Imported {
  const skipped: string[] = [];
  const budgets = validate(fileSchema, value, origin).map((given) => {
    const entry: BudgetEntry = { regex: regexOfPath(given.path) };
    const skip = (what: string): void =>
      void skipped.push(`${what} for ${given.path}, which has no equivalent here.`);
    const take = (limit: Limit | null, budget: number, what: string): void =>
      limit ? setLimit(entry, limit, budget) : skip(what);
    for (const { metric, budget, tolerance } of given.timings) {
      take(timingLimit(metric), budget, `the timing "${metric}"`);
      if (tolerance) skip(`the tolerance of "${metric}"`);
    }
    for (const { resourceType, budget } of given.resourceSizes) {
      take(resourceLimit('bytes', resourceType), budget * 1024, `the size of "${resourceType}"`);
    }
    for (const { resourceType, budget } of given.resourceCounts) {
      take(resourceLimit('requests', resourceType), budget, `the count of "${resourceType}"`);
    }
    if (given.options?.firstPartyHostnames) skip('"firstPartyHostnames"');
    return entry;
  });
  return { budgets: budgets.filter(hasLimits), skipped };
}

/** Lighthouse's `path` is a prefix of the path and query, as in robots.txt. */
function regexOfPath(path: string): string {
  const pattern = path
    .replace(/[.+?^{}()|[\]\\]/g, '\\$&')
    .replace('*', '.*')
    .replace(/[^\x21-\x7e]+/gu, encodeURI);
  return `^https?://[^/]+${pattern}`;
}
