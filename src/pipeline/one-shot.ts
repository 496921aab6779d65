import type { Site } from '../config/site.js';
import { NO_HISTORY } from './audit/baseline.js';
import { draftUnrecorded, type Results } from './draft.js';
import { siteVersionOf } from './revision/site-version-at.js';
import { executeRun, type RunRequest } from './run.js';
import type { StoreServices, Services } from './services.js';
import { auditStage, folderStage } from './stages.js';

/** One recorded run, outside the daemon. */
export function runOnce(
  services: StoreServices,
  request: Pick<RunRequest, 'site' | 'ref' | 'partial' | 'job'>,
  signal: AbortSignal,
): Promise<Results> {
  return services.workLock.during(request.site.name, signal, async () => {
    const { runs } = services.store;
    // We hold the lock, so a command's run that is unfinished belongs to a process that died.
    for (const { id, trigger } of runs.unfinished()) if (trigger === 'cli') runs.remove(id);
    const runId = runs.create(request.site.name, 'cli');
    try {
      return await executeRun(services, { ...request, runId, trigger: 'cli' }, signal);
    } catch (error) {
      runs.remove(runId);
      throw error;
    }
  });
}

/** Measures a built folder, or the live site if there is none, and records nothing. */
export function auditOnce(
  services: Services,
  site: Site,
  dir: string | null,
  signal: AbortSignal,
): Promise<Results> {
  return draftUnrecorded(services, site, signal, async (context, draft) => {
    const siteVersion = await (dir === null
      ? siteVersionOf(context, null, null)
      : folderStage(context, draft, dir));
    await auditStage(context, draft, siteVersion, NO_HISTORY);
  });
}
