import { join } from 'node:path';
import { build } from '../build/build.js';
import { freeze, type Frozen } from '../build/snapshot.js';
import type { OutputFacts } from '../build/stale-output.js';
import type { BuildPlan } from '../config/build-plan.js';
import { isWithin } from '../paths.js';
import { outputInGit } from '../source/output-in-git.js';
import type { Revision } from './revision.js';
import { siteDataDir } from './site-folders.js';
import type { Work } from './work.js';

/** Builds a revision and freezes its output. Throws a Failure if it gives none. */
export async function produceSnapshot(work: Work, revision: Revision, plan: BuildPlan): Promise<Frozen> {
  const { rig, site, journal, signal } = work;
  // A folder is on this machine alone.
  if (rig.remote && site.source.kind === 'git' && revision.commit)
    return rig.remote(site, journal, signal).build(revision.commit.sha);
  const { dataDir, file } = rig.config;
  await build({
    plan,
    root: revision.root,
    output: await outputFacts(work, revision, plan),
    stateFile: revision.ours
      ? join(revision.root, '.git', 'vitalsd.json')
      : join(siteDataDir(dataDir, site), 'folder.json'),
    signal,
    onLine: (stream, text) => journal.output(stream, text),
    step: (name, command) => {
      journal.say(`$ ${name === 'install' ? plan.install : plan.command}`);
      return journal.stage(name, command);
    },
  });
  const options = {
    exclude: file ? [dataDir, file] : [dataDir],
    isSource: isWithin(plan.output, plan.dir),
    signal,
  };
  return journal.stage('snapshot', () => freeze(plan.output, rig.blobs, options));
}

async function outputFacts(
  { rig, site, signal }: Work,
  revision: Revision,
  plan: BuildPlan,
): Promise<OutputFacts> {
  const { dataDir } = rig.config;
  const isOurs = revision.ours && isWithin(revision.root, plan.output);
  return {
    ...(await outputInGit(revision.root, plan.output, signal)),
    rescueDir: isOurs ? null : join(siteDataDir(dataDir, site), 'previous-output'),
    keep: [dataDir],
  };
}
