import { resolve } from 'node:path';
import { isWithin } from '../paths.js';
import { askGit, git } from './git.js';
import { repositoryRoot } from './repository.js';

/** What git knows of an output folder: the files that it tracks there, and whether it ignores the folder. */
export async function outputInGit(
  root: string,
  output: string,
  signal: AbortSignal,
): Promise<{ tracked: Set<string>; ignored: boolean }> {
  if (!isWithin(root, output) || (await repositoryRoot(root, signal)) === null)
    return { tracked: new Set(), ignored: false };
  const options = { cwd: root, signal };
  const listing = await git(['--literal-pathspecs', 'ls-files', '-z', '--', output], options);
  const tracked = new Set(listing.split('\0').map((name) => resolve(root, name)));
  const ignores = async (path: string): Promise<boolean> =>
    (await askGit(['check-ignore', '--quiet', '--', `${path}/`], options)) !== null;
  // Where the repository ignores the whole project, that says nothing about the output.
  return { tracked, ignored: (await ignores(output)) && !(await ignores(resolve(output, '..'))) };
}
