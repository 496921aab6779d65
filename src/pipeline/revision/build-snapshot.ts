import { join } from 'node:path';
import { build, prepareTrial } from '../../build/build.js';
import { findOutput, outputWithPages } from '../../build/find-output.js';
import { LFS_NOT_FETCHED } from '../../build/lfs-pointers.js';
import { takeSnapshot, type SnapshotResult } from '../../build/snapshot.js';
import type { Notice } from '../../runtime/errors.js';
import { planBuild, planTrialBuild, type BuildPlan } from '../../generators/build-plan.js';
import { ancestorsOf, isWithin } from '../../util/paths.js';
import type { RunContext } from '../run-context.js';
import type { Revision } from './revision.js';
import { buildStateFile, siteDataDir } from './site-folders.js';
import { upgradeDataFolder } from './upgrade-data-folder.js';

/** How to build a revision. For a project of which only its build script is known, that is run to see where it writes. */
export async function planRevision(
  { site, runLog, signal }: RunContext,
  { dir, root, ours, origin }: Revision,
): Promise<BuildPlan> {
  const trial = planTrialBuild(site.build, dir);
  if (!trial) return planBuild(site.build, dir, origin);
  if (ours) await prepareTrial({ plan: trial, root, stateFile: checkoutStateFile(root), signal });
  runLog.info(`$ ${trial.command}, to find its output. "build.output" would spare this build.`);
  const output = await findOutput({
    plan: trial,
    signal,
    onLine: (stream, text) => runLog.output(stream, text),
  });
  return planBuild({ ...site.build, install: trial.install, command: trial.command, output }, dir);
}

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
  [...revision.warnings, ...plan.warnings].forEach(notify);
  await upgradeDataFolder(dataDir, site, notify);
  const siteDir = siteDataDir(dataDir, site);
  const options = {
    exclude: file ? [dataDir, file] : [dataDir],
    sourceDirs: ancestorsOf(plan.dir).filter((folder) => isWithin(revision.root, folder)),
    isSource: isWithin(plan.output, plan.dir),
    sourceHasPointers: revision.warnings.some(({ code }) => code === LFS_NOT_FETCHED),
    signal,
  };
  const { snapshot, warnings } = await build(
    {
      plan,
      root: revision.root,
      ours: revision.ours,
      keep: [dataDir],
      siteDir,
      stateFile: revision.ours ? checkoutStateFile(revision.root) : buildStateFile(siteDir),
      signal,
      notify,
      onLine: (stream, text) => runLog.output(stream, text),
      onUsage: (usage) => (runLog.buildUsage = usage),
      step: (name, command) => {
        runLog.info(`$ ${name === 'install' ? plan.install : plan.command}`);
        return runLog.stage(name, command);
      },
    },
    () => runLog.stage('snapshot', () => takeSnapshot(outputWithPages(plan), services.blobs, options)),
  );
  return { snapshot, warnings: [...notices, ...warnings] };
}

function checkoutStateFile(root: string): string {
  return join(root, '.git', 'vitalsd.json');
}
