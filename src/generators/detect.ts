import path from 'node:path';
import { chooseScript, expandScript, invocationOf, planCommands } from './build-commands.js';
import type { Layout, Project } from './generator.js';
import { GENERATORS } from './generators.js';
import { readNodePackage } from './package-manager.js';
import { openProject } from './project.js';

export interface Detected {
  generator: string;
  /** Null when there is nothing to install. */
  install: string | null;
  /** Null when there is nothing to build. */
  command: string | null;
  /** Relative to the site's folder, with forward slashes. */
  output: string;
  /** Where a build may leave the site instead. */
  otherOutputs: string[];
  /** What a build needs in its environment. */
  env: Readonly<Record<string, string>>;
  /** The production URL with its base path and a trailing slash. */
  url: string | null;
  /** What the generator writes besides the output, relative to the site's folder. */
  caches: string[];
  /** Whether emptying the output before a build would break the generator's cache. */
  keepOutput: boolean;
  /** HTML files that are no pages for visitors. */
  excludedPages?: readonly string[] | undefined;
  /** Its pages are routes of one HTML file. */
  isSpa?: true;
  /** Warnings for the user. */
  notes: string[];
}

const BUILD_FILES = ['Makefile', 'justfile', 'Rakefile', 'build.sh', 'build.py', 'build.js', 'build.mjs'];

/** Works out how the site in `dir` is built by reading its files. None of them is executed. */
export function detectGenerator(dir: string): Detected | null {
  const root = path.resolve(dir);
  const node = readNodePackage(root);
  const notes = new Set<string>();
  const project = openProject(root, node, notes);
  const generator = GENERATORS.find((each) => each.matches(project));
  if (!generator) return 'build' in node.scripts ? null : detectPlainHtml(project);

  const script = chooseScript(generator, node);
  const layout = generator.layout(project, invocationOf(generator, expandScript(node, script)));
  const { install, command } = planCommands({ generator, project, node, script }, notes);
  const url = productionUrl(layout, notes);
  return {
    generator: generator.name,
    install,
    command,
    output: relativeTo(root, layout.output),
    otherOutputs: (layout.otherOutputs ?? []).map((folder) => relativeTo(root, folder)),
    env: generator.env ?? {},
    url,
    caches: generator.caches.map((cache) => relativeTo(root, `${layout.cacheRoot ?? '.'}/${cache}`)),
    keepOutput: generator.keepOutput ?? false,
    excludedPages: generator.excludedPages,
    ...(layout.isSpa && { isSpa: true }),
    notes: [...notes, ...(layout.notes ?? [])],
  };
}

/** The name of the generator whose project is in `dir`. */
export function generatorIn(dir: string): string | undefined {
  const project = openProject(dir, readNodePackage(dir), new Set());
  return GENERATORS.find((each) => each.matches(project))?.name;
}

function detectPlainHtml(project: Project): Detected | null {
  const output = ['.', 'public', 'docs'].find((folder) => project.has(`${folder}/index.html`));
  if (output === undefined) return null;
  return {
    generator: 'plain HTML',
    install: null,
    command: null,
    output,
    otherOutputs: [],
    env: {},
    url: null,
    caches: [],
    keepOutput: false,
    notes: output !== '.' || looksGenerated(project) ? [mayBeStale(output)] : [],
  };
}

function looksGenerated(project: Project): boolean {
  return project.has(...BUILD_FILES) || /<meta[^>]+name=["']?generator\b/i.test(project.text('index.html'));
}

export function mayBeStale(output: string): string {
  return (
    `No known generator builds "${output}", so its files are served as they are. If a program writes them, they go stale and ` +
    'changes pass unseen: set "build.command". If people write them, set "build.command" to null.'
  );
}

/** How to build a project that has no known generator; null if it has no build script either. */
export function buildScriptOf(dir: string): { install: string | null; command: string } | null {
  const { scripts, install, run } = readNodePackage(path.resolve(dir));
  return 'build' in scripts ? { install, command: `${run} build` } : null;
}

function relativeTo(root: string, file: string): string {
  return path.relative(root, path.resolve(root, file.replaceAll('\\', '/'))).replaceAll(path.sep, '/') || '.';
}

function productionUrl({ url = '', base = '' }: Layout, notes: Set<string>): string | null {
  // Vite's base may also be relative, or a CDN URL: neither says where the pages are.
  const basePath = /^\.|\/\//.test(base) ? '' : base.replace(/^\/|\/$/g, '');
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) {
    if (basePath) notes.add(`The site is built for /${basePath}/. Set "url" to its address, with that path.`);
    return null;
  }
  const { origin, pathname } = new URL(url);
  return new URL(origin + path.posix.join('/', basePath || pathname, '/')).href;
}
