import { z } from 'zod';
import { HOSTING_SERVICES } from '../../model/hosting.js';
import { budgetSchema } from './budget.js';
import { compareSchema } from './compare.js';
import { journeysSchema } from './journey.js';
import { discoverySchema, overrideSchema, pageOptionsShape, pageSchema } from './page.js';
import { customProfileSchema, REQUEST_THROTTLING_REMOVED, THROTTLINGS } from './profiles.js';
import { gitHostSchema, notifySchema } from './publish.js';
import { retentionSchema } from './retention.js';
import { duration, httpUrl, text, token } from './values.js';

export const DEFAULT_DATA_DIR = '.vitalsd';

const name = z
  .string()
  .regex(/^[A-Za-z0-9][\w.-]{0,63}$/, 'must be 1 to 64 letters, digits, dots, dashes or underscores');

const gitArgument = text.refine((value) => !value.startsWith('-'), 'must not start with a dash');

const sourceSchema = z
  .strictObject({
    git: gitArgument.optional().describe('A repository, built in a checkout of its own'),
    path: text.optional().describe('A folder, built in place'),
    url: httpUrl.optional().describe('A live site, measured as it is'),
    branch: gitArgument.optional().describe("The main branch. Default: the repository's own"),
    dir: text.optional().describe("The site's folder inside the repository"),
  })
  .refine(
    (source) => [source.git, source.path, source.url].filter((kind) => kind !== undefined).length === 1,
    'needs exactly one of "git", "path" and "url"',
  );

const triggersSchema = z.strictObject({
  watch: z.boolean().optional().describe('Run when a file changes. Default: true for a path'),
  debounce: duration.prefault('300ms').describe('How long to wait after the last file change'),
  poll: z
    .union([duration, z.literal(false)])
    .optional()
    .describe('How often to poll for commits. Default: 1m for git'),
  every: duration.optional().describe('Run on a timer, changed or not'),
  webhookSecret: z.string().optional().describe('Enables /hooks/<site> and verifies its requests'),
});

const buildSchema = z.strictObject({
  install: text.nullable().optional().describe('Runs when a manifest or lock file changed; null: never'),
  command: text.nullable().optional().describe('null: the files are served as they are'),
  output: text.optional().describe('The folder that the command writes'),
  timeout: duration.prefault('15m').describe('Applies to the install and the command separately'),
  env: z.record(z.string(), z.union([z.string(), z.number().transform(String)])).default({}),
  clean: z.boolean().optional().describe('Empty the output folder before a build'),
});

export const siteSchema = z.strictObject({
  name,
  source: sourceSchema,
  triggers: triggersSchema.prefault({}),
  build: buildSchema.prefault({}),
  url: httpUrl.optional().describe('The production origin and base path'),
  hosting: z
    .enum(HOSTING_SERVICES)
    .optional()
    .describe('The hosting service whose rules apply. Default: detected'),
  throttling: z
    .enum(THROTTLINGS, {
      error: ({ input }) => (input === 'request' ? REQUEST_THROTTLING_REMOVED : undefined),
    })
    .default('connection')
    .describe('"connection" models a visitor\'s link. "none" uses this machine\'s own network'),
  priorities: z.boolean().default(true).describe('Whether the production server honours request priorities'),
  pages: z.array(pageSchema).min(1).max(10_000).optional().describe('Absent: discovered'),
  discovery: discoverySchema.prefault({}),
  journeys: journeysSchema
    .default('auto')
    .describe('Taps from one page to the next. "auto" chooses a few; []: none'),
  ...pageOptionsShape,
  overrides: z.array(overrideSchema).default([]).describe('Page options by glob; a later entry wins'),
  budgets: z.array(budgetSchema).default([]),
  compare: compareSchema.prefault({}),
  previews: z.array(text).default([]).describe('Globs over branches that are compared with their merge base'),
  gitHost: gitHostSchema.optional().describe('Where to report commit statuses'),
});

export const configSchema = z.strictObject({
  $schema: z.string().optional(),
  dataDir: text.default(DEFAULT_DATA_DIR),
  server: z
    .strictObject({
      host: text.default('127.0.0.1'),
      port: z
        .union([z.int(), z.string().regex(/^\d+$/, 'must be a port number').transform(Number)])
        .pipe(z.int().min(0).max(65_535))
        .default(9464),
      token: token.optional().describe('Required on any address but loopback'),
      readToken: token
        .optional()
        .describe('Reads everything, /metrics too, and changes nothing. Default: $VITALSD_READ_TOKEN'),
      publicUrl: httpUrl.optional().describe('The public URL of the server, for links in messages'),
      publicBadges: z.boolean().default(false).describe('Badges need no token'),
      allowedHosts: z.array(text).default([]).describe('Host names that a reverse proxy may use'),
    })
    .prefault({}),
  browser: z
    .strictObject({
      path: z.string().optional(),
      sandbox: z.boolean().default(true).describe('Always off when running as root'),
      concurrency: z
        .int()
        .min(1)
        .max(16)
        .default(1)
        .describe('Concurrent page loads; more than 1 distorts CPU metrics'),
    })
    .prefault({}),
  metrics: z.strictObject({ gatsbyNames: z.boolean().default(false) }).prefault({}),
  queue: z
    .strictObject({
      redis: z
        .string()
        .regex(/^(rediss?:\/\/.+)?$/, 'must be an address such as "redis://127.0.0.1:6379"')
        .optional()
        .describe('Absent or empty: all in one process'),
      name: name.default('vitalsd').describe('Separates fleets that share a Redis'),
      token: token.optional().describe('The token that workers authenticate with. Default: server.token'),
      dispatcher: httpUrl.optional().describe("The dispatcher's URL, for workers"),
    })
    .prefault({}),
  notify: z.array(notifySchema).max(100).default([]),
  retention: retentionSchema.prefault({}),
  profiles: z.record(name, customProfileSchema).default({}),
  sites: z.array(siteSchema).max(1000).default([]).describe('A worker needs none'),
});

export type ParsedConfig = z.output<typeof configSchema>;
export type ParsedSite = z.output<typeof siteSchema>;
export type BuildOptions = z.output<typeof buildSchema>;

export function jsonSchema(): object {
  return {
    ...z.toJSONSchema(configSchema, { io: 'input', target: 'draft-7' }),
    title: 'vitalsd configuration',
  };
}
