import type { Config } from '../config/load.js';
import { UsageError } from '../runtime/errors.js';
import { announceEnd } from '../publish/outbound/announce.js';
import type { Store } from '../store/store.js';

/** Makes a run its site's baseline, and returns the site's name. */
export function acceptRun({ store, config }: { store: Store; config: Config }, runId: number): string {
  const { db, runs, baselines } = store;
  return db.transaction(() => {
    if (!runs.get(runId))
      throw new UsageError(`There is no run ${runId}. A report gives its run's number as "id".`);
    const run = runs.summary(runId);
    const refuse = (why: string): UsageError =>
      new UsageError(`Run ${runId} cannot be the baseline: ${why}.`);
    if (!run) throw refuse('it has not finished');
    if (run.pageCount === 0) throw refuse('it measured no page');
    if (run.scope === 'preview')
      throw refuse('it is not on the main branch. Accept the run that follows the merge');
    runs.amend(runId, (report) => ({ ...report, accepted: true }));
    const report = runs.report(runId);
    if (!report) throw refuse('its report is missing');
    // A live site has no baseline. Its history begins again with this run.
    if (run.snapshot) baselines.accept(runId, report);
    announceEnd(store, config, report);
    return run.site;
  });
}
