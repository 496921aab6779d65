import { basename, dirname, join, resolve } from 'node:path';
import { importRc, type ImportedRc } from '../config/lighthouse/import-rc.js';
import { findRc } from '../config/lighthouse/rc-file.js';
import { CONFIG_NAMES } from '../config/load.js';
import { UsageError } from '../runtime/errors.js';
import { buildScriptOf, detectGenerator, type Detected } from '../generators/detect.js';
import { findSitesBelow } from '../generators/find-sites.js';
import { isWithin, relativePosix } from '../util/paths.js';
import { listSome } from '../util/words.js';

export interface Proposal {
  /** As it would stand in a config file. It has no output if only a build can tell. */
  site: {
    name: string;
    source: { path: string };
    build: { install?: string; command?: string; output?: string };
    url?: string;
    spa?: boolean;
  };
  found: Detected | null;
  imported: (ImportedRc & { file: string }) | null;
}

/**
 * The settings for the site in a folder or below it, from its generator and its lighthouserc. Throws a UsageError if
 * there is no site, or more than one.
 */
export async function proposeSite(top: string, givenUrl: string | undefined): Promise<Proposal> {
  const path = await siteFolderIn(top);
  const dir = join(top, path);
  const found = detectGenerator(dir);
  const url = givenUrl ?? found?.url ?? null;
  const file = findRc(dir) ?? findRc(top);
  const imported = file === undefined ? null : await importFor(dir, file, url);
  const output = imported?.output ?? found?.output;
  const named = { name: siteName(top), source: { path } };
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
  const exclude = [...(found?.excludedPages ?? []), ...(imported?.site.discovery?.exclude ?? [])];
  const discovery = exclude.length > 0 && { discovery: { ...imported?.site.discovery, exclude } };
  const spa = found?.isSpa && { spa: true };
  return {
    site: { ...named, build, ...(url && { url }), ...spa, ...imported?.site, ...discovery },
    found,
    imported,
  };
}

/** Relative to `top`. */
async function siteFolderIn(top: string): Promise<string> {
  const below = findSitesBelow(top);
  const rc = below.length > 0 ? findRc(top) : undefined;
  // A lighthouserc that names the output has said which site is meant.
  const output = rc && (await importRc(rc, null)).output;
  const sites = output
    ? below.filter(({ folder }) => isWithin(join(top, folder), resolve(top, output)))
    : below;
  if (sites.length <= 1) return sites[0]?.folder ?? '.';
  const names = sites.map(({ folder, generator }) => `${folder} (${generator})`);
  throw new UsageError(
    `There are ${sites.length} sites in ${top}: ${listSome(names, 10)}. ` +
      `Run this command in the folder of one, or list them in ${CONFIG_NAMES[0]}, each with its "source.path".`,
  );
}

/** A lighthouserc may lie above the site's folder, which `build.output` is relative to. */
async function importFor(dir: string, file: string, url: string | null): Promise<Proposal['imported']> {
  const imported = { ...(await importRc(file, url)), file };
  if (imported.output === undefined || dirname(file) === dir) return imported;
  return { ...imported, output: relativePosix(dir, resolve(dirname(file), imported.output)) || '.' };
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
