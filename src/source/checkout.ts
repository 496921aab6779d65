import { existsSync } from 'node:fs';
import { copyFile, mkdir, readdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, isAbsolute, join } from 'node:path';
import { LARGEST_POINTER_BYTES, LFS_NOT_FETCHED, LFS_POINTER } from '../build/lfs-pointers.js';
import { messageOf, type Notice } from '../runtime/errors.js';
import { listSome } from '../util/words.js';
import { askGit, git, GitFailure, NO_SUCH_REF, readCommit, type Commit, type GitOptions } from './git.js';
import { unreachable } from './remote.js';

/** Not `origin`: settings that are passed in the environment reach submodules too, which have an origin of their own. */
const REMOTE = 'vitalsd';

/** What `git lfs install` would write, so that it need not have been run. */
const LFS_FILTER = {
  'filter.lfs.process': 'git-lfs filter-process',
  'filter.lfs.clean': 'git-lfs clean -- %f',
};

/** The repository that a checkout fetches from. */
export interface Remote {
  /** Its address, or the folder of the user's clone. */
  url: string;
  /** The address that the repository is published at, which its submodules' relative addresses start from. */
  origin: string;
  objectFormat: 'sha1' | 'sha256';
  /** Set if it is a partial clone, from which git serves no fetch: its `.git` folder, whose objects are borrowed. */
  partial: string | null;
}

/** The daemon's own clone of a repository. Only the holder of the data folder's work lock may use it. */
export class Checkout {
  readonly #options: GitOptions;

  constructor(
    readonly dir: string,
    readonly remote: Remote,
    signal: AbortSignal,
  ) {
    const isLocal = isAbsolute(remote.url) || remote.url.startsWith('file:');
    this.#options = {
      cwd: dir,
      signal,
      config: {
        [`remote.${REMOTE}.url`]: remote.url,
        'core.hooksPath': join(dir, '.git', 'no-hooks'),
        'gc.autoDetach': 'false',
        // A repository from another machine must not name this machine's folders as submodules.
        ...(isLocal && { 'protocol.file.allow': 'always' }),
      },
      // The data folder often lies in the user's repository. Were our .git damaged, git would act on theirs.
      env: { GIT_CEILING_DIRECTORIES: dirname(dir) },
    };
  }

  async fetch(): Promise<void> {
    await mkdir(this.dir, { recursive: true });
    await removeLocks(join(this.dir, '.git'));
    const { partial, objectFormat } = this.remote;
    // They may name borrowed objects that are gone by now.
    for (const name of partial === null ? [] : ['HEAD', 'refs', 'packed-refs', 'logs'])
      await rm(join(this.dir, '.git', name), { recursive: true, force: true });
    await this.#git('init', '--quiet', `--object-format=${objectFormat}`);
    if (partial !== null) await this.#borrowObjects(partial);
    await this.#fetch('--prune', REMOTE, '+refs/heads/*:refs/remotes/origin/*', '+refs/tags/*:refs/tags/*');
  }

  /** Fetches a commit that no branch may hold, with as much of its history as the remote has. */
  async fetchCommit(sha: string): Promise<void> {
    if (this.remote.partial !== null) await this.#copyShallowEdge(this.remote.partial);
    else if (this.#isShallow() || !(await readCommit(sha, this.#options)))
      await this.#fetch(REMOTE, `+${sha}:refs/vitalsd/fetched`);
  }

  /** Reads a ref as the user would mean it in a clone whose HEAD is `head`. */
  async resolve(ref: string, head: string): Promise<Commit | null> {
    const named = ref.replace(/^(HEAD|@)(?=$|[~^])/, head).replace(/^refs\/heads\//, '');
    const known =
      (await readCommit(`refs/remotes/origin/${named}`, this.#options)) ??
      (await readCommit(named, this.#options));
    if (known || !/^([0-9a-f]{40,64}|refs\/[\w./-]+)$/.test(named)) return known;
    // A commit that no branch holds, such as a pull request's merge commit.
    const fetched = await this.#git('fetch', '--quiet', REMOTE, named).catch((error: unknown) => {
      if (error instanceof GitFailure && NO_SUCH_REF.test(error.stderr)) return null;
      throw unreachable(error);
    });
    return fetched === null ? null : readCommit('FETCH_HEAD', this.#options);
  }

  /** The branch that a ref names; null if it names none. */
  async branchNamed(ref: string): Promise<string | null> {
    const name = ref.replace(/^(refs\/heads|origin)\//, '');
    const found = await askGit(
      ['show-ref', '--verify', '--quiet', `refs/remotes/origin/${name}`],
      this.#options,
    );
    return found === null || name === 'HEAD' ? null : name;
  }

  /** Untracked files stay. The build knows which of them are installed packages and caches. */
  async switchTo(sha: string): Promise<void> {
    const before = await this.#submodules();
    await this.#checkOut(sha);
    const after = await this.#submodules();
    const dropped = before.filter((path) => !after.includes(path));
    if (dropped.length > 0) {
      // git leaves a dropped submodule's files behind, and the generator would still build them.
      for (const path of dropped) await rm(join(this.dir, path), { recursive: true, force: true });
      await this.#checkOut(sha);
    }
    if (after.length > 0) await this.#updateSubmodules();
  }

  /** A generator that reads old files gets them from the origin. Stored settings must not hold its credentials. */
  async #borrowObjects(gitDir: string): Promise<void> {
    await writeFile(join(this.dir, '.git/objects/info/alternates'), join(gitDir, 'objects'));
    await this.#copyShallowEdge(gitDir);
    await this.#git('config', 'remote.origin.url', this.remote.origin.replace(/^(https?:\/\/)[^/]*@/, '$1'));
    await this.#git('config', 'remote.origin.promisor', 'true');
  }

  async #copyShallowEdge(gitDir: string): Promise<void> {
    const own = join(this.dir, '.git', 'shallow');
    if (existsSync(join(gitDir, 'shallow'))) await copyFile(join(gitDir, 'shallow'), own);
    else await rm(own, { force: true });
  }

  /** Only the top level is told the origin. A nested submodule's address starts from that of its parent. */
  async #updateSubmodules(): Promise<void> {
    const config = { ...this.#options.config, 'remote.origin.url': this.remote.origin };
    for (const step of ['sync', 'init'])
      await git(['submodule', '--quiet', step], { ...this.#options, config });
    await this.#git('submodule', '--quiet', 'foreach', 'git submodule --quiet sync --recursive');
    await this.#git('submodule', '--quiet', 'update', '--init', '--recursive', '--force');
  }

  /** The files in the work tree that are still Git LFS pointers. */
  async largeFilePointers(): Promise<string[]> {
    const pointers: string[] = [];
    for (const name of (await this.#git('ls-files', '-z', '--', ':(attr:filter=lfs)'))
      .split('\0')
      .filter(Boolean)) {
      const path = join(this.dir, name);
      const file = await stat(path).catch(() => null);
      if (
        file?.isFile() &&
        file.size <= LARGEST_POINTER_BYTES &&
        LFS_POINTER.test(await readFile(path, 'latin1'))
      )
        pointers.push(name);
    }
    return pointers;
  }

  /** Replaces Git LFS pointers with their files. Returns a warning if any are left. */
  async pullLargeFiles(): Promise<Notice[]> {
    const options = { ...this.#options, config: { ...this.#options.config, ...LFS_FILTER } };
    let reason = 'The LFS settings exclude them.';
    await git(['lfs', 'pull', REMOTE], options).catch((error: unknown) => {
      if (!(error instanceof GitFailure)) throw error;
      reason = /'lfs' is not a git command/.test(error.stderr) ? 'Install git-lfs.' : messageOf(error);
    });
    const left = await this.largeFilePointers();
    const message = `Git LFS files were not fetched, so the build has only their pointers: ${listSome(left, 3)}. ${reason}`;
    return left.length > 0 ? [{ code: LFS_NOT_FETCHED, message }] : [];
  }

  /** A large file that cannot be fetched must not fail the checkout, so they are pulled afterwards. */
  async #checkOut(sha: string): Promise<void> {
    const env = { ...this.#options.env, GIT_LFS_SKIP_SMUDGE: '1' };
    await git(['checkout', '--quiet', '--force', '--detach', sha], { ...this.#options, env });
  }

  /** The remote may be a shallow clone, and may have been deepened since the last fetch. */
  async #fetch(...args: string[]): Promise<void> {
    const depth = this.#isShallow() && this.remote.partial === null ? '--unshallow' : '--update-shallow';
    await this.#git('fetch', '--quiet', '--no-recurse-submodules', depth, ...args).catch((error: unknown) => {
      // With no ref to fetch, as from a CI job's checkout, git may fail without a word.
      if (!(error instanceof GitFailure && error.exitCode === 1 && error.stderr === ''))
        throw unreachable(error);
    });
  }

  #isShallow(): boolean {
    return existsSync(join(this.dir, '.git', 'shallow'));
  }

  async #submodules(): Promise<string[]> {
    const entries = (await this.#git('ls-files', '--stage', '-z')).split('\0');
    return entries.filter((entry) => entry.startsWith('160000 ')).map((entry) => entry.replace(/^.*?\t/, ''));
  }

  #git(...args: string[]): Promise<string> {
    return git(args, this.#options);
  }
}

/** Nobody else works in this clone, so any lock was left by a git that was killed. */
async function removeLocks(folder: string): Promise<void> {
  for (const entry of await readdir(folder, { withFileTypes: true }).catch(() => [])) {
    const path = join(folder, entry.name);
    if (entry.isDirectory() && entry.name !== 'objects') await removeLocks(path);
    else if (entry.name.endsWith('.lock')) await rm(path, { force: true });
  }
}
