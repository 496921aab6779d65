import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { formatSeconds } from '../../src/model/text/format.js';
import { type Files, ROOT, timed, writeFiles } from '../lib/workbench.js';
import type { Site } from './site.js';
import { STATES, type Step, STEPS } from './steps.js';

const CACHE = join(ROOT, 'bench/.cache/commits');
const NO_TELEMETRY = {
  CI: '1',
  NO_UPDATE_NOTIFIER: '1',
  ASTRO_TELEMETRY_DISABLED: '1',
  GATSBY_TELEMETRY_DISABLED: '1',
  NEXT_TELEMETRY_DISABLED: '1',
};

export function firstAuditFolder({ name }: Pick<Site, 'name'>): string {
  return join(CACHE, name, 'first-audit');
}

export function outputOf({ name }: Pick<Site, 'name'>, step: Step): string {
  return join(CACHE, name, step);
}

/** Builds each step of a site with its real generator, unless the cache has it from the same sources. */
export async function buildSite(site: Site, steps = STEPS): Promise<void> {
  const dir = join(CACHE, site.name);
  for (const step of steps) {
    await buildVersion(site, step, site.files(STATES[step]));
    if (step === 'base') {
      const summary = { url: site.url, pages: countPages(outputOf(site, step)) };
      writeFiles(dir, { 'site.json': `${JSON.stringify(summary)}\n` });
    }
  }
}

/** Builds one version of a site from these sources, and gives its folder. */
export async function buildVersion(site: Site, name: string, files: Files): Promise<string> {
  const output = join(CACHE, site.name, name);
  const project = join(CACHE, site.name, 'project');
  await unlessDone(output, hashOf(site, files), async () => {
    await install(site, project);
    const { ms } = await timed(() => build(site, project, files));
    rmSync(output, { recursive: true, force: true });
    renameSync(join(project, site.output), output);
    console.error(`${site.name} ${name}: built in ${formatSeconds(ms)}`);
  });
  return output;
}

/** The key is written last, so work that was cut short is done again. */
async function unlessDone(folder: string, key: string, work: () => Promise<void>): Promise<void> {
  const keyFile = `${folder}.key`;
  if (existsSync(folder) && existsSync(keyFile) && readFileSync(keyFile, 'utf8') === key) return;
  rmSync(keyFile, { force: true });
  await work();
  writeFileSync(keyFile, key);
}

async function install({ packages }: Site, project: string): Promise<void> {
  if (Object.keys(packages).length === 0) return;
  await unlessDone(join(project, 'node_modules'), JSON.stringify(packages), async () => {
    writeFiles(project, { 'package.json': JSON.stringify({ private: true, dependencies: packages }) });
    // Some install scripts download binaries, which these sites do not need.
    await execa({ cwd: project })`npm install --ignore-scripts --no-package-lock --no-audit --no-fund`;
  });
}

/** Into an empty output folder. The generator's own caches stay, as they would in CI. */
async function build(site: Site, project: string, files: Files): Promise<void> {
  const ofAnyStep = STEPS.flatMap((step) => Object.keys(site.files(STATES[step])));
  for (const name of new Set([site.output, ...ofAnyStep]))
    rmSync(join(project, name), { recursive: true, force: true });
  writeFiles(project, files);
  const [program, ...args] = site.command;
  await execa(program, args, { cwd: project, preferLocal: true, env: NO_TELEMETRY, stdin: 'ignore' });
}

function hashOf({ packages, command }: Site, files: Files): string {
  const hash = createHash('sha256').update(JSON.stringify([packages, command]));
  for (const [name, content] of Object.entries(files)) hash.update(`\0${name}\0`).update(content);
  return hash.digest('hex');
}

function countPages(output: string): number {
  const names = readdirSync(output, { recursive: true, encoding: 'utf8' });
  return names.filter((name) => name.endsWith('.html') && !/^(404|_)/.test(name)).length;
}
