import { join } from 'node:path';
import { build } from '../../build/build.js';
import { freeze, type Frozen } from '../../build/snapshot.js';
import type { Notice } from '../../errors.js';
import type { BuildPlan } from '../../generators/build-plan.js';
import { isWithin } from '../../paths.js';
import type { Work } from '../run-context.js';
import type { Revision } from './revision.js';
import { buildStateFile, siteDataDir } from './site-folders.js';
import { upgradeDataFolder } from './upgrade-data-folder.js';

/** Builds a revision and freezes its output. Throws a Failure if it gives none. */
export async function produceSnapshot(work: Work, revision: Revision, plan: BuildPlan): Promise<Frozen> {
  const { rig, site, journal, signal } = work;
  // A folder is on this machine alone.
  if (rig.remote && site.source.kind === 'git' && revision.commit)
    return rig.remote(site, journal, signal).build(revision.commit.sha);
  const { dataDir, file } = rig.config;
  const notices: Notice[] = [];
  const notify = (notice: Notice): void => {
    journal.say(notice.message);
    notices.push(notice);
  };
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
      onLine: (stream, text) => journal.output(stream, text),
      step: (name, command) => {
        journal.say(`$ ${name === 'install' ? plan.install : plan.command}`);
        return journal.stage(name, command);
      },
    },
    () => journal.stage('snapshot', () => freeze(plan.output, rig.blobs, options)),
  );
  return { snapshot, warnings: [...notices, ...warnings] };
}
