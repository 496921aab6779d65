import type { Generator } from '../generator.js';
import { jsFiles } from './helpers.js';

export const astro: Generator = {
  name: 'Astro',
  runtime: 'node',
  buildPattern: /\bastro\s+build\b/,
  caches: ['.astro'],
  matches: (project) => project.dependsOn('astro') || project.has(...jsFiles('astro.config')),
  command: () => 'astro build',
  layout(project, invocation) {
    const config = project.settings(...jsFiles('astro.config'));
    return {
      output: invocation.flag('--outDir') ?? config('outDir') ?? 'dist',
      url: invocation.flag('--site') ?? config('site'),
      base: invocation.flag('--base') ?? config('base'),
      notes:
        config('output') === 'server'
          ? ["Astro is set to output: 'server'. Only prerendered pages can be measured."]
          : [],
    };
  },
};
