import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import ignore, { type Ignore } from 'ignore';
import { relativePosix } from '../util/paths.js';
import { decodeText } from '../util/text.js';

export type IgnoreTest = (path: string, isFolder: boolean) => boolean;

/** Tells what git would ignore below `dir`, with or without a repository. Each ignore file is read once. */
export function gitIgnoreTest(dir: string): IgnoreTest {
  const test = testFrom(repositoryRoot(dir) ?? dir);
  // A site in a folder that the repository around it ignores must still be watched.
  return test(dir, true) ? testFrom(dir) : test;
}

function testFrom(top: string): IgnoreTest {
  const rulesByFolder = new Map<string, Ignore>();
  const rulesOf = (folder: string): Ignore => {
    const files = [...(folder === top ? personalRules(top) : []), join(folder, '.gitignore')];
    const rules =
      rulesByFolder.get(folder) ??
      ignore({ ignorecase: false, allowRelativePaths: true }).add(files.map(readRules).join('\n'));
    rulesByFolder.set(folder, rules);
    return rules;
  };

  const test: IgnoreTest = (path, isFolder) => {
    if (path === top || path === dirname(path)) return false;
    if (test(dirname(path), true)) return true;
    // The nearest ignore file with a matching rule decides.
    for (let folder = dirname(path); ; folder = dirname(folder)) {
      const { ignored, unignored } = rulesOf(folder).test(
        relativePosix(folder, path) + (isFolder ? '/' : ''),
      );
      if (ignored || unignored || folder === top || folder === dirname(folder)) return ignored;
    }
  };
  return test;
}

function personalRules(top: string): string[] {
  const configHome = process.env.XDG_CONFIG_HOME ?? join(homedir(), '.config');
  return [join(configHome, 'git', 'ignore'), join(top, '.git', 'info', 'exclude')];
}

function readRules(file: string): string {
  try {
    return decodeText(readFileSync(file));
  } catch {
    return '';
  }
}

function repositoryRoot(dir: string): string | null {
  if (existsSync(join(dir, '.git'))) return dir;
  return dirname(dir) === dir ? null : repositoryRoot(dirname(dir));
}
