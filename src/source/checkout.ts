import { mkdir, readdir, rm } from 'node:fs/promises';
import { dirname, isAbsolute, join } from 'node:path';
import { askGit, git, GitFailure, readCommit, type Commit, type GitOptions } from './git.js';
import { unreachable } from './remote.js';

const NO_SUCH_REF = /couldn't find remote ref|not our ref|unadvertised object|no such remote ref/i;

/** The daemon's own clone of a repository. Only the holder of the data folder's work lock may use it. */
export class Checkout {
  readonly #options: GitOptions;

  constructor(
    readonly dir: string,
    remote: string,
    signal: AbortSignal,
  ) {
    const isLocal = isAbsolute(remote) || remote.startsWith('file:');
    this.#options = {
      cwd: dir,
      signal,
      config: {
        'remote.origin.url': remote,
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
    await this.#git('init', '--quiet');
    const refs = ['+refs/heads/*:refs/remotes/origin/*', '+refs/tags/*:refs/tags/*'];
    await this.#git('fetch', '--quiet', '--prune', '--no-recurse-submodules', 'origin', ...refs).catch(
      (error) => {
        throw unreachable(error);
      },
    );
  }

  /** Reads a ref as the user would mean it in a clone whose HEAD is `head`. */
  async resolve(ref: string, head: string): Promise<Commit | null> {
    const named = ref.replace(/^(HEAD|@)(?=$|[~^])/, head).replace(/^refs\/heads\//, '');
    const known =
      (await readCommit(`refs/remotes/origin/${named}`, this.#options)) ??
      (await readCommit(named, this.#options));
    if (known || !/^([0-9a-f]{40,64}|refs\/[\w./-]+)$/.test(named)) return known;
    // A commit that no branch holds, such as a pull request's merge commit.
    const fetched = await this.#git('fetch', '--quiet', 'origin', named).catch((error: unknown) => {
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

  /** Untracked files stay: they are installed packages and generator caches. */
  async switchTo(sha: string): Promise<void> {
    const before = await this.#submodules();
    await this.#git('checkout', '--quiet', '--force', '--detach', sha);
    const after = await this.#submodules();
    const dropped = before.filter((path) => !after.includes(path));
    if (dropped.length > 0) {
      // git leaves a dropped submodule's files behind, and the generator would still build them.
      for (const path of dropped) await rm(join(this.dir, path), { recursive: true, force: true });
      await this.#git('checkout', '--quiet', '--force', '--detach', sha);
    }
    if (after.length === 0) return;
    await this.#git('submodule', '--quiet', 'sync', '--recursive');
    await this.#git('submodule', '--quiet', 'update', '--init', '--recursive', '--force');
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
