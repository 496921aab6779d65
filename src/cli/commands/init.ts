import { existsSync, statSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { findOutput } from '../../build/find-output.js';
import type { ImportedRc } from '../../config/lighthouse/import-rc.js';
import { CONFIG_NAMES } from '../../config/load.js';
import { siteSchema } from '../../config/schema/config.js';
import { Failure, UsageError } from '../../runtime/errors.js';
import { planTrialBuild } from '../../generators/build-plan.js';
import { proposeSite } from '../../pipeline/propose-site.js';
import { inspectFolder } from '../../source/folder.js';
import { defaultBranch } from '../../source/repository.js';
import { printable } from '../../util/text.js';
import type { Invocation } from '../invocation.js';
import { abortOn } from '../signals.js';

const INSTALLED_SCHEMA = './node_modules/vitalsd/config.schema.json';

export default async function init({ args: [given = '.'], flags }: Invocation): Promise<number> {
  const dir = resolve(given);
  const file = join(dir, CONFIG_NAMES[0]);
  if (!statSync(dir, { throwIfNoEntry: false })?.isDirectory())
    throw new UsageError(`There is no folder ${dir}.`);
  if (existsSync(file) && !flags.force)
    throw new UsageError(`${file} exists already. Pass --force to replace it.`);

  const { site, found, imported } = await proposeSite(dir, flags.url);
  site.build.output ??= await outputOfScript(dir);
  const { generator = site.build.command ? 'a build script' : 'no known generator', notes = [] } =
    found ?? {};
  const {
    url,
    build: { install, command, output },
  } = site;
  const branch = await mainBranchOf(dir);
  const config = {
    ...(existsSync(join(dir, INSTALLED_SCHEMA)) && { $schema: INSTALLED_SCHEMA }),
    sites: [
      {
        ...site,
        source: { ...site.source, ...(branch && { branch }) },
      },
    ],
  };
  writeFileSync(file, `${JSON.stringify(config, null, 2)}\n`);

  const lines = [
    `Found ${generator}${site.source.path === '.' ? '' : ` in ${site.source.path}`}. Wrote ${file}`,
    ...Object.entries({ branch, install, build: command, output, url }).flatMap(([key, value]) =>
      value ? [`  ${key.padEnd(8)}${value}`] : [],
    ),
    ...notes.map((note) => `! ${note}`),
    ...(imported ? describeImport(basename(imported.file), imported) : []),
    `Next: ${dir === process.cwd() ? '' : 'in that folder, '}"vitalsd run" audits it once; "vitalsd serve" audits every change.`,
  ];
  process.stdout.write(`${printable(lines.join('\n'))}\n`);
  return 0;
}

async function outputOfScript(dir: string): Promise<string> {
  const plan = planTrialBuild(siteSchema.shape.build.parse({}), dir);
  if (!plan) throw new UsageError(`${dir} has no build script.`);
  const say = (text: string): void => void process.stderr.write(`${text}\n`);
  say(`No known generator was found, so "${plan.command}" is run to find its output.`);
  return findOutput({
    plan,
    signal: abortOn('SIGINT', 'SIGTERM'),
    onLine: (_, text) => say(`  │ ${text}`),
  }).catch((error: unknown) => {
    throw error instanceof Failure ? new UsageError(error.message) : error;
  });
}

/** null outside a repository, and before its first commit, after which the branch is often renamed. */
async function mainBranchOf(dir: string): Promise<string | null> {
  const signal = abortOn('SIGINT', 'SIGTERM');
  const { commit, branch } = await inspectFolder(dir, signal);
  return commit && ((await defaultBranch({ cwd: dir, signal })) ?? branch);
}

function describeImport(name: string, { site, skipped }: ImportedRc): string[] {
  return [
    `Imported from ${name}: ${Object.keys(site).join(', ') || 'nothing'}`,
    ...skipped.map((what) => `! Not imported: ${what}`),
    ...(site.budgets
      ? [
          '! Lighthouse CI judges its best run with simulated throttling, and vitalsd the median of loads over a slow link, so timing budgets may need adjusting.',
        ]
      : []),
  ];
}
