import type { Generator, Project } from '../generator.js';
import { layered } from './helpers.js';

export const pelican: Generator = {
  name: 'Pelican',
  runtime: 'python',
  buildPattern: /(?<![\w.-])pelican(?![\w.:-])(?![^&|;\n]*\s(?:-[lr]|--listen|--autoreload))/,
  caches: ['__pycache__'],
  matches: (project) => project.has('pelicanconf.py'),
  command: (project) => `pelican -s ${settingsFile(project)}`,
  layout(project, invocation) {
    const config = layered(
      project.settings(invocation.flag('-s', '--settings') ?? settingsFile(project)),
      project.settings('pelicanconf.py'),
    );
    return {
      output: invocation.flag('-o', '--output') ?? config('OUTPUT_PATH') ?? 'output',
      url: config('SITEURL'),
    };
  },
};

/** publishconf.py has the production settings. */
function settingsFile(project: Project): string {
  return project.has('publishconf.py') ? 'publishconf.py' : 'pelicanconf.py';
}
