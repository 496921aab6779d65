import { z } from 'zod';
import { METRIC_NAMES, METRICS, recordOf, RESOURCE_GROUPS } from '../../model/metrics.js';
import { byteSize, oneOrMany, regex, text } from './values.js';

const limits = recordOf(METRIC_NAMES, (name) =>
  z
    .number()
    .nonnegative()
    .optional()
    .describe(`Maximum median ${METRICS[name].title}${METRICS[name].unit === 'ms' ? ', in ms' : ''}`),
);

const percentage = z
  .string()
  .regex(/^\s*\d+(\.\d+)?\s*%\s*$/)
  .transform((share) => ({ percent: parseFloat(share) }));
const growth = oneOrMany(
  z.union([percentage, byteSize], { error: 'must be a percentage such as "10%", or a size such as "20 KB"' }),
);

export const budgetSchema = z.strictObject({
  pages: text
    .default('/**')
    .describe('A glob over page paths. A more specific entry overrides a general one'),
  regex: regex
    .optional()
    .describe('Matched against the full URL. Such an entry neither overrides nor is overridden'),
  profiles: oneOrMany(text).optional().describe('The profiles that this entry is for; absent: all'),
  journeys: oneOrMany(text)
    .optional()
    .describe('The entry is only for the journeys of these names; "*": all'),
  level: z.enum(['error', 'warn']).default('error'),
  ...limits,
  userTimings: z
    .record(text, z.number().nonnegative())
    .optional()
    .describe('Maximum median of a mark or measure that "userTimings" names, in ms'),
  growth: z
    .strictObject(recordOf(RESOURCE_GROUPS, () => growth.optional()))
    .optional()
    .describe(
      'Maximum growth in transfer size over the baseline, by resource type. Of several limits, the largest counts',
    ),
  hosts: z
    .array(text)
    .optional()
    .describe('Globs over the third-party hosts that its pages may ask; []: none'),
  bytes: z
    .strictObject(recordOf(RESOURCE_GROUPS, () => byteSize.optional()))
    .optional()
    .describe('Maximum transfer size, by resource type'),
  requests: z
    .strictObject(recordOf(RESOURCE_GROUPS, () => z.int().nonnegative().optional()))
    .optional()
    .describe('Maximum request count, by resource type'),
});

export type Budget = z.output<typeof budgetSchema>;
export type BudgetEntry = z.input<typeof budgetSchema>;
