import { posix } from 'node:path';
import type { Generator } from '../generator.js';
import { jsFiles, withOverride } from './helpers.js';

const ELEVENTY_FILES = ['.eleventy.js', ...jsFiles('eleventy.config')];

export const eleventy: Generator = {
  name: 'Eleventy',
  runtime: 'node',
  buildPattern: /(?<![\w.-])eleventy(?![\w.:-])(?![^&|;\n]*--(?:serve|watch))/,
  caches: ['.cache'],
  matches: (project) => project.dependsOn('@11ty/eleventy') || project.has(...ELEVENTY_FILES),
  // An unrelated package owns the bare name, and npx would fetch that one.
  command: (project) => (project.dependsOn('@11ty/eleventy') ? 'eleventy' : '@11ty/eleventy'),
  layout(project, invocation) {
    const config = project.settings(...withOverride(invocation.flag('--config'), ELEVENTY_FILES));
    const input = invocation.flag('--input') ?? config('dir.input') ?? config('setInputDirectory') ?? '.';
    // Eleventy has no setting for the URL; by convention it is in one of these data files.
    const data = ['site.json', 'metadata.json', ...jsFiles('site'), ...jsFiles('metadata')];
    const dataDir = posix.join(input, config('dir.data') ?? '_data');
    return {
      output: invocation.flag('--output') ?? config('dir.output') ?? config('setOutputDirectory') ?? '_site',
      url: project.settings(...data.map((file) => posix.join(dataDir, file)))('url'),
      base: invocation.flag('--pathprefix') ?? config('pathPrefix'),
    };
  },
};
