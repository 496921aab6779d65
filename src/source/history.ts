import type { Culprit } from '../model/comparison.js';
import { printable } from '../util/text.js';
import { askGit, git, readCommit, type GitOptions } from './git.js';

const MAX_FILES = 20;

export interface ChangedFile {
  /** From the top of the repository. */
  path: string;
  deltaBytes: number;
}

export interface ChangedLine {
  /** In the new version. A removed line has the number of one beside its place. */
  line: number;
  text: string;
  isAdded: boolean;
}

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

  /** Every commit after `good` up to `bad` with its full message, the oldest first, those of merged branches included. */
  async messages(good: string, bad: string): Promise<{ sha: string; message: string }[]> {
    const order = ['--topo-order', '--reverse'];
    const args = ['log', '-z', '--no-show-signature', ...order, '--format=%H %B', `${good}..${bad}`, '--'];
    const listing = await git(args, this.#options);
    return [...listing.matchAll(/(\w+) ([^\0]*)/g)].map(([, sha = '', message = '']) => ({ sha, message }));
  }

  /** The files that were added or changed between two commits. */
  async changedFiles(from: string, to: string): Promise<ChangedFile[]> {
    const listing = await git(
      ['diff-tree', '-r', '-z', '--no-renames', '--diff-filter=AM', from, to],
      this.#options,
    );
    const [before, after] = [await this.#sizes(from), await this.#sizes(to)];
    const paths = listing.split('\0').filter((_, index) => index % 2 === 1);
    return paths.map((path) => ({ path, deltaBytes: (after.get(path) ?? 0) - (before.get(path) ?? 0) }));
  }

  /** The lines that a text file gained or lost between two commits. */
  async changedLines(from: string, to: string, path: string): Promise<ChangedLine[]> {
    const patch = await git(
      ['diff-tree', '-p', '--unified=0', from, to, '--', `:(top,literal)${path}`],
      this.#options,
    );
    const changed: ChangedLine[] = [];
    let line: number | null = null;
    for (const row of patch.split('\n')) {
      const [, start] = /^@@ \S+ \+(\d+)/.exec(row) ?? [];
      if (start !== undefined) line = Math.max(1, Number(start));
      if (line === null) continue;
      if (row.startsWith('+')) changed.push({ line: line++, text: row.slice(1), isAdded: true });
      if (row.startsWith('-')) changed.push({ line, text: row.slice(1), isAdded: false });
    }
    return changed;
  }

  /** null if the commit has no such file. */
  async read(commit: string, path: string): Promise<string | null> {
    const id = await askGit(['rev-parse', '--verify', '--quiet', `${commit}:${path}`], this.#options);
    return id === null ? null : git(['cat-file', 'blob', id], this.#options);
  }

  async #sizes(commit: string): Promise<Map<string, number>> {
    const listing = await git(['ls-tree', '-r', '-z', '--long', '--full-tree', commit], this.#options);
    return new Map(
      [...listing.matchAll(/(\d+)\t([^\0]+)/g)].map(([, size, path = '']) => [path, Number(size)]),
    );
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
