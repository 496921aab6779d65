import type { Generator } from '../generator.js';
import { jsFiles } from './helpers.js';

const ADAPTER_OUTPUTS = {
  vercel: '.vercel/output/static',
  netlify: 'build',
  cloudflare: '.svelte-kit/cloudflare',
};

export const sveltekit: Generator = {
  name: 'SvelteKit',
  runtime: 'node',
  buildPattern: /\bvite\s+build\b/,
  sourceMapHint: 'set build.sourcemap to true in vite.config',
  caches: ['.svelte-kit'],
  matches: (project) => project.dependsOn('@sveltejs/kit'),
  command: () => 'vite build',
  layout(project) {
    const own = project.settings(...jsFiles('svelte.config'));
    // The settings may also be passed to the Vite plugin.
    const config = (key: string): string | undefined =>
      own(`kit.${key}`) ?? project.settings(...jsFiles('vite.config'))(`plugins.${key}`);
    const base = config('paths.base');
    if (project.dependsOn('@sveltejs/adapter-static'))
      return { output: config('adapter.pages') ?? 'build', base };
    const [, output] =
      Object.entries(ADAPTER_OUTPUTS).find(([name]) => project.dependsOn(`@sveltejs/adapter-${name}`)) ?? [];
    const note = output
      ? 'SvelteKit has no static adapter. Only prerendered pages can be measured.'
      : 'SvelteKit writes a static site only with @sveltejs/adapter-static. Add it to the project.';
    return { output: output ?? 'build', base, notes: [note] };
  },
};
