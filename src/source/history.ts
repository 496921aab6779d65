import type { Culprit } from '../model/comparison.js';
import { printable } from '../text.js';
import { askGit, git, readCommit, type GitOptions } from './git.js';

const MAX_FILES = 20;

/** Read-only queries about a repository's commits, so it is safe on the user's own. */
export class GitHistory {
  readonly #options: GitOptions;

  constructor(dir: string, signal: AbortSignal) {
    this.#options = { cwd: dir, signal };
  }

  /** A shallow clone, or one whose history was rewritten, may lack a commit that an earlier run had. */
  async has(ref: string): Promise<boolean> {
    return (await readCommit(ref, this.#options)) !== null;
  }

  /** The commits after `good` up to `bad`, the oldest first. A merge stands for the branch that it brought in. */
  async between(good: string, bad: string): Promise<string[]> {
    if (!(await this.has(good))) return [];
    const listing = await git(
      ['rev-list', '--first-parent', '--reverse', `${good}..${bad}`, '--'],
      this.#options,
    );
    return listing ? listing.split('\n') : [];
  }

  mergeBase(a: string, b: string): Promise<string | null> {
    return askGit(['merge-base', a, b], this.#options);
  }

  /** Whether `commit` is `tip` or one of its ancestors. */
  async contains(tip: string, commit: string): Promise<boolean> {
    if (!(await this.has(tip))) return false;
    return (await askGit(['merge-base', '--is-ancestor', commit, tip], this.#options)) !== null;
  }

  async culprit(sha: string): Promise<Culprit | null> {
    const commit = await readCommit(sha, this.#options);
    const names = (await this.has(`${sha}^`))
      ? await git(['diff-tree', '-r', '-z', '--name-only', `${sha}^`, sha], this.#options)
      : '';
    const files = names.split('\0').filter(Boolean).slice(0, MAX_FILES).map(printable);
    return commit && { commit: commit.sha, subject: commit.subject, author: commit.author, files };
  }
}
