import { cpSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { outcomeOf, type Report } from '../../src/model/report.js';
import { formatSeconds } from '../../src/model/text/format.js';
import { scratchFolder, timed, vitalsd, writeFiles } from '../lib/workbench.js';
import { firstAuditFolder, outputOf } from './build.js';
import type { Site } from './site.js';
import type { Step } from './steps.js';

export interface Run {
  name: string;
  /** Of the whole command. */
  ms: number;
  report: Report;
}

/** A scratch project, whose source is a folder of built files. */
export interface Project {
  site: Pick<Site, 'name' | 'url'>;
  dir: string;
  cli: string;
}

/** With the default settings, but for `discovery`. */
export function createProject(site: Project['site'], cli: string, discovery: object = {}): Project {
  const config = {
    sites: [
      {
        name: site.name,
        source: { path: 'site' },
        url: site.url,
        discovery,
      },
    ],
  };
  return { site, cli, dir: writeFiles(scratchFolder(), { 'config.json': JSON.stringify(config) }) };
}

/** Puts a copy of a step's output in the project, and gives its folder. */
export function checkOut({ site, dir }: Project, step: Step): string {
  replaceFolder(join(dir, 'site'), outputOf(site, step));
  return join(dir, 'site');
}

/** Keeps the first audit in the cache, for the other parts and for `--resume`. */
export function saveBaseline({ site, dir }: Project, first: Run): void {
  replaceFolder(join(firstAuditFolder(site), 'data'), join(dir, '.vitalsd'));
  writeFiles(firstAuditFolder(site), { 'run.json': JSON.stringify(first) });
}

export function savedFirstAudit(site: Project['site']): Run {
  const file = join(firstAuditFolder(site), 'run.json');
  if (!existsSync(file)) throw new Error(`${site.name} has no first audit yet. Run it without --resume.`);
  return JSON.parse(readFileSync(file, 'utf8')) as Run;
}

/** Forgets every run since the first audit. */
export function restoreBaseline({ site, dir }: Project): void {
  replaceFolder(join(dir, '.vitalsd'), join(firstAuditFolder(site), 'data'));
}

export async function run({ site, dir, cli }: Project, name: string, flags: string[] = []): Promise<Run> {
  const { result, ms } = await timed(() => vitalsd(['run', ...flags], dir, { main: cli }));
  // An older build, which `--cli` may name, reports no probes.
  const report = { ...result, probes: result.probes || 0 };
  const facts = [
    `${report.verdict} in ${formatSeconds(ms)}, ${report.loads} loads, ${report.probes} probes`,
    resultsOf(report),
    report.coverage && JSON.stringify(report.coverage),
    `reused: ${reuseOf(report)}`,
    (report.error ?? report.pages.find(({ error }) => error)?.error)?.message,
    report.findings[0]?.cause?.text,
  ];
  console.error(`${site.name} ${name}: ${facts.filter(Boolean).join('; ')}`);
  return { name, ms, report };
}

/** The pages that Lighthouse CI would have to load to tell as much. A first audit gives numbers only for its sample. */
export function checkedPages({ coverage, pages }: Report): number {
  return coverage ? coverage.identical + coverage.probed + coverage.paired : pages.length;
}

export function resultsOf({ pages }: Report): string {
  return countWords(pages.map(outcomeOf));
}

export function reuseOf({ pages }: Report): string {
  return countWords(
    pages.flatMap(
      ({ status, reusedBecause }) => reusedBecause ?? (status === 'reused' ? 'no reason given' : []),
    ),
  );
}

function countWords(words: readonly string[]): string {
  const counts = [...new Set(words)].map(
    (word) => `${words.filter((other) => other === word).length} ${word}`,
  );
  return counts.join(', ') || 'none';
}

export function replaceFolder(folder: string, source: string): void {
  rmSync(folder, { recursive: true, force: true });
  cpSync(source, folder, { recursive: true });
}
