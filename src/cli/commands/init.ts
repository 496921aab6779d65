import { existsSync, statSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { importRc, type ImportedRc } from '../../config/lighthouse/import-rc.js';
import { findRc } from '../../config/lighthouse/rc-file.js';
import { CONFIG_NAMES } from '../../config/load.js';
import { UsageError } from '../../errors.js';
import { detectGenerator } from '../../generators/detect.js';
import { inspectFolder } from '../../source/folder.js';
import { defaultBranch } from '../../source/repository.js';
import { printable } from '../../text.js';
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

  const found = detectGenerator(dir);
  const url = flags.url ?? found?.url ?? null;
  const rcFile = findRc(dir);
  const imported = rcFile === undefined ? null : await importRc(rcFile, url);
  const output = imported?.output ?? found?.output;
  if (output === undefined) {
    const site = {
      name: siteName(dir),
      source: { path: '.' },
      build: { command: 'npm run build', output: 'dist' },
    };
    throw new UsageError(
      `No known site generator and no index.html were found in ${dir}. Name the site's folder, ` +
        `or write ${CONFIG_NAMES[0]} with your own command and output folder:\n  ${JSON.stringify({ sites: [site] })}`,
    );
  }
  const { generator = 'no known generator', install, command, notes = [] } = found ?? {};
  const branch = await mainBranchOf(dir);
  const config = {
    ...(existsSync(join(dir, INSTALLED_SCHEMA)) && { $schema: INSTALLED_SCHEMA }),
    sites: [
      {
        name: siteName(dir),
        source: { path: '.', ...(branch && { branch }) },
        build: { ...(install && { install }), ...(command && { command }), output },
        ...(url && { url }),
        ...imported?.site,
      },
    ],
  };
  writeFileSync(file, `${JSON.stringify(config, null, 2)}\n`);

  const lines = [
    `Found ${generator}. Wrote ${file}`,
    ...Object.entries({ branch, install, build: command, output, url }).flatMap(([key, value]) =>
      value ? [`  ${key.padEnd(8)}${value}`] : [],
    ),
    ...notes.map((note) => `! ${note}`),
    ...(rcFile && imported ? describeImport(basename(rcFile), imported) : []),
    `Next: ${dir === process.cwd() ? '' : 'in that folder, '}"vitalsd run" audits it once; "vitalsd serve" audits every change.`,
  ];
  process.stdout.write(`${printable(lines.join('\n'))}\n`);
  return 0;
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
          '! Lighthouse CI judges its best run with simulated throttling, and vitalsd the median with real throttling, so timing budgets may need adjusting.',
        ]
      : []),
  ];
}

function siteName(dir: string): string {
  const plain = basename(dir).normalize('NFKD').replace(/\p{M}/gu, '');
  return (
    plain
      .replace(/[^\w.-]+/g, '-')
      .replace(/^[^A-Za-z0-9]+|-+$/g, '')
      .slice(0, 64) || 'site'
  );
}
