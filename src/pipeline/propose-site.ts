import { basename } from 'node:path';
import { importRc, type ImportedRc } from '../config/lighthouse/import-rc.js';
import { findRc } from '../config/lighthouse/rc-file.js';
import { CONFIG_NAMES } from '../config/load.js';
import { UsageError } from '../errors.js';
import { buildScriptOf, detectGenerator, type Detected } from '../generators/detect.js';

export interface Proposal {
  /** As it would stand in a config file. It has no output if only a build can tell. */
  site: {
    name: string;
    source: { path: string };
    build: { install?: string; command?: string; output?: string };
    url?: string;
  };
  found: Detected | null;
  imported: (ImportedRc & { file: string }) | null;
}

/** The settings for the site in a folder, from its generator and its lighthouserc. Throws a UsageError if there is none. */
export async function proposeSite(dir: string, givenUrl: string | undefined): Promise<Proposal> {
  const found = detectGenerator(dir);
  const url = givenUrl ?? found?.url ?? null;
  const file = findRc(dir);
  const imported = file === undefined ? null : { ...(await importRc(file, url)), file };
  const output = imported?.output ?? found?.output;
  const named = { name: siteName(dir), source: { path: '.' } };
  const script = found ? null : buildScriptOf(dir);
  if (output === undefined && !script) {
    const example = { sites: [{ ...named, build: { command: 'npm run build', output: 'dist' } }] };
    throw new UsageError(
      `No known site generator and no index.html were found in ${dir}. Name the site's folder, ` +
        `or write ${CONFIG_NAMES[0]} with your own command and output folder:\n  ${JSON.stringify(example)}`,
    );
  }
  const { install, command } = found ?? script ?? {};
  const build = { ...(install && { install }), ...(command && { command }), ...(output && { output }) };
  return { site: { ...named, build, ...(url && { url }), ...imported?.site }, found, imported };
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
