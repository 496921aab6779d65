import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { Failure } from '../runtime/errors.js';
import { askGit, git, GitFailure, NO_SUCH_REF, readCommit, type Commit, type GitOptions } from './git.js';

/** A shallow clone is deepened by this many commits at a time, and then fetched whole. */
const DEEPEN_STEPS = ['--deepen=32', '--deepen=256', '--unshallow'];
/** Their hashes fit on a command line, even on Windows. */
const OBJECTS_PER_FETCH = 400;
/** Otherwise the remote leaves out whatever belongs to a commit that the clone has. */
const NO_NEGOTIATION = { 'fetch.negotiationAlgorithm': 'noop' };
const FULL_HASH = /^[0-9a-f]{40,64}$/;
/** A CI job has no identity. With fixed dates, a merge has the same hash in every job, and so its build is kept. */
const MERGER = Object.fromEntries(
  ['AUTHOR', 'COMMITTER'].flatMap((role) => [
    [`GIT_${role}_NAME`, 'vitalsd'],
    [`GIT_${role}_EMAIL`, 'vitalsd@localhost'],
    [`GIT_${role}_DATE`, '2000-01-01T00:00:00Z'],
  ]),
);

/**
 * The user's own clone, in which a ref means what `git rev-parse` says. What a shallow one lacks is fetched into it,
 * because only it has the credentials. That adds objects, and changes no ref and no file.
 */
export class Clone {
  readonly #options: GitOptions;

  constructor(
    readonly dir: string,
    signal: AbortSignal,
  ) {
    this.#options = { cwd: dir, signal };
  }

  /** null if there is no such ref. A name that only the remote has, as `main` in a CI job, means the remote's. */
  async resolve(ref: string): Promise<Commit | null> {
    const known = await readCommit(ref, this.#options);
    if (known) return known;
    const [, name = '', steps = ''] = /^(.*?)((?:[~^]\d*)*)$/s.exec(ref) ?? [];
    const start =
      (await readCommit(name, this.#options)) ??
      (await this.#remoteTracking(name)) ??
      ((await this.isShallow()) ? await this.#fetchNamed(name) : null);
    return start && this.#deepenUntil([start.sha], () => readCommit(start.sha + steps, this.#options));
  }

  /**
   * The tip of a branch on the remote, or else as far as this clone knows it. The remote is asked first, because a
   * runner that reuses its clone keeps old remote-tracking branches.
   */
  async remoteTip(branch: string): Promise<Commit | null> {
    const known = await this.#remoteTracking(branch);
    const current = await this.#fetchNamed(`refs/heads/${branch}`).catch((error: unknown) => {
      if (known && error instanceof Failure) return null;
      throw error;
    });
    return current ?? known ?? readCommit(`refs/heads/${branch}`, this.#options);
  }

  /** null if the remote does not have it either. */
  async fetchCommit(sha: string): Promise<Commit | null> {
    const known = await readCommit(sha, this.#options);
    if (known) return known;
    // In a full clone, a depth would cut the history off.
    const isFetched = await this.#fetch((await this.isShallow()) ? ['--depth=1'] : [], [sha]);
    return isFetched ? readCommit(sha, this.#options) : null;
  }

  /** The newest common ancestor, with every commit since then present. null if there is none. */
  mergeBase(a: string, b: string): Promise<string | null> {
    return this.#deepenUntil([a, b], async () => {
      const base = await askGit(['merge-base', a, b], this.#options);
      if (base === null) return null;
      // Beyond the edge of a shallow clone there may be a newer one.
      const [since, edge] = [
        await git(['rev-list', a, b, `^${base}`, '--'], this.#options),
        await this.#shallowEdge(),
      ];
      return since.split('\n').some((sha) => edge.has(sha)) ? null : base;
    });
  }

  /** A commit that holds both: one of them, or a new merge that no ref names. null if git cannot merge them. */
  async merge(a: string, b: string): Promise<string | null> {
    const base = await this.mergeBase(a, b);
    if (base === a) return b;
    if (base === b) return a;
    const tree = await git(['merge-tree', '--write-tree', a, b], this.#options).catch((error: unknown) => {
      if (error instanceof GitFailure) return null;
      throw error;
    });
    if (tree === null) return null;
    const args = ['commit-tree', '--no-gpg-sign', '-p', a, '-p', b, '-m', `Merge ${b.slice(0, 7)}`, tree];
    return git(args, { ...this.#options, env: MERGER });
  }

  /** Unlike `git log`, this names them at the edge of a shallow clone too. */
  async parentsOf(sha: string): Promise<string[]> {
    const [header = ''] = (await git(['cat-file', 'commit', sha], this.#options)).split('\n\n');
    return [...header.matchAll(/^parent (\w+)$/gm)].map(([, parent = '']) => parent);
  }

  /** The branch that a ref names, here or on a remote; null if it names none. */
  async branchNamed(ref: string): Promise<string | null> {
    if (ref === 'HEAD' || ref === '@') return null;
    const args = ['rev-parse', '--verify', '--quiet', '--symbolic-full-name', '--end-of-options', ref];
    const full = await askGit(args, this.#options);
    if (full === null) return (await this.#remoteTracking(ref)) && ref;
    return /^refs\/(?:heads|remotes\/[^/]+)\/(.+)$/.exec(full)?.[1] ?? null;
  }

  /** A CI job fetches the large files of its own commit at most. Any that are still missing are reported on checkout. */
  async fetchLargeFiles(sha: string): Promise<void> {
    const remote = await this.#remote();
    if (remote !== null)
      await git(['lfs', 'fetch', remote, sha], this.#options).catch(() =>
        this.#options.signal.throwIfAborted(),
      );
  }

  /** The address of its remote; null if it has none. */
  async origin(): Promise<string | null> {
    const remote = await this.#remote();
    const url =
      remote === null ? null : await askGit(['config', '--get', `remote.${remote}.url`], this.#options);
    return url?.startsWith('.') ? resolve(this.dir, url) : url;
  }

  /** The `.git` folder of a partial clone; null for a whole one. */
  async partialGitDir(): Promise<string | null> {
    const promisor = await askGit(
      ['config', '--get-regexp', '^remote\\..*\\.promisor$', 'true'],
      this.#options,
    );
    return promisor && resolve(this.dir, await git(['rev-parse', '--git-common-dir'], this.#options));
  }

  /** Gets the files of a commit into a partial clone. */
  async fetchFiles(sha: string): Promise<void> {
    // First its trees, and then the files that they list.
    for (let round = 0; round < 2; round++) {
      const listing = await git(
        ['rev-list', '--objects', '--no-walk', '--missing=print', sha, '--'],
        this.#options,
      );
      const missing = [...listing.matchAll(/^\?(\w+)/gm)].map(([, id = '']) => id);
      for (let at = 0; at < missing.length; at += OBJECTS_PER_FETCH)
        await this.#fetch(['--filter=blob:none'], missing.slice(at, at + OBJECTS_PER_FETCH), NO_NEGOTIATION);
    }
  }

  async isShallow(): Promise<boolean> {
    return (await this.#shallowEdge()).size > 0;
  }

  async #shallowEdge(): Promise<Set<string>> {
    const file = resolve(this.dir, await git(['rev-parse', '--git-path', 'shallow'], this.#options));
    return new Set((await readFile(file, 'utf8').catch(() => '')).split('\n').filter(Boolean));
  }

  async #deepenUntil<T>(commits: readonly string[], find: () => Promise<T | null>): Promise<T | null> {
    for (const step of DEEPEN_STEPS) {
      const found = await find();
      if (found !== null || !(await this.isShallow())) return found;
      // A commit that was made here is unknown to the remote, and would fail the whole fetch.
      if (await this.#fetch([step], commits)) continue;
      for (const commit of [...commits, 'HEAD'])
        if (await this.isShallow()) await this.#fetch([step], [commit]);
    }
    return find();
  }

  async #remoteTracking(name: string): Promise<Commit | null> {
    const remote = await this.#remote();
    return remote === null
      ? null
      : readCommit(`refs/remotes/${remote}/${name.replace(/^refs\/heads\//, '')}`, this.#options);
  }

  async #fetchNamed(name: string): Promise<Commit | null> {
    if (FULL_HASH.test(name)) return this.fetchCommit(name);
    const remote = await this.#remote();
    if (remote === null) return null;
    const short = name.replace(/^(refs\/)?remotes\//, '');
    const own = short.startsWith(`${remote}/`) ? short.slice(remote.length + 1) : name;
    const candidates = [own, `refs/heads/${own}`, `refs/tags/${own}^{}`, `refs/tags/${own}`];
    const listing = await git(['ls-remote', '--end-of-options', remote, ...candidates], this.#options).catch(
      (error: unknown) => this.#cannotFetch(error),
    );
    const hashes = new Map(listing.split('\n').map((line) => line.split('\t').reverse() as [string, string]));
    const sha = candidates.map((candidate) => hashes.get(candidate)).find(Boolean);
    return sha === undefined ? null : this.fetchCommit(sha);
  }

  /** Returns whether the remote has the commits. */
  async #fetch(
    flags: readonly string[],
    commits: readonly string[],
    config: GitOptions['config'] = {},
  ): Promise<boolean> {
    const remote = await this.#remote();
    if (remote === null) return false;
    const quietly = [
      '--quiet',
      '--no-tags',
      '--no-recurse-submodules',
      '--no-write-fetch-head',
      '--no-auto-gc',
      '--refmap=',
    ];
    return git(['fetch', ...quietly, ...flags, '--end-of-options', remote, ...commits], {
      ...this.#options,
      config,
    }).then(
      () => true,
      (error: unknown) =>
        error instanceof GitFailure && NO_SUCH_REF.test(error.stderr) ? false : this.#cannotFetch(error),
    );
  }

  async #cannotFetch(error: unknown): Promise<never> {
    if (!(error instanceof GitFailure) || error.code === 'untrusted-repository') throw error;
    const cause = (await this.isShallow())
      ? 'is shallow, and the commits beyond its depth'
      : 'lacks a commit, and it';
    throw new Failure(
      'shallow-clone',
      `The clone ${cause} could not be fetched. ${FULL_CLONE_HINT} ${error.message}`,
    );
  }

  async #remote(): Promise<string | null> {
    const names = (await git(['remote'], this.#options)).split('\n').filter(Boolean);
    return names.includes('origin') ? 'origin' : (names[0] ?? null);
  }
}

export const FULL_CLONE_HINT =
  'Clone the whole history: "git fetch --unshallow", "fetch-depth: 0" for actions/checkout, or "GIT_DEPTH: 0" on GitLab.';
