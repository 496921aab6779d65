import { z } from 'zod';
import { httpUrl, oneOrMany, text } from './values.js';

const sites = oneOrMany(text).optional().describe('The names of the sites to notify about; absent: all');

export const notifySchema = z.discriminatedUnion(
  'type',
  [
    z.strictObject({
      type: z.literal('slack'),
      url: httpUrl.describe('The URL of an incoming webhook'),
      sites,
    }),
    z.strictObject({
      type: z.literal('pagerduty'),
      routingKey: text,
      url: httpUrl.default('https://events.pagerduty.com/v2/enqueue'),
      sites,
    }),
    z.strictObject({
      type: z.literal('webhook'),
      url: httpUrl,
      secret: text.describe('Signs each message'),
      sites,
    }),
  ],
  { error: 'must be "slack", "pagerduty" or "webhook"' },
);
export type Receiver = z.output<typeof notifySchema>;

export const gitHostSchema = z
  .strictObject({
    type: z.enum(['github', 'gitlab', 'gitea']),
    repository: z.string().regex(/^[\w.-]+(\/[\w.-]+)+$/, 'must be a path such as "team/docs"'),
    token: text,
    apiUrl: httpUrl.optional().describe('Default: the API of github.com or gitlab.com'),
    comment: z.boolean().default(true).describe("Keep a comment on a preview branch's pull request"),
  })
  .refine(
    ({ type, apiUrl }) => type !== 'gitea' || apiUrl,
    'needs "apiUrl" for Gitea, such as "https://git.example/api/v1"',
  );
export type GitHost = z.output<typeof gitHostSchema>;

export function secretOf(receiver: Receiver): string {
  if (receiver.type === 'slack') return receiver.url;
  return receiver.type === 'pagerduty' ? receiver.routingKey : receiver.secret;
}
