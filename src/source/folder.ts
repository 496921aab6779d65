import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { Failure } from '../errors.js';
import { isWithin } from '../paths.js';
import { readCommit, tryGit, type Commit } from './git.js';

export interface FolderState {
  /** The top of the repository that holds the folder; the folder itself without one. */
  root: string;
  commit: Commit | null;
  branch: string | null;
  /** The files differ from the commit. */
  dirty: boolean;
}

/** Says what a folder holds, and changes nothing in it. */
export async function inspectFolder(dir: string, signal: AbortSignal): Promise<FolderState> {
  await requireFolder(dir, 'source.path');
  const options = { cwd: dir, signal };
  const commit = await readCommit('HEAD', options);
  if (commit === null) return { root: dir, commit, branch: null, dirty: false };
  const [up, branch, changes] = await Promise.all([
    tryGit(['rev-parse', '--show-cdup'], options),
    tryGit(['symbolic-ref', '--quiet', '--short', 'HEAD'], options),
    tryGit(['status', '--porcelain', '--', '.'], options),
  ]);
  return { root: resolve(dir, up ?? '.'), commit, branch, dirty: changes !== '' };
}

/** A name for a branch's tip in the user's clone. A CI checkout often has the branch only as the remote's. */
export async function tipOf(branch: string, dir: string, signal: AbortSignal): Promise<string> {
  const local = `refs/heads/${branch}`;
  return (await readCommit(local, { cwd: dir, signal })) ? local : `refs/remotes/origin/${branch}`;
}

export async function requireFolder(dir: string, key: string): Promise<void> {
  if ((await stat(dir).catch(() => null))?.isDirectory()) return;
  throw new Failure('source-missing', `The folder ${dir} does not exist. Check "${key}".`);
}

/** What git knows of an output folder: the files that it tracks there, and whether it ignores the folder. */
export async function outputInGit(
  root: string,
  output: string,
  signal: AbortSignal,
): Promise<{ tracked: Set<string>; ignored: boolean }> {
  if (!isWithin(root, output)) return { tracked: new Set(), ignored: false };
  const options = { cwd: root, signal };
  const listing = await tryGit(['--literal-pathspecs', 'ls-files', '-z', '--', output], options);
  const tracked = new Set((listing ?? '').split('\0').map((name) => resolve(root, name)));
  const ignores = async (path: string): Promise<boolean> =>
    (await tryGit(['check-ignore', '--quiet', '--', `${path}/`], options)) !== null;
  // Where the repository ignores the whole project, that says nothing about the output.
  return { tracked, ignored: (await ignores(output)) && !(await ignores(resolve(output, '..'))) };
}
