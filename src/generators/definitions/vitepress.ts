import { posix } from 'node:path';
import type { Generator, Project } from '../generator.js';
import { jsFiles, rootArgument, resolveFrom } from './helpers.js';

const VITEPRESS_ROOTS = ['.', 'docs'];

export const vitepress: Generator = {
  name: 'VitePress',
  runtime: 'node',
  buildPattern: /\bvitepress\s+build\b/,
  sourceMapHint: 'set vite.build.sourcemap to true in .vitepress/config',
  caches: ['.vitepress/cache', '.vitepress/.temp'],
  cacheRoots: VITEPRESS_ROOTS,
  prefersDocsScript: true,
  matches: (project) =>
    project.dependsOn('vitepress') || project.has(...VITEPRESS_ROOTS.map((root) => `${root}/.vitepress`)),
  command: (project) => (vitePressRoot(project) === '.' ? 'vitepress build' : 'vitepress build docs'),
  layout(project, invocation) {
    const root = rootArgument(invocation) ?? vitePressRoot(project);
    const stem = posix.join(root, '.vitepress/config');
    const config = project.settings(...jsFiles(stem), ...jsFiles(`${stem}/index`));
    return {
      output: invocation.flag('--outDir') ?? resolveFrom(root, config('outDir') ?? '.vitepress/dist'),
      url: config('sitemap.hostname'),
      base: invocation.flag('--base') ?? config('base'),
      cacheRoot: root,
    };
  },
};

function vitePressRoot(project: Project): string {
  return !project.has('.vitepress') && project.has('docs/.vitepress', 'docs/index.md') ? 'docs' : '.';
}
