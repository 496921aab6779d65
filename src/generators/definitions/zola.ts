import type { Generator } from '../generator.js';

const ZOLA_FILES = ['zola.toml', 'config.toml'];

export const zola: Generator = {
  name: 'Zola',
  runtime: 'binary',
  buildPattern: /\bzola\s+build\b/,
  caches: ['static/processed_images'],
  matches: (project) =>
    project.has('zola.toml') ||
    (/^\s*base_url\s*=/m.test(project.text('config.toml')) && project.has('content', 'templates')),
  command: () => 'zola build',
  layout(project, invocation) {
    const config = project.settings(...ZOLA_FILES);
    return {
      output: invocation.flag('-o', '--output-dir') ?? config('output_dir') ?? 'public',
      url: invocation.flag('-u', '--base-url') ?? config('base_url'),
    };
  },
};
