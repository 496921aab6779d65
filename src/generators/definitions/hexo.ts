import type { Generator } from '../generator.js';
import { withOverride } from './helpers.js';

export const hexo: Generator = {
  name: 'Hexo',
  runtime: 'node',
  // With -d, it also deploys.
  buildPattern: /\bhexo\s+g(?:enerate)?\b(?![^&|;\n]*\s(?:-d|--deploy|-w|--watch)\b)/,
  needsMatchingScript: true,
  // Not db.json: this list holds for every site, and another may keep its data under that name.
  caches: [],
  matches: (project) => project.dependsOn('hexo'),
  command: () => 'hexo generate',
  layout(project, invocation) {
    const config = project.settings(
      ...withOverride(invocation.flag('--config'), ['_config.yml', '_config.json']),
    );
    return { output: config('public_dir') ?? 'public', url: config('url'), base: config('root') };
  },
};
