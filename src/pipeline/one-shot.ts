import { freeze } from '../build/snapshot.js';
import type { Site } from '../config/site.js';
import { parseSiteUrl, PLACEHOLDER_ORIGIN } from '../host/site-url.js';
import type { Report } from '../judge/report.js';
import { withWorkLock, type Context, type Rig } from './context.js';
import { drafting } from './draft.js';
import { Journal } from './journal.js';
import type { Edition } from './loader.js';
import type { Work } from './produce.js';
import { executeRun } from './run.js';
import { auditStage } from './stages.js';

/** One recorded run, outside the daemon. */
export function runOnce(
  context: Context,
  site: Site,
  ref: string | undefined,
  signal: AbortSignal,
): Promise<Report> {
  return withWorkLock(context, signal, async () => {
    const { runs } = context.store;
    // We hold the lock, so a command's run that is unfinished belongs to a process that died.
    for (const { id, trigger } of runs.unfinished()) if (trigger === 'cli') runs.remove(id);
    const runId = runs.create(site.name, 'cli');
    try {
      return await executeRun(context, { runId, site, trigger: 'cli', ref }, signal);
    } catch (error) {
      runs.remove(runId);
      throw error;
    }
  });
}

/** Measures a built folder, or the live site if there is none, and records nothing. */
export async function auditOnce(
  rig: Rig,
  site: Site,
  dir: string | null,
  signal: AbortSignal,
): Promise<Report> {
  const work: Work = { rig, site, journal: new Journal(rig, { runId: null, site: site.name }), signal };
  const { report } = await drafting(work, 'cli', async (draft) => {
    const edition: Edition = { url: parseSiteUrl(site.url ?? PLACEHOLDER_ORIGIN), snapshot: null };
    if (dir !== null) {
      const frozen = await work.journal.stage('snapshot', () =>
        freeze(dir, rig.blobs, { exclude: [], signal }),
      );
      draft.snapshot = edition.snapshot = frozen.snapshot;
      draft.report.warnings.push(...frozen.warnings);
    }
    await auditStage(work, draft, edition);
  });
  work.journal.flush();
  return report;
}
