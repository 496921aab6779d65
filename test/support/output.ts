import { execFileSync } from 'node:child_process';
import { existsSync, lstatSync, readdirSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { parseConfig } from '../../src/config/load.js';
import { planBuild } from '../../src/generators/build-plan.js';
import { Secrets } from '../../src/log/secrets.js';
import { Events } from '../../src/pipeline/events.js';
import { buildSnapshot } from '../../src/pipeline/revision/build-snapshot.js';
import { prepareRevision } from '../../src/pipeline/revision/revision.js';
import { RunLog } from '../../src/pipeline/run-log.js';
import { foldersIn } from '../../src/pipeline/services.js';
import { prepareDataFolder } from '../../src/store/store.js';
import { folder, read } from './files.js';
import { never, silent } from './services.js';

/** Builds a folder, or a ref of it, as a run does, but with no browser. */
export async function buildSite(
  dir,
  build,
  { dataDir = join(dir, '.vitalsd'), ref = undefined, signal = never } = {},
) {
  const config = parseConfig(
    { dataDir, sites: [{ name: 'site', source: { path: dir }, build }] },
    dir,
    'test',
  );
  const [site] = config.sites;
  prepareDataFolder(dataDir);
  const outputs = { log: silent, secrets: new Secrets(), events: new Events() };
  const runLog = new RunLog(outputs, { runId: null, site: 'site' });
  const revision = await prepareRevision(config, site, ref, signal);
  const work = { services: { config, ...foldersIn(dataDir) }, site, runLog, signal };
  const { snapshot, warnings } = await buildSnapshot(
    work as never,
    revision,
    planBuild(site.build, revision.dir),
  );
  return { files: [...snapshot.files.keys()], warnings, builtIn: revision.dir };
}

const namesIn = (dir) => readdirSync(dir, { recursive: true, encoding: 'utf8' }).sort();

/** The text of each file below a folder. */
export const filesIn = (dir) =>
  Object.fromEntries(
    namesIn(dir)
      .filter((name) => lstatSync(join(dir, name)).isFile())
      .map((name) => [name, read(dir, name)]),
  );

/** All that a restore must bring back. */
export const stateOf = (dir) =>
  ['.', ...namesIn(dir)].map((name) => {
    const path = join(dir, name);
    const stats = lstatSync(path);
    const content = stats.isSymbolicLink() ? readlinkSync(path) : stats.isFile() && read(path);
    return { name, content, mode: stats.mode, mtime: Math.floor(stats.mtimeMs) };
  });

/** The files in each of the site's archives, as `tar` unpacks them. */
export function archived(dataDir, prefix = 'previous-output') {
  const siteDir = join(dataDir, 'sites/site');
  return (existsSync(siteDir) ? readdirSync(siteDir) : [])
    .filter((name) => name.startsWith(prefix))
    .map((name) => {
      const dir = folder();
      execFileSync('tar', ['-xzf', join(siteDir, name), '-C', dir]);
      return filesIn(dir);
    });
}
