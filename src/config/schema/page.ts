import { z } from 'zod';
import { dialogRuleSchema, stepSchema, waitSchema } from './actions.js';
import { authSchema } from './auth.js';
import { requestRuleSchema, thirdPartiesSchema } from './requests.js';
import { duration, oneOrMany, pagePath, period, text } from './values.js';

/** Options that a site sets for all pages and that a page can override. */
export const pageOptionsShape = {
  profiles: z.array(text).min(1).optional().describe('Default: ["mobile"]'),
  samples: z
    .union([z.int().min(1).max(50), z.literal('auto')])
    .optional()
    .describe(
      'Loads per page; the median is reported. "auto": one, and three near a budget or when idle. Default: auto',
    ),
  timeout: duration.optional().describe('Timeout for one load. Default: 60s'),
  spa: z.boolean().optional().describe('Serve index.html for unknown paths'),
  compression: z
    .enum(['br', 'gzip', 'none'])
    .optional()
    .describe('Should match the production host. Default: br'),
  requests: z
    .array(requestRuleSchema)
    .max(1000)
    .optional()
    .describe('Rules that block, mock or change requests'),
  thirdParties: thirdPartiesSchema.optional().describe('For all other hosts, or by host glob. Default: auto'),
  auth: oneOrMany(authSchema).optional().describe('Credentials; [] for none'),
  waitFor: waitSchema.optional().describe('Conditions that must all be true before a load ends'),
  userTimings: z
    .array(text.max(100))
    .max(20)
    .optional()
    .describe("The page's own User Timing marks and measures to report as metrics"),
  dialogs: z.array(dialogRuleSchema).optional().describe('The first matching rule applies. Default: dismiss'),
  steps: z
    .array(stepSchema)
    .max(100)
    .optional()
    .describe('Interactions to run after the load, which INP is measured from'),
};

export type PageOptions = z.output<z.ZodObject<typeof pageOptionsShape>>;

export const pageSchema = z.union([
  pagePath.transform((path): { path: string } & PageOptions => ({ path })),
  z.strictObject({ path: pagePath, ...pageOptionsShape }),
]);

export const overrideSchema = z.strictObject({
  pages: oneOrMany(text).describe('Globs over page paths'),
  ...pageOptionsShape,
});

export const discoverySchema = z.strictObject({
  include: oneOrMany(text).optional().describe('Globs over page paths; absent: all'),
  exclude: oneOrMany(text).default([]),
  maxPages: z
    .int()
    .min(1)
    .max(10_000)
    .default(50)
    .describe('How many pages are timed. The others are only probed'),
  timeLimit: period.prefault('5m').describe('How long a run may spend on pages outside the sample'),
  links: z
    .boolean()
    .optional()
    .describe(
      'Pages are also found by the links of rendered pages. Default: with "spa", and for two addresses',
    ),
  sitemaps: z.boolean().default(true).describe('false: find pages from the HTML files alone'),
});

export type DiscoveryOptions = z.output<typeof discoverySchema>;
