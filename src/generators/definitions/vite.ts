import type { Generator } from '../generator.js';
import { scripts, rootArgument, under, withOverride } from './helpers.js';

export const vite: Generator = {
  name: 'Vite',
  runtime: 'node',
  call: /\bvite\s+build\b/,
  caches: [],
  // Libraries and server frameworks build with Vite too, but have no index.html to start from.
  matches: (project) =>
    (project.dependsOn('vite') || project.has(...scripts('vite.config'))) &&
    project.has('index.html', `${project.settings(...scripts('vite.config'))('root') ?? '.'}/index.html`),
  command: () => 'vite build',
  layout(project, call) {
    const config = project.settings(...withOverride(call.flag('-c', '--config'), scripts('vite.config')));
    const root = rootArgument(call) ?? config('root') ?? '.';
    return {
      output: under(root, call.flag('--outDir') ?? config('build.outDir') ?? 'dist'),
      base: call.flag('--base') ?? config('base'),
    };
  },
};
