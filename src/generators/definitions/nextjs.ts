import type { Generator } from '../generator.js';
import { jsFiles } from './helpers.js';

export const nextjs: Generator = {
  name: 'Next.js',
  runtime: 'node',
  buildPattern: /\bnext\s+(?:build|export)\b/,
  sourceMapHint: 'set productionBrowserSourceMaps to true in next.config',
  caches: ['.next', 'next-env.d.ts'],
  matches: (project) => project.dependsOn('next') || project.has(...jsFiles('next.config')),
  command: () => 'next build',
  layout(project, invocation) {
    const config = project.settings(...jsFiles('next.config'));
    const base = config('basePath');
    if (config('output') === 'export') return { output: config('distDir') ?? 'out', base };
    if (/\bnext\s+export\b/.test(invocation.script))
      return { output: invocation.flag('-o', '--outdir') ?? 'out', base };
    const note = "Next.js writes a static site only with output: 'export'. Set it in next.config.js.";
    return { output: 'out', base, notes: [note] };
  },
};
