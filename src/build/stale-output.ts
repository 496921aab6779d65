import { cp, lstat, readdir, realpath, rm, rmdir } from 'node:fs/promises';
import { join, relative } from 'node:path';
import type { BuildPlan } from '../config/build-plan.js';
import { isWithin } from '../paths.js';

// Many generators never delete a page whose source is gone, so old output is removed before a build.
// The folder may be the user's, so only what one of our builds created is ever deleted there.

/** The files that builds created, each with the size and time that the build left it with. */
export type Ledger = Record<string, string>;

export interface OutputFacts {
  /** Absolute paths of the files under version control, which are source wherever they lie. */
  tracked: ReadonlySet<string>;
  /** git ignores the output folder. */
  ignored: boolean;
  /** Where files of unknown origin are moved to; null in our own checkout, where they are deleted. */
  rescueDir: string | null;
  /** Folders that are never touched, such as the data folder. */
  keep: readonly string[];
}

/** Removes old output. Returns the function that gives the new ledger after the build. */
export async function clearOutput(
  plan: BuildPlan,
  { tracked, ignored, rescueDir, keep }: OutputFacts,
  ledger: Ledger,
): Promise<() => Promise<Ledger>> {
  const holdsSource = isWithin(
    await realpath(plan.output).catch(() => plan.output),
    await realpath(plan.dir),
  );
  // Among the user's sources, a file that appears during a build may as well be theirs.
  if (plan.clean === false || (holdsSource && rescueDir !== null)) return () => Promise.resolve({});
  const everything = !holdsSource && (plan.clean ?? (ignored || rescueDir === null));

  const remaining = new Set<string>();
  for (const file of await filesBelow(plan.output, keep)) {
    const isOurs = ledger[file] === (await stampOf(file));
    if (tracked.has(file) || !(isOurs || everything)) {
      remaining.add(file);
      continue;
    }
    if (!isOurs && rescueDir !== null) {
      await cp(file, join(rescueDir, relative(plan.output, file)), { verbatimSymlinks: true });
    }
    await rm(file, { force: true });
  }
  if (!holdsSource) await removeEmptyFoldersIn(plan.output, keep);

  return async () => {
    const created = (await filesBelow(plan.output, keep)).filter((file) => !remaining.has(file));
    return Object.fromEntries(
      await Promise.all(created.map(async (file) => [file, await stampOf(file)] as const)),
    );
  };
}

async function stampOf(file: string): Promise<string> {
  const stats = await lstat(file).catch(() => null);
  return `${stats?.size}:${stats?.mtimeMs}`;
}

async function childrenOf(
  folder: string,
  keep: readonly string[],
): Promise<{ path: string; isFolder: boolean }[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  return entries
    .filter(({ name }) => name !== '.git' && name !== 'node_modules' && !keep.includes(join(folder, name)))
    .map((entry) => ({ path: join(folder, entry.name), isFolder: entry.isDirectory() }));
}

async function filesBelow(folder: string, keep: readonly string[], files: string[] = []): Promise<string[]> {
  for (const { path, isFolder } of await childrenOf(folder, keep)) {
    if (isFolder) await filesBelow(path, keep, files);
    else files.push(path);
  }
  return files;
}

async function removeEmptyFoldersIn(folder: string, keep: readonly string[]): Promise<void> {
  for (const { path } of (await childrenOf(folder, keep)).filter((child) => child.isFolder)) {
    await removeEmptyFoldersIn(path, keep);
    // It fails on a folder that still holds something, which is what we want.
    await rmdir(path).catch(() => undefined);
  }
}
