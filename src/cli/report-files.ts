import { accessSync, constants, mkdirSync, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { printPdf } from '../browser/evidence/pdf.js';
import { messageOf, UsageError } from '../runtime/errors.js';
import type { Results } from '../pipeline/draft.js';
import type { Services, StoreServices } from '../pipeline/services.js';
import { renderCodeQuality } from '../publish/formats/annotations.js';
import { renderCsv } from '../publish/formats/csv.js';
import { renderHtml } from '../publish/formats/html.js';
import { renderJunit } from '../publish/formats/junit.js';
import { renderMarkdown } from '../publish/formats/markdown.js';
import type { Flags } from './flags.js';

type Render = (
  services: Services,
  results: Results,
  signal: AbortSignal,
) => string | Promise<string | Uint8Array>;

const FORMATS = {
  html: htmlOf,
  markdown: (_, { report }) => renderMarkdown(report),
  junit: (_, { report }) => renderJunit(report),
  csv: (_, { report }) => renderCsv(report),
  codeQuality: (_, { report }) => renderCodeQuality(report),
  pdf: async (services, results, signal) =>
    printPdf(services.browser, await htmlOf(services, results), signal),
} satisfies Record<string, Render>;

type ReportFile = [format: keyof typeof FORMATS, path: string];

function htmlOf(services: Services | StoreServices, { report, records }: Results): Promise<string> {
  const runOf = 'store' in services ? services.store.measurements.runFinder(report) : undefined;
  return renderHtml(report, records, services.evidence, { runOf });
}

/** The files that the flags ask for. An unwritable path is rejected before anything is measured. */
export function reportFiles(flags: Flags): ReportFile[] {
  return (Object.keys(FORMATS) as ReportFile[0][]).flatMap((format): ReportFile[] => {
    const given = flags[format];
    if (given === undefined) return [];
    const path = resolve(given);
    try {
      if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw new Error('it is a folder');
      mkdirSync(dirname(path), { recursive: true });
      accessSync(dirname(path), constants.W_OK);
    } catch (error) {
      throw new UsageError(
        `--${format === 'codeQuality' ? 'code-quality' : format}: cannot write ${path} (${messageOf(error)}). Name another file.`,
      );
    }
    return [[format, path]];
  });
}

export async function writeReportFiles(
  files: readonly ReportFile[],
  services: Services,
  results: Results,
  signal: AbortSignal,
): Promise<void> {
  for (const [format, path] of files) await writeFile(path, await FORMATS[format](services, results, signal));
}
