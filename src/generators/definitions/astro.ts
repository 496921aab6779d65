import type { Generator } from '../generator.js';
import { jsFiles } from './helpers.js';

export const astro: Generator = {
  name: 'Astro',
  runtime: 'node',
  buildPattern: /\bastro\s+build\b/,
  sourceMapHint: 'set vite.build.sourcemap to true in astro.config',
  caches: ['.astro', '.vercel', '.netlify', '.wrangler', 'dist/server'],
  matches: (project) => project.dependsOn('astro') || project.has(...jsFiles('astro.config')),
  command: () => 'astro build',
  layout(project, invocation) {
    const config = project.settings(...jsFiles('astro.config'));
    const outDir = invocation.flag('--outDir') ?? config('outDir') ?? 'dist';
    const [client, onVercel] = [`${outDir}/client`, '.vercel/output/static'];
    const hasClientFolder = project.dependsOn('@astrojs/cloudflare', '@astrojs/node', '@deno/astro-adapter');
    return {
      output: project.dependsOn('@astrojs/vercel') ? onVercel : hasClientFolder ? client : outDir,
      // It depends on the adapter's version, and on whether any page is rendered on demand.
      otherOutputs: [outDir, client, onVercel],
      url: invocation.flag('--site') ?? config('site'),
      base: invocation.flag('--base') ?? config('base'),
      notes:
        config('output') === 'server'
          ? ["Astro is set to output: 'server'. Only prerendered pages can be measured."]
          : [],
    };
  },
};
