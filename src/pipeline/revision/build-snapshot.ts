import { join } from 'node:path';
import { build } from '../../build/build.js';
import { takeSnapshot, type SnapshotResult } from '../../build/snapshot.js';
import type { Notice } from '../../errors.js';
import type { BuildPlan } from '../../generators/build-plan.js';
import { isWithin } from '../../paths.js';
import type { RunContext } from '../run-context.js';
import type { Revision } from './revision.js';
import { buildStateFile, siteDataDir } from './site-folders.js';
import { upgradeDataFolder } from './upgrade-data-folder.js';

/** Builds a revision and snapshots its output. Throws a Failure if there is none. */
export async function buildSnapshot(
  context: RunContext,
  revision: Revision,
  plan: BuildPlan,
): Promise<SnapshotResult> {
  const { services, site, runLog, signal } = context;
  // A folder source exists only on this machine, so no worker can build it.
  if (services.remote && site.source.kind === 'git' && revision.commit)
    return services.remote(site, runLog, signal).build(revision.commit.sha);
  const { dataDir, file } = services.config;
  const notices: Notice[] = [];
  const notify = (notice: Notice): void => {
    runLog.info(notice.message);
    notices.push(notice);
  };
  revision.warnings.forEach(notify);
  await upgradeDataFolder(dataDir, site, notify);
  const siteDir = siteDataDir(dataDir, site);
  const options = {
    exclude: file ? [dataDir, file] : [dataDir],
    isSource: isWithin(plan.output, plan.dir),
    signal,
  };
  const { snapshot, warnings } = await build(
    {
      plan,
      root: revision.root,
      ours: revision.ours,
      keep: [dataDir],
      siteDir,
      stateFile: revision.ours ? join(revision.root, '.git', 'vitalsd.json') : buildStateFile(siteDir),
      signal,
      notify,
      onLine: (stream, text) => runLog.output(stream, text),
      step: (name, command) => {
        runLog.info(`$ ${name === 'install' ? plan.install : plan.command}`);
        return runLog.stage(name, command);
      },
    },
    () => runLog.stage('snapshot', () => takeSnapshot(plan.output, services.blobs, options)),
  );
  return { snapshot, warnings: [...notices, ...warnings] };
}
