import type { Generator } from '../generator.js';
import { scripts } from './helpers.js';

export const astro: Generator = {
  name: 'Astro',
  runtime: 'node',
  call: /\bastro\s+build\b/,
  caches: ['.astro'],
  matches: (project) => project.dependsOn('astro') || project.has(...scripts('astro.config')),
  command: () => 'astro build',
  layout(project, call) {
    const config = project.settings(...scripts('astro.config'));
    return {
      output: call.flag('--outDir') ?? config('outDir') ?? 'dist',
      url: call.flag('--site') ?? config('site'),
      base: call.flag('--base') ?? config('base'),
      notes:
        config('output') === 'server'
          ? ["Astro is set to output: 'server'. Only prerendered pages can be measured."]
          : [],
    };
  },
};
