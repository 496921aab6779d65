import { z } from 'zod';
import { pageOptionsShape } from './page.js';
import { pagePath, text } from './values.js';

const { profiles, samples, timeout, waitFor, steps } = pageOptionsShape;

const journeySchema = z
  .strictObject({
    name: text
      .max(64)
      .regex(/^[^/\p{Cc}]\P{Cc}*$/u, 'must be one line that does not start with a slash')
      .describe('Names its history and its series'),
    from: pagePath.describe('The page that is loaded first'),
    to: pagePath.optional().describe('A link to this page is tapped'),
    steps: steps.describe('Interactions that lead to the next page, or that show the link to it'),
    waitFor: waitFor.describe('Conditions that must all be true before the second page counts as loaded'),
    profiles,
    samples,
    timeout,
  })
  .refine(({ to, steps = [] }) => to !== undefined || steps.length > 0, 'needs "to" or "steps"');

export const journeysSchema = z.union([z.literal('auto'), z.array(journeySchema).max(100)]);

export type ParsedJourney = z.output<typeof journeySchema>;
