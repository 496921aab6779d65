import type { Config } from '../../config/load.js';
import type { FolderSource, Site } from '../../config/site.js';
import type { Notice } from '../../runtime/errors.js';
import { Clone } from '../../source/clone.js';
import { inspectFolder, requireFolder, tipOf } from '../../source/folder.js';
import type { Commit } from '../../source/git.js';
import { defaultBranch } from '../../source/repository.js';
import { findRef, openRepository, resolveRef, type Repository } from './repository.js';
import { uncommittedChanges } from './uncommitted.js';

/** The files of one state of a site, ready to be built. */
export interface Revision {
  /** The site's folder. */
  dir: string;
  /** The top of its repository. */
  root: string;
  /** The address that the repository is published at; null if it has none. */
  origin: string | null;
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
  /** What could not be checked out. */
  warnings: Notice[];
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
  const { checkout, clone, branch, head } = repository;
  const commit = await resolveRef(repository, ref ?? 'HEAD');
  const tip = (await findRef(repository, branch ?? head)) ?? (await resolveRef(repository, head));
  if (clone) await checkout.fetchCommit(tip.sha);
  return {
    ...(await checkOut(repository, commit)),
    branch: ref === undefined ? branch : await (clone ?? checkout).branchNamed(ref),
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
    warnings: [],
  };
  if (!state.commit) return { ...state, origin: null, uncommitted: [], main: null };
  const options = { cwd: source.path, signal };
  const branch = source.branch ?? (await defaultBranch(options));
  return {
    ...state,
    origin: await new Clone(state.root, signal).origin(),
    uncommitted: await uncommittedChanges(config, site, state, signal),
    main:
      branch === null
        ? null
        : { branch, ref: branch === state.branch ? state.commit.sha : await tipOf(branch, options) },
  };
}

export async function checkOut({ checkout, clone, dir }: Repository, commit: Commit): Promise<Revision> {
  if (clone) await checkout.fetchCommit(commit.sha);
  if (checkout.remote.partial !== null) await clone?.fetchFiles(commit.sha);
  await checkout.switchTo(commit.sha);
  await requireFolder(dir, 'source.dir');
  const hasPointers = (await checkout.largeFilePointers()).length > 0;
  if (hasPointers) await clone?.fetchLargeFiles(commit.sha);
  return {
    dir,
    root: checkout.dir,
    origin: checkout.remote.origin,
    ours: true,
    commit,
    branch: null,
    uncommitted: [],
    main: null,
    byRef: true,
    warnings: hasPointers ? await checkout.pullLargeFiles() : [],
  };
}
