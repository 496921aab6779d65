import { InvalidArgumentError, Option } from 'commander';
import { REQUEST_THROTTLING_REMOVED, THROTTLINGS, type Throttling } from '../config/schema/profiles.js';
import { duration, isHttpUrl } from '../config/schema/values.js';
import { LOG_LEVELS, type LoggerOptions } from '../log/logger.js';

/** Every flag, as the commands receive it. Each command has only some. */
export interface Flags {
  config?: string;
  dataDir?: string;
  site?: string;
  ref?: string;
  base?: string;
  preview?: string;
  page?: string[];
  profile?: string[];
  samples?: number;
  throttling?: Throttling;
  url?: string;
  spa?: boolean;
  budget?: string;
  fresh?: boolean;
  verdictOnly?: boolean;
  sandbox?: boolean;
  port?: number;
  json?: boolean;
  html?: string;
  markdown?: string;
  junit?: string;
  csv?: string;
  codeQuality?: string;
  pdf?: string;
  traces?: string;
  maxTime?: number;
  force?: boolean;
  logLevel?: LoggerOptions['level'];
}

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function wholeNumber(min: number, max: number): (value: string) => number {
  return (value) => {
    if (/^\d+$/.test(value) && Number(value) >= min && Number(value) <= max) return Number(value);
    throw new InvalidArgumentError(`It must be a whole number from ${min} to ${max}.`);
  };
}

function parseUrl(value: string): string {
  if (isHttpUrl(value)) return value;
  throw new InvalidArgumentError('It must be a full URL, such as https://www.example.com/docs/.');
}

function parseThrottling(value: string): Throttling {
  const kind = THROTTLINGS.find((known) => known === value);
  if (kind) return kind;
  throw new InvalidArgumentError(
    value === 'request' ? REQUEST_THROTTLING_REMOVED : 'It must be "connection" or "none".',
  );
}

function parseDuration(value: string): number {
  const { data } = duration.safeParse(value);
  if (data !== undefined) return data;
  throw new InvalidArgumentError('It must be a duration with a unit, such as 90s or 5m.');
}

export const FLAGS = {
  config: () =>
    new Option('-c, --config <file>', 'config file (default: vitalsd.config.json, else config.json)'),
  dataDir: () => new Option('--data-dir <dir>', 'where history and snapshots are kept'),
  site: () => new Option('--site <name>', 'the site, where the config has several'),
  ref: () => new Option('--ref <ref>', 'a branch, tag or commit to build in place of the newest revision'),
  base: () =>
    new Option('--base <ref>', 'the branch or commit to compare with, where the CI service names none'),
  preview: () =>
    new Option(
      '--preview <url>',
      'compare this deployment with the production URL, and build nothing',
    ).argParser(parseUrl),
  page: () => new Option('--page <path>', 'audit only this page; repeatable').argParser(collect),
  profile: () =>
    new Option('--profile <name>', 'mobile, desktop, unthrottled or a custom one; repeatable').argParser(
      collect,
    ),
  samples: () =>
    new Option('--samples <count>', 'loads per page; the median is reported').argParser(wholeNumber(1, 50)),
  throttling: () =>
    new Option(
      '--throttling <kind>',
      '"connection" models a visitor\'s link; "none" uses this machine\'s network',
    ).argParser(parseThrottling),
  url: () => new Option('--url <url>', 'the production URL, with its base path').argParser(parseUrl),
  spa: () => new Option('--spa', 'serve index.html for unknown paths'),
  budget: () =>
    new Option('--budget <file>', "a Lighthouse budget.json, checked besides the config's budgets"),
  fresh: () => new Option('--fresh', 'time the whole sample again, and every changed page'),
  verdictOnly: () => new Option('--verdict-only', 'time only the pages whose verdict needs it'),
  sandbox: () => new Option('--no-sandbox', 'run Chromium without its sandbox, where the system forbids it'),
  port: () =>
    new Option('--port <port>', 'the port to listen on; 0 picks a free one').argParser(
      wholeNumber(0, 65_535),
    ),
  json: () => new Option('--json', 'print only the result, as JSON, on stdout'),
  html: () => new Option('--html <file>', 'write the report as one HTML file that opens offline'),
  markdown: () => new Option('--markdown <file>', 'write the report as Markdown, for a pull request'),
  junit: () => new Option('--junit <file>', 'write the report as JUnit XML'),
  csv: () => new Option('--csv <file>', 'write the report as CSV, with a row for each page and profile'),
  codeQuality: () =>
    new Option('--code-quality <file>', 'write the findings as a GitLab Code Quality report'),
  pdf: () => new Option('--pdf <file>', 'write the report as PDF'),
  traces: () =>
    new Option('--traces <dir>', "write a trace and a HAR of each finding's worst page, or of each --page"),
  maxTime: () =>
    new Option('--max-time <duration>', 'when to stop trying fixes (default: 10m)').argParser(parseDuration),
  force: () => new Option('--force', 'replace an existing config file'),
  logLevel: () => new Option('--log-level <level>', 'how much to log on stderr').choices(LOG_LEVELS),
} satisfies Record<keyof Flags, () => Option>;
