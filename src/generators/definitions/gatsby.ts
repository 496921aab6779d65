import type { Generator } from '../generator.js';
import { jsFiles } from './helpers.js';

export const gatsby: Generator = {
  name: 'Gatsby',
  runtime: 'node',
  buildPattern: /\bgatsby\s+build\b/,
  sourceMapHint: 'Gatsby writes them, unless a plugin or gatsby-node turns devtool off',
  caches: ['.cache'],
  keepOutput: true,
  matches: (project) => project.dependsOn('gatsby') || project.has(...jsFiles('gatsby-config')),
  command: () => 'gatsby build',
  layout(project, { script }) {
    const config = project.settings(...jsFiles('gatsby-config'));
    const prefixed = /--prefix-paths|PREFIX_PATHS=true/.test(script);
    return {
      output: 'public',
      url: config('siteMetadata.siteUrl'),
      base: prefixed ? config('pathPrefix') : undefined,
    };
  },
};
