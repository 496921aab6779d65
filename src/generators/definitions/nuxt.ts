import type { Generator } from '../generator.js';
import { jsFiles } from './helpers.js';

export const nuxt: Generator = {
  name: 'Nuxt',
  runtime: 'node',
  // A plain "nuxt build" makes a server.
  buildPattern: /\bnux[ti]\s+(?:generate\b|build\b(?=[^&|;\n]*--prerender))/,
  needsMatchingScript: true,
  sourceMapHint: 'set sourcemap.client to true in nuxt.config',
  caches: ['.nuxt', '.output'],
  matches: (project) => project.dependsOn('nuxt') || project.has(...jsFiles('nuxt.config')),
  command: () => 'nuxt generate',
  layout(project) {
    const config = project.settings(...jsFiles('nuxt.config'));
    if (/"nuxt"\s*:\s*"\D*2\./.test(project.text('package.json')))
      return { output: config('generate.dir') ?? 'dist', base: config('router.base') };
    return {
      output: config('nitro.output.publicDir') ?? '.output/public',
      // Where a hosting service's preset writes.
      otherOutputs: ['.vercel/output/static', 'dist'],
      url: config('site.url'),
      base: config('app.baseURL'),
    };
  },
};
