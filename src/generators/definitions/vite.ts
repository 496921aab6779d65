import type { Generator } from '../generator.js';
import { jsFiles, rootArgument, resolveFrom, withOverride } from './helpers.js';

const ROUTERS = [
  'react-router',
  'react-router-dom',
  'vue-router',
  '@tanstack/react-router',
  '@solidjs/router',
  'wouter',
];

export const vite: Generator = {
  name: 'Vite',
  runtime: 'node',
  buildPattern: /\bvite\s+build\b/,
  sourceMapHint: 'set build.sourcemap to true in vite.config',
  caches: [],
  // Libraries and server frameworks build with Vite too, but have no index.html to start from.
  matches: (project) =>
    (project.dependsOn('vite') || project.has(...jsFiles('vite.config'))) &&
    project.has('index.html', `${project.settings(...jsFiles('vite.config'))('root') ?? '.'}/index.html`),
  command: () => 'vite build',
  layout(project, invocation) {
    const config = project.settings(
      ...withOverride(invocation.flag('-c', '--config'), jsFiles('vite.config')),
    );
    const root = rootArgument(invocation) ?? config('root') ?? '.';
    return {
      output: resolveFrom(root, invocation.flag('--outDir') ?? config('build.outDir') ?? 'dist'),
      base: invocation.flag('--base') ?? config('base'),
      isSpa: project.dependsOn(...ROUTERS),
    };
  },
};
