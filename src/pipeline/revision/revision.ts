import { join, relative } from 'node:path';
import type { Config } from '../../config/load.js';
import type { FolderSource, GitSource, Site } from '../../config/site.js';
import { UsageError } from '../../errors.js';
import { Checkout } from '../../source/checkout.js';
import { inspectFolder, requireFolder, tipOf } from '../../source/folder.js';
import type { Commit } from '../../source/git.js';
import { listBranches } from '../../source/remote.js';
import { defaultBranch } from '../../source/repository.js';
import { checkoutDir } from './site-folders.js';
import { uncommittedChanges } from './uncommitted.js';

/** The files of one state of a site, ready to be built. */
export interface Revision {
  /** The site's folder. */
  dir: string;
  /** The top of its repository. */
  root: string;
  /** It is our checkout, not the user's folder. */
  ours: boolean;
  commit: Commit | null;
  branch: string | null;
  /** The files that differ from the commit. */
  uncommitted: string[];
  /** The main branch, and a name for its tip in `root` if it is there. null: the main branch is not known. */
  main: { branch: string | null; ref: string | null } | null;
  /** It was requested by name, and may be an old one. */
  byRef: boolean;
}

/** A site's history, in a checkout of our own that has just been fetched. */
export interface Repository {
  checkout: Checkout;
  /** The site's folder in the checkout. */
  dir: string;
  /** The main branch; null for a folder that is on none. */
  branch: string | null;
  /** What HEAD means: the tip of the main branch, or what the user's folder has checked out. */
  head: string;
}

/** The newest revision, or the one that `ref` names. Only a folder without a ref is built where it is. */
export async function prepareRevision(
  config: Config,
  site: Site,
  ref: string | undefined,
  signal: AbortSignal,
): Promise<Revision> {
  const { source } = site;
  if (source.kind === 'folder' && ref === undefined) return folderRevision(config, site, source, signal);
  const repository = await openRepository(config.dataDir, site, signal);
  const { checkout, branch, head } = repository;
  const commit = await resolveRef(repository, ref ?? 'HEAD');
  const tip = (await checkout.resolve(branch ?? head, head)) ?? (await resolveRef(repository, head));
  return {
    ...(await checkOut(repository, commit)),
    branch: ref === undefined ? branch : await checkout.branchNamed(ref),
    main: { branch, ref: tip.sha },
    byRef: ref !== undefined,
  };
}

async function folderRevision(
  config: Config,
  site: Site,
  source: FolderSource,
  signal: AbortSignal,
): Promise<Revision> {
  const state = {
    ...(await inspectFolder(source.path, signal)),
    dir: source.path,
    ours: false,
    byRef: false,
  };
  if (!state.commit) return { ...state, uncommitted: [], main: null };
  const options = { cwd: source.path, signal };
  const branch = source.branch ?? (await defaultBranch(options));
  return {
    ...state,
    uncommitted: await uncommittedChanges(config, site, state, signal),
    main:
      branch === null
        ? null
        : { branch, ref: branch === state.branch ? state.commit.sha : await tipOf(branch, options) },
  };
}

export async function openRepository(dataDir: string, site: Site, signal: AbortSignal): Promise<Repository> {
  const { source } = site;
  if (source.kind === 'url') throw new UsageError(`The site "${site.name}" is a live one, and has no refs.`);
  const { remote, dir, branch, head } = await (source.kind === 'git'
    ? ofRemote(source, signal)
    : ofFolder(source, signal));
  const checkout = new Checkout(await checkoutDir(dataDir, site, remote), remote, signal);
  await checkout.fetch();
  return { checkout, dir: join(checkout.dir, dir), branch, head };
}

export async function resolveRef({ checkout, head }: Repository, ref: string): Promise<Commit> {
  const commit = await checkout.resolve(ref, head);
  if (commit) return commit;
  throw new UsageError(`The repository has no branch, tag or commit "${ref}".`);
}

export async function checkOut({ checkout, dir }: Repository, commit: Commit): Promise<Revision> {
  await checkout.switchTo(commit.sha);
  await requireFolder(dir, 'source.dir');
  return {
    dir,
    root: checkout.dir,
    ours: true,
    commit,
    branch: null,
    uncommitted: [],
    main: null,
    byRef: true,
  };
}

type Origin = Pick<Repository, 'dir' | 'branch' | 'head'> & { remote: string };

async function ofRemote(source: GitSource, signal: AbortSignal): Promise<Origin> {
  const { main } = await listBranches(source, signal);
  return { remote: source.remote, dir: source.dir, branch: main, head: main };
}

async function ofFolder(source: FolderSource, signal: AbortSignal): Promise<Origin> {
  const { root, commit, branch } = await inspectFolder(source.path, signal);
  if (!commit)
    throw new UsageError(`${source.path} is not in a git repository with commits, so it has no refs.`);
  return {
    remote: root,
    dir: relative(root, source.path),
    branch: source.branch ?? (await defaultBranch({ cwd: root, signal })) ?? branch,
    head: commit.sha,
  };
}
