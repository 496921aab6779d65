import { existsSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import pLimit from 'p-limit';
import { isFileOrLink, listTree } from '../../build/output/file-tree.js';
import { archiveOldFiles, type Notify } from '../../build/output/restore.js';
import type { Site } from '../../config/site.js';
import { tryLock } from '../../store/lock.js';
import { checkoutsRoot, pathsIn } from './checkout-cache.js';
import { buildStateFile } from './site-folders.js';

// A dispatcher builds several sites at once.
const serially = pLimit(1);

/** Moves, packs or renames the files that version 0.1 left in a data folder where the user's tools would read it. */
export function upgradeDataFolder(dataDir: string, site: Site, notify: Notify): Promise<void> {
  return serially(async () => {
    await checkoutsRoot(dataDir, site);
    for (const siteDir of await pathsIn(join(dataDir, 'sites'))) await upgradeSiteFolder(siteDir, notify);
    for (const file of [join(dataDir, 'fleet.json'), ...(await pathsIn(join(dataDir, 'oauth')))])
      if (file.endsWith('.json')) await renameOld(file, file.slice(0, -'.json'.length));
    for (const worker of await pathsIn(join(dataDir, 'workers'))) {
      // A worker that is running moves its own checkouts.
      const release = existsSync(join(worker, 'sites')) && tryLock(join(worker, 'worker.lock'));
      if (release) await checkoutsRoot(worker, site).finally(release);
    }
  });
}

async function upgradeSiteFolder(siteDir: string, notify: Notify): Promise<void> {
  await renameOld(join(siteDir, 'folder.json'), buildStateFile(siteDir));
  const loose = join(siteDir, 'previous-output');
  await archiveOldFiles(siteDir, loose, (await listTree(loose)).filter(isFileOrLink), notify);
  if (existsSync(loose)) await rm(loose, { recursive: true });
}

/** A file that has the new name already is the newer one. */
async function renameOld(from: string, to: string): Promise<void> {
  if (existsSync(from)) await (existsSync(to) ? rm(from) : rename(from, to));
}
