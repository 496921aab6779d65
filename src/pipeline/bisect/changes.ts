// Searches in what a range of commits changed.
import type { SourceLine } from '../../model/comparison.js';
import type { ChangedLine, GitHistory } from '../../source/history.js';
import { printable } from '../../util/text.js';

/** Only this many files are searched for a name. */
const MAX_SEARCHED = 30;

export interface Changes {
  /** The largest growth first. */
  paths: string[];
  linesOf: (path: string) => Promise<ChangedLine[]>;
  /** A file's text before and after. null where it did not exist. */
  versionsOf: (path: string) => Promise<(string | null)[]>;
}

export async function changesBetween(history: GitHistory, from: string, to: string): Promise<Changes> {
  const files = await history.changedFiles(from, to);
  const lines = new Map<string, ChangedLine[]>();
  return {
    paths: files.sort((a, b) => b.deltaBytes - a.deltaBytes).map(({ path }) => path),
    linesOf: async (path) => {
      const changed = lines.get(path) ?? (await history.changedLines(from, to, path));
      lines.set(path, changed);
      return changed;
    },
    versionsOf: (path) => Promise.all([history.read(from, path), history.read(to, path)]),
  };
}

export function only(changes: Changes, matches: Pick<RegExp, 'test'>): Changes {
  return { ...changes, paths: changes.paths.filter((path) => matches.test(path)) };
}

/** The first file, at its longest new line. */
export async function firstFile({ paths: [path], linesOf }: Changes): Promise<SourceLine | undefined> {
  if (path === undefined) return undefined;
  const added = (await linesOf(path)).filter(({ isAdded }) => isAdded);
  const [longest] = added.sort((a, b) => b.text.length - a.text.length);
  return { file: printable(path), line: longest?.line ?? null };
}

/** The first changed line that matches. */
export async function firstLine(
  { paths, linesOf }: Changes,
  mention: Pick<RegExp, 'test'>,
  among: 'added' | 'removed' = 'added',
): Promise<SourceLine | undefined> {
  for (const path of paths.slice(0, MAX_SEARCHED)) {
    const lines = await linesOf(path);
    const found = lines.find(({ text, isAdded }) => isAdded === (among === 'added') && mention.test(text));
    if (found) return { file: printable(path), line: found.line };
  }
  return undefined;
}
