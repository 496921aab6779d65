import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CACHE = fileURLToPath(new URL('../.cache/tools', import.meta.url));

/**
 * The programs of the slow suites that come from conda-forge. Each gets a folder of its own, and none is put on PATH.
 * @type {Record<string, { spec: string, program: string }>}
 */
export const CONDA_TOOLS = {
  gitea: { spec: 'gitea=1.25', program: 'gitea' },
  act: { spec: 'act=0.2', program: 'act' },
  actionlint: { spec: 'actionlint=1.7', program: 'actionlint' },
  kustomize: { spec: 'kustomize=5', program: 'kustomize' },
  mdbook: { spec: 'mdbook=0.5', program: 'mdbook' },
  // wrangler does not run on Node 20.
  node22: { spec: 'nodejs=22', program: 'node' },
};

/**
 * @param {string} tool A key of `CONDA_TOOLS`.
 * @returns {string} Where its program is once it has been installed.
 */
export function toolPath(tool) {
  const { prefix, program } = describeTool(tool);
  return join(prefix, 'bin', program);
}

/**
 * @param {string} tool
 * @returns {boolean}
 */
export function hasTool(tool) {
  return existsSync(toolPath(tool));
}

/**
 * @param {string} tool
 * @returns {string[]} The arguments with which micromamba installs it.
 */
export function micromambaArguments(tool) {
  const { prefix, spec } = describeTool(tool);
  return [
    'create',
    '--yes',
    '--quiet',
    '--prefix',
    prefix,
    '--override-channels',
    '--channel',
    'conda-forge',
    spec,
  ];
}

/**
 * @param {string} tool
 * @returns {{ prefix: string, spec: string, program: string }}
 */
function describeTool(tool) {
  const entry = CONDA_TOOLS[tool];
  if (!entry) throw new Error(`"${tool}" is no tool from conda-forge. Add it to CONDA_TOOLS.`);
  // The folder is named after the version too, so that a new one is installed when the version changes.
  return { ...entry, prefix: join(CACHE, entry.spec.replace('=', '-')) };
}
