import { posix } from 'node:path';
import type { Generator, Project } from '../generator.js';
import { scripts, rootArgument, under } from './helpers.js';

export const VITEPRESS_ROOTS = ['.', 'docs'];

export const vitepress: Generator = {
  name: 'VitePress',
  runtime: 'node',
  call: /\bvitepress\s+build\b/,
  caches: ['.vitepress/cache', '.vitepress/.temp'],
  matches: (project) =>
    project.dependsOn('vitepress') || project.has(...VITEPRESS_ROOTS.map((root) => `${root}/.vitepress`)),
  command: (project) => (vitePressRoot(project) === '.' ? 'vitepress build' : 'vitepress build docs'),
  layout(project, call) {
    const root = rootArgument(call) ?? vitePressRoot(project);
    const stem = posix.join(root, '.vitepress/config');
    const config = project.settings(...scripts(stem), ...scripts(`${stem}/index`));
    return {
      output: call.flag('--outDir') ?? under(root, config('outDir') ?? '.vitepress/dist'),
      url: config('sitemap.hostname'),
      base: call.flag('--base') ?? config('base'),
      cacheRoot: root,
    };
  },
};

function vitePressRoot(project: Project): string {
  return !project.has('.vitepress') && project.has('docs/.vitepress', 'docs/index.md') ? 'docs' : '.';
}
