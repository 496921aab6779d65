import { dirname, resolve } from 'node:path';
import { ancestorsOf, isWithin, relativePosix } from '../paths.js';
import { askGit, git, type GitOptions } from './git.js';
import { isWorkTreeRoot } from './repository.js';

export interface OutputInGit {
  /** The absolute paths that any repository above, at or in the output tracks there. */
  tracked: Set<string>;
  /** The project ignores the output folder. */
  ignored: boolean;
}

/**
 * What git knows of an output folder. `inner` names the folders in it that have a `.git`, and no path has links.
 * Throws if git cannot read one of the repositories.
 */
export async function outputInGit(
  { root, output, inner }: { root: string; output: string; inner: readonly string[] },
  signal: AbortSignal,
): Promise<OutputInGit> {
  // Without the ceiling, git would pass over a damaged repository and answer for the one around it.
  const optionsFor = (cwd: string): GitOptions => ({
    cwd,
    signal,
    env: { GIT_CEILING_DIRECTORIES: dirname(cwd) },
  });
  const outer = ancestorsOf(dirname(output))
    .filter(isWorkTreeRoot)
    .filter((folder, index) => index === 0 || isWithin(root, folder));

  const tracked = new Set<string>();
  let trackedFromAbove = false;
  for (const repository of [...outer, ...inner.filter(isWorkTreeRoot)]) {
    const isAbove = outer.includes(repository);
    const pathspec = isAbove ? `:(literal)${relativePosix(repository, output)}` : '.';
    const listing = await git(['ls-files', '-z', '--', pathspec], optionsFor(repository));
    for (const name of listing.split('\0').filter(Boolean)) tracked.add(resolve(repository, name));
    trackedFromAbove ||= isAbove && listing !== '';
  }

  const [nearest] = outer;
  if (nearest === undefined || trackedFromAbove || !isWithin(root, output))
    return { tracked, ignored: false };
  const ignores = async (path: string): Promise<boolean> =>
    (await askGit(['check-ignore', '--quiet', '--no-index', '--', `${path}/`], optionsFor(nearest))) !== null;
  const parent = dirname(output);
  // Where the repository ignores the whole project, that says nothing about the output.
  return { tracked, ignored: (await ignores(output)) && (parent === nearest || !(await ignores(parent))) };
}
