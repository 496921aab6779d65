import { existsSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { parse as parseJson } from 'jsonc-parser';
import picomatch from 'picomatch';
import { parseDocument } from 'yaml';
import { z } from 'zod';
import { decodeText } from '../util/text.js';

interface Manager {
  lockFiles: readonly string[];
  frozenInstall: string;
  /** Runs a dependency's binary. */
  exec: string;
}

/** In order of precedence: a stray `npm install` is the usual source of a second lock file. */
const MANAGER_NAMES = ['pnpm', 'yarn', 'bun', 'npm'] as const;
type ManagerName = (typeof MANAGER_NAMES)[number];

const MANAGERS: Readonly<Record<ManagerName, Manager>> = {
  pnpm: { lockFiles: ['pnpm-lock.yaml'], frozenInstall: 'pnpm install --frozen-lockfile', exec: 'pnpm exec' },
  yarn: { lockFiles: ['yarn.lock'], frozenInstall: 'yarn install --frozen-lockfile', exec: 'yarn run' },
  bun: { lockFiles: ['bun.lock', 'bun.lockb'], frozenInstall: 'bun install --frozen-lockfile', exec: 'bunx' },
  npm: { lockFiles: ['package-lock.json', 'npm-shrinkwrap.json'], frozenInstall: 'npm ci', exec: 'npx' },
};

/** A change to any of these files triggers a new install. */
export const MANIFEST_FILES: readonly string[] = [
  'package.json',
  ...MANAGER_NAMES.flatMap((name) => MANAGERS[name].lockFiles),
  ...['.npmrc', '.yarnrc', '.yarnrc.yml', 'pnpm-workspace.yaml', 'bunfig.toml'],
  ...['Gemfile', 'Gemfile.lock'],
  ...['requirements.txt', 'pyproject.toml', 'poetry.lock', 'uv.lock'],
  ...['go.mod', 'go.sum'],
];

const strings = z.record(z.string(), z.string()).catch({});
const globs = z.array(z.string());
const workspaceGlobs = z
  .union([globs, z.object({ packages: globs }).transform(({ packages }) => packages)])
  .catch([]);
const manifestSchema = z.object({
  scripts: strings,
  dependencies: strings,
  devDependencies: strings,
  packageManager: z.string().catch(''),
  workspaces: workspaceGlobs,
});

export interface PackageManager {
  name: ManagerName;
  /** The version that package.json pins; null if it pins none. */
  pinned: string | null;
  /** The npm package that provides it: at that version, or else at one that reads the lock file. */
  spec: string;
}

/** What a folder's `package.json` and lock file say. Without a `package.json`, it is empty and uses npm. */
export interface NodePackage {
  scripts: Readonly<Record<string, string>>;
  dependencies: readonly string[];
  install: string | null;
  manager: PackageManager;
  /** The command prefix that runs a script. */
  run: string;
  /** The command prefix that runs a dependency's binary. */
  exec: string;
}

/**
 * package-manager-detector would choose differently for some sites: it prefers a Bun lock file to pnpm's and
 * Yarn's, does not recognize Yarn 2+ from its lock file, and does not check workspace membership.
 */
export function readNodePackage(dir: string): NodePackage {
  const manifest = readManifest(dir);
  const root = findInstallRoot(dir);
  const declared = manifest.packageManager || readManifest(root).packageManager;
  const name =
    MANAGER_NAMES.find((each) => declared.startsWith(`${each}@`)) ??
    MANAGER_NAMES.find((each) => isLocked(root, each)) ??
    (existsSync(path.join(root, 'pnpm-workspace.yaml')) ? 'pnpm' : 'npm');
  const dependencies = Object.keys({ ...manifest.dependencies, ...manifest.devDependencies });
  const needsInstall = dependencies.length > 0 || manifest.workspaces.length > 0 || root !== dir;
  return {
    scripts: manifest.scripts,
    dependencies,
    install: needsInstall ? installCommand(name, { dir, root, declared }) : null,
    manager: managerOf(name, root, declared),
    run: `${name} run`,
    exec: MANAGERS[name].exec,
  };
}

/** The text of a project's file, or null where there is no such file. */
export function readProjectFile(dir: string, file: string): string | null {
  const full = path.resolve(dir, file);
  return existsSync(full) && statSync(full).isFile() ? decodeText(readFileSync(full)) : null;
}

function installCommand(
  name: ManagerName,
  location: { dir: string; root: string; declared: string },
): string {
  const { dir, root, declared } = location;
  const locked = isLocked(root, name);
  // With CI set, as it is in a build, Yarn 2+ refuses to write a first lock file unless it is told to.
  if (name === 'yarn' && isYarnBerry(root, declared)) return `yarn install --${locked ? '' : 'no-'}immutable`;
  const command = locked ? MANAGERS[name].frozenInstall : `${name} install`;
  // Inside a workspace, npm alone leaves out the root's dependencies, where shared build tools live.
  return name === 'npm' && root !== dir ? `${command} --include-workspace-root` : command;
}

function managerOf(name: ManagerName, root: string, declared: string): PackageManager {
  const pinned = /^\w+@(\d+\.\d+\.\d+(?:-[\w.]+)?)(?:\+|$)/.exec(declared)?.[1] ?? null;
  const lockFile = readProjectFile(root, MANAGERS[name].lockFiles[0] ?? '') ?? '';
  const format = /^(?:lockfileVersion| {2}version): '?(\d+)/m.exec(lockFile)?.[1] ?? '';
  if (name === 'yarn' && isYarnBerry(root, declared))
    return { name, pinned, spec: `@yarnpkg/cli-dist@${pinned ?? (Number(format) < 7 ? 3 : 4)}` };
  const fitting = { pnpm: { 5: '7', 6: '8' }[format] ?? '10', yarn: '1', bun: 'latest', npm: 'latest' }[name];
  return { name, pinned, spec: `${name}@${pinned ?? fitting}` };
}

function isYarnBerry(root: string, declared: string): boolean {
  if (declared.startsWith('yarn@')) return !declared.startsWith('yarn@1.');
  return /^__metadata:/m.test(readProjectFile(root, 'yarn.lock') ?? '');
}

/** The monorepo that lists `dir` as a workspace, else `dir`: any other parent's lock file does not cover it. */
function findInstallRoot(dir: string): string {
  if (!existsSync(path.join(dir, 'package.json'))) return dir;
  if (MANAGER_NAMES.some((name) => isLocked(dir, name))) return dir;
  let folder = dir;
  while (!existsSync(path.join(folder, '.git')) && folder !== path.dirname(folder)) {
    folder = path.dirname(folder);
    if (listsWorkspace(folder, dir)) return folder;
  }
  return dir;
}

function listsWorkspace(root: string, dir: string): boolean {
  const pnpm = parseDocument(readProjectFile(root, 'pnpm-workspace.yaml') ?? '');
  const patterns = [
    ...readManifest(root).workspaces,
    ...workspaceGlobs.parse(pnpm.errors.length === 0 ? pnpm.toJS() : []),
  ];
  const member = path.relative(root, dir).replaceAll(path.sep, '/');
  const matches = (pattern: string): boolean => picomatch.isMatch(member, path.posix.join(pattern, '.'));
  return (
    patterns.some((pattern) => !pattern.startsWith('!') && matches(pattern)) &&
    !patterns.some((pattern) => pattern.startsWith('!') && matches(pattern.slice(1)))
  );
}

function isLocked(dir: string, name: ManagerName): boolean {
  return MANAGERS[name].lockFiles.some((file) => existsSync(path.join(dir, file)));
}

/** Tolerates an invalid manifest, because the install reports a better error. */
function readManifest(dir: string): z.infer<typeof manifestSchema> {
  const value: unknown = parseJson(readProjectFile(dir, 'package.json') ?? '');
  return manifestSchema.safeParse(value).data ?? manifestSchema.parse({});
}
