import { copyFile, mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Site } from '../config/site.js';
import { messageOf } from '../runtime/errors.js';
import { sha256 } from '../util/hash.js';
import { keyOf, placeOf, type PageReport } from '../model/report.js';
import { targetAt } from '../pages/target.js';
import type { Results } from '../pipeline/draft.js';
import { recordFilmstrip, worstPages } from '../pipeline/filmstrip.js';
import { RunLog } from '../pipeline/run-log.js';
import type { Services } from '../pipeline/services.js';
import type { Flags } from './flags.js';

/** Adds filmstrips to a report that will show them, and writes the files that --traces asks for. A failure is only a warning. */
export async function addFilmstrips(
  { services, site, signal }: { services: Services; site: Site; signal: AbortSignal },
  { report, versionsOf }: Results,
  { html, pdf, traces, page: named }: Flags,
): Promise<void> {
  if (!versionsOf || (html ?? pdf ?? traces) === undefined) return;
  const runLog = new RunLog(services, { runId: null, site: site.name });
  for (const page of traces !== undefined && named ? report.pages : worstPages(report)) {
    const target = targetAt(page, site, services.config.profiles);
    if (!target || page.error) continue;
    try {
      page.filmstrip = await runLog.withHeartbeat(() =>
        recordFilmstrip({ services, site, runLog, signal }, target, versionsOf(keyOf(page))),
      );
      if (traces !== undefined) await writeTraces(services, page, traces);
    } catch (error) {
      signal.throwIfAborted();
      report.warnings.push({
        code: 'trace-failed',
        message: `${placeOf(page)} could not be recorded: ${services.secrets.redact(messageOf(error))}`,
      });
    }
  }
}

async function writeTraces({ evidence }: Services, page: PageReport, dir: string): Promise<void> {
  const [path, { profile, filmstrip }] = [placeOf(page), page];
  await mkdir(dir, { recursive: true });
  // The hash tells apart paths that differ only in what a file's name cannot hold.
  const name =
    path === '/'
      ? 'index'
      : `${path
          .replace(/[^\w.]+/g, '-')
          .replace(/^[-.]+|-$/g, '')
          .slice(0, 100)}-${sha256(path).slice(0, 6)}`;
  for (const side of ['base', 'candidate'] as const) {
    const load = filmstrip?.[side];
    if (!load) continue;
    await copyFile(evidence.pathOf(load.trace), join(dir, `${name}.${profile}.${side}.trace.json`));
    await copyFile(evidence.pathOf(load.har), join(dir, `${name}.${profile}.${side}.har`));
  }
}
