import { join, relative } from 'node:path';
import type { FolderSource, GitSource, Site } from '../../config/site.js';
import { UsageError } from '../../runtime/errors.js';
import { Checkout, type Remote } from '../../source/checkout.js';
import { Clone, FULL_CLONE_HINT } from '../../source/clone.js';
import { inspectFolder } from '../../source/folder.js';
import type { Commit } from '../../source/git.js';
import { GitHistory } from '../../source/history.js';
import { listBranches } from '../../source/remote.js';
import { defaultBranch } from '../../source/repository.js';
import { checkoutDir } from './site-folders.js';

/** A site's history, and a checkout of our own that has just been fetched. */
export interface Repository {
  checkout: Checkout;
  /** The user's clone, if the source is a folder. Refs are read there. */
  clone: Clone | null;
  history: GitHistory;
  /** The site's folder in the checkout. */
  dir: string;
  /** The main branch; null for a folder that is on none. */
  branch: string | null;
  /** What HEAD means: the tip of the main branch, or what the user's folder has checked out. */
  head: string;
}

export async function openRepository(dataDir: string, site: Site, signal: AbortSignal): Promise<Repository> {
  const { source } = site;
  if (source.kind === 'url') throw new UsageError(`The site "${site.name}" is a live one, and has no refs.`);
  const { remote, dir, branch, head } = await (source.kind === 'git'
    ? ofRemote(source, signal)
    : ofFolder(source, signal));
  const checkout = new Checkout(await checkoutDir(dataDir, site, remote), remote, signal);
  await checkout.fetch();
  const clone = source.kind === 'folder' ? new Clone(remote.url, signal) : null;
  const history = new GitHistory((clone ?? checkout).dir, signal);
  return { checkout, clone, history, dir: join(checkout.dir, dir), branch, head };
}

/** null if there is no such ref. */
export function findRef({ checkout, clone, head }: Repository, ref: string): Promise<Commit | null> {
  return clone ? clone.resolve(ref) : checkout.resolve(ref, head);
}

export async function resolveRef(repository: Repository, ref: string): Promise<Commit> {
  const commit = await findRef(repository, ref);
  if (commit) return commit;
  const depth = (await repository.clone?.isShallow())
    ? ` The clone is shallow, and its depth may be the cause. ${FULL_CLONE_HINT}`
    : '';
  throw new UsageError(`The repository has no branch, tag or commit "${ref}".${depth}`);
}

type Origin = Pick<Repository, 'dir' | 'branch' | 'head'> & { remote: Remote };

async function ofRemote(source: GitSource, signal: AbortSignal): Promise<Origin> {
  const { main, heads } = await listBranches(source, signal);
  const objectFormat = objectFormatOf(heads.get(main) ?? '');
  return {
    remote: { url: source.remote, origin: source.remote, objectFormat, partial: null },
    dir: source.dir,
    branch: main,
    head: main,
  };
}

async function ofFolder(source: FolderSource, signal: AbortSignal): Promise<Origin> {
  const { root, commit, branch } = await inspectFolder(source.path, signal);
  if (!commit)
    throw new UsageError(`${source.path} is not in a git repository with commits, so it has no refs.`);
  const clone = new Clone(root, signal);
  return {
    remote: {
      url: root,
      origin: (await clone.origin()) ?? root,
      objectFormat: objectFormatOf(commit.sha),
      partial: await clone.partialGitDir(),
    },
    dir: relative(root, source.path),
    branch: source.branch ?? (await defaultBranch({ cwd: root, signal })) ?? branch,
    head: commit.sha,
  };
}

function objectFormatOf(hash: string): Remote['objectFormat'] {
  return hash.length === 64 ? 'sha256' : 'sha1';
}
