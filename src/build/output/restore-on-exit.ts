// The program that restores an output folder when vitalsd is killed during a build. Its argument is the
// site's folder in the data folder.
import { tryLock } from '../../store/lock.js';
import { backupLock } from './backup.js';
import { recoverOutput } from './restore.js';

const siteDir = process.argv[2] ?? '';
// Any other holder of the lock is a new run, which restores the output before it builds.
const release = tryLock(backupLock(siteDir));
if (release) await recoverOutput(siteDir, () => undefined).finally(release);
