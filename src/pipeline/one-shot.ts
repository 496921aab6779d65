import type { Site } from '../config/site.js';
import { NO_MEMORY } from './audit/baseline.js';
import { draftUnrecorded, type Results } from './draft.js';
import { editionOf } from './revision/site-version-at.js';
import { executeRun, type RunRequest } from './run.js';
import type { Context, Rig } from './services.js';
import { auditStage, folderStage } from './stages.js';

/** One recorded run, outside the daemon. */
export function runOnce(
  context: Context,
  request: Pick<RunRequest, 'site' | 'ref' | 'partial'>,
  signal: AbortSignal,
): Promise<Results> {
  return context.workLock.during(request.site.name, signal, async () => {
    const { runs } = context.store;
    // We hold the lock, so a command's run that is unfinished belongs to a process that died.
    for (const { id, trigger } of runs.unfinished()) if (trigger === 'cli') runs.remove(id);
    const runId = runs.create(request.site.name, 'cli');
    try {
      return await executeRun(context, { ...request, runId, trigger: 'cli' }, signal);
    } catch (error) {
      runs.remove(runId);
      throw error;
    }
  });
}

/** Measures a built folder, or the live site if there is none, and records nothing. */
export function auditOnce(rig: Rig, site: Site, dir: string | null, signal: AbortSignal): Promise<Results> {
  return draftUnrecorded(rig, site, signal, async (work, draft) => {
    const edition = await (dir === null ? editionOf(work, null, null) : folderStage(work, draft, dir));
    await auditStage(work, draft, edition, NO_MEMORY);
  });
}
