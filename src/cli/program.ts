import { Command } from 'commander';
import type { Secrets } from '../log/secrets.js';
import { VERSION } from '../runtime/version.js';
import { FLAGS, type Flags } from './flags.js';
import type { Invocation } from './invocation.js';

interface CommandSpec {
  usage: string;
  summary: string;
  description: string;
  flags: readonly (keyof Flags)[];
  examples: readonly string[];
  /** Each command is loaded only when it is called. Its function returns the exit code. */
  load: () => Promise<{ default: (invocation: Invocation) => number | Promise<number> }>;
}

const MEASURE_FLAGS = [
  'page',
  'profile',
  'samples',
  'throttling',
  'url',
  'spa',
  'budget',
  'sandbox',
  'json',
  'html',
  'markdown',
  'junit',
  'csv',
  'codeQuality',
  'pdf',
  'traces',
  'logLevel',
] as const;

const COMMANDS: readonly CommandSpec[] = [
  {
    usage: 'init [dir]',
    summary: 'detect the generator and write vitalsd.config.json',
    description:
      'Detects the site generator and the package manager in a folder or below it, and writes vitalsd.config.json in the folder. A lighthouserc in the folder is imported.',
    flags: ['url', 'force'],
    examples: ['init', 'init website --url https://www.example.com/docs/'],
    load: () => import('./commands/init.js'),
  },
  {
    usage: 'serve',
    summary: 'run the daemon',
    description:
      'Watches or polls every site, audits each change, and serves /metrics and the API. ' +
      'SIGHUP reloads the config; SIGTERM stops it cleanly.',
    flags: ['config', 'dataDir', 'port', 'sandbox', 'logLevel'],
    examples: ['serve', 'serve --config /etc/vitalsd/config.json'],
    load: () => import('./commands/serve.js'),
  },
  {
    usage: 'run',
    summary: 'build and audit a site once, and record the run',
    description:
      'Builds a configured site, compares it with the baseline, records the run and exits with its verdict.',
    flags: ['config', 'dataDir', 'site', 'ref', 'fresh', 'verdictOnly', ...MEASURE_FLAGS],
    examples: ['run', 'run --site docs --ref v2.1 --json > report.json'],
    load: () => import('./commands/run.js'),
  },
  {
    usage: 'ci',
    summary: 'compare this checkout with its base, in a CI job',
    description:
      'Builds a pull request or a push and its base, compares them, and writes the job summary, annotations, a comment and a status. ' +
      'It needs no config and no stored data, and leaves the working tree alone.',
    flags: ['base', 'preview', 'config', 'dataDir', 'site', 'ref', 'fresh', 'verdictOnly', ...MEASURE_FLAGS],
    examples: ['ci', 'ci --base origin/main --data-dir ~/.cache/vitalsd-data'],
    load: () => import('./commands/ci.js'),
  },
  {
    usage: 'audit <dir-or-url>',
    summary: 'measure a built folder or a live site',
    description:
      "Measures a built folder or a live site. It needs no config and records nothing; --config applies a site's settings.",
    flags: ['config', 'site', ...MEASURE_FLAGS],
    examples: ['audit public', 'audit dist --url https://www.example.com/docs/ --page / --profile desktop'],
    load: () => import('./commands/audit.js'),
  },
  {
    usage: 'compare <base> <head>',
    summary: 'compare two built folders, two live sites or two git refs',
    description:
      'Compares two built folders or two live sites, which needs no config, or two git refs of a configured site. It records no run.',
    flags: ['config', 'dataDir', 'site', 'verdictOnly', ...MEASURE_FLAGS],
    examples: [
      'compare old/public public',
      'compare https://www.example.com/ https://preview.example.com/',
      'compare main feature/hero --page /',
    ],
    load: () => import('./commands/compare.js'),
  },
  {
    usage: 'bisect <good> <bad>',
    summary: 'find the commit that made a page slower',
    description:
      'Finds the commit between two refs that made a page slower. It skips commits that do not build, and exits with 1 when there is a regression.',
    flags: ['config', 'dataDir', 'site', ...MEASURE_FLAGS.filter((flag) => flag !== 'budget')],
    examples: ['bisect v2.0 main --page /pricing/'],
    load: () => import('./commands/bisect.js'),
  },
  {
    usage: 'advise [dir]',
    summary: 'try fixes on a copy of a site, and measure what each saves',
    description:
      "Tries fixes on the slowest page of each template of a built folder, or of the site's last snapshot, and measures each in pairs. " +
      'It never writes to your files, and exits with 0 unless it could not measure.',
    flags: [
      'config',
      'dataDir',
      'site',
      'page',
      'profile',
      'url',
      'spa',
      'maxTime',
      'sandbox',
      'json',
      'logLevel',
    ],
    examples: ['advise', 'advise dist --page /pricing/ --max-time 3m'],
    load: () => import('./commands/advise.js'),
  },
  {
    usage: 'accept <run>',
    summary: 'make a run the baseline',
    description:
      'Makes a run the baseline, so that its regressions no longer fail later runs. It works beside a running daemon.',
    flags: ['config', 'dataDir', 'json'],
    examples: ['accept 42'],
    load: () => import('./commands/accept.js'),
  },
  {
    usage: 'backup <dir>',
    summary: 'copy the data folder, also while it is in use',
    description:
      'Copies the runs, baselines and stored files into a new folder, while runs go on. --data-dir opens the copy.',
    flags: ['config', 'dataDir'],
    examples: ['backup /backups/vitalsd-monday'],
    load: () => import('./commands/backup.js'),
  },
  {
    usage: 'login',
    summary: 'sign in to a protected site with OAuth',
    description:
      'Prints a sign-in URL, waits for the OAuth callback, and stores the tokens in the data folder.',
    flags: ['config', 'dataDir', 'site'],
    examples: ['login --site intranet'],
    load: () => import('./commands/login.js'),
  },
  {
    usage: 'worker',
    summary: 'build and measure for a dispatcher',
    description: 'Joins the fleet that "queue.redis" names. SIGTERM lets it finish its task first.',
    flags: ['config', 'dataDir', 'port', 'sandbox', 'logLevel'],
    examples: ['worker --config /etc/vitalsd/worker.json'],
    load: () => import('./commands/worker.js'),
  },
  {
    usage: 'doctor',
    summary: 'check the config, the browser, git, Redis and the machine',
    description: 'Checks everything that a run depends on, and measures how noisy this machine is.',
    flags: ['config', 'dataDir', 'sandbox', 'json'],
    examples: ['doctor'],
    load: () => import('./commands/doctor.js'),
  },
];

const EXIT_HELP = `
Exit codes:
  0  passed
  1  a regression or a broken budget
  2  bad usage or config
  3  no such failure found, but the build or some page could not be measured`;

export function createProgram(secrets: Secrets): Command {
  const program = new Command('vitalsd')
    .description(
      'Builds every change to a static site, measures it in Chromium, and says what made it slower.',
    )
    .version(VERSION)
    .exitOverride()
    .showHelpAfterError('(add --help for usage)')
    .addHelpText('after', EXIT_HELP);

  for (const { usage, summary, description, flags, examples, load } of COMMANDS) {
    const command = program.command(usage).summary(summary).description(description);
    for (const flag of flags) command.addOption(FLAGS[flag]());
    command.addHelpText(
      'after',
      `\nExamples:\n${examples.map((example) => `  vitalsd ${example}`).join('\n')}`,
    );
    command.action(async () => {
      const { default: execute } = await load();
      process.exitCode = await execute({ args: command.args, flags: command.opts<Flags>(), secrets });
    });
  }
  return program;
}
