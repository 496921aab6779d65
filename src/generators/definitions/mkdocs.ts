import type { Generator } from '../generator.js';
import { layered, withOverride } from './helpers.js';

const MKDOCS_FILES = ['mkdocs.yml', 'mkdocs.yaml'];

export const mkdocs: Generator = {
  name: 'MkDocs',
  runtime: 'python',
  buildPattern: /\bmkdocs\s+build\b/,
  caches: ['.cache'],
  matches: (project) => project.has(...MKDOCS_FILES),
  command: () => 'mkdocs build',
  layout(project, invocation) {
    const own = project.settings(...MKDOCS_FILES);
    const config = layered(own, project.settings(...withOverride(own('INHERIT'), [])));
    return {
      output: invocation.flag('-d', '--site-dir') ?? config('site_dir') ?? 'site',
      url: config('site_url'),
    };
  },
};
