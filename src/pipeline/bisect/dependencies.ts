// Finds where a range of commits brought an npm package in.
import { parse } from 'jsonc-parser';
import { z } from 'zod';
import type { SourceLine } from '../../model/comparison.js';
import { printable } from '../../util/text.js';
import { firstLine, only, type Changes } from './changes.js';

const MANIFEST = /(^|\/)package\.json$/;
const LOCK_FILE = /(^|\/)(package-lock\.json|npm-shrinkwrap\.json|pnpm-lock\.yaml|yarn\.lock|bun\.lock)$/;

const names = z.record(z.string(), z.unknown()).transform(Object.keys).catch([]);
const manifestSchema = z
  .object({ dependencies: names, devDependencies: names })
  .catch({ dependencies: [], devDependencies: [] });

export interface Dependency {
  name: string;
  importedAt: SourceLine | undefined;
}

/** Those that one of the `importers` now imports come first. One for development counts only then. */
export async function newDependencies(changes: Changes, importers: RegExp): Promise<Dependency[]> {
  const found = new Map<string, Dependency>();
  for (const path of only(changes, MANIFEST).paths) {
    const [was, now] = (await changes.versionsOf(path)).map((text) =>
      manifestSchema.parse(parse(text ?? '')),
    );
    if (!was || !now) continue;
    const known = new Set([...was.dependencies, ...was.devDependencies]);
    for (const name of [...now.dependencies, ...now.devDependencies].filter((one) => !known.has(one))) {
      const importedAt = await importOf(only(changes, importers), name);
      if (importedAt || now.dependencies.includes(name))
        found.set(name, { name: printable(name), importedAt });
    }
  }
  return [...found.values()].sort((a, b) => Number(!a.importedAt) - Number(!b.importedAt));
}

export function importOf(changes: Changes, name: string): Promise<SourceLine | undefined> {
  const isImport = (text: string): boolean =>
    [...text.matchAll(/(?<=['"])~?([@\w][^'"\s]*)['"]/g)].some(([, path]) =>
      `${path}/`.startsWith(`${name}/`),
    );
  return firstLine(changes, { test: isImport });
}

/** A package's changed line in `package.json`, or else in the lock file. */
export async function entryOf(changes: Changes, name: string): Promise<SourceLine | undefined> {
  const isEntry = (text: string): boolean =>
    text
      .split(/['"\s]|node_modules\//)
      .some((word) => word.replace(/^\//, '').replace(/(?<=.)[@:].*/, '') === name);
  return (
    (await firstLine(only(changes, MANIFEST), { test: isEntry })) ??
    firstLine(only(changes, LOCK_FILE), { test: isEntry })
  );
}
