import type { Generator } from '../generator.js';
import { scripts } from './helpers.js';

export const gatsby: Generator = {
  name: 'Gatsby',
  runtime: 'node',
  call: /\bgatsby\s+build\b/,
  caches: ['.cache'],
  keepOutput: true,
  matches: (project) => project.dependsOn('gatsby') || project.has(...scripts('gatsby-config')),
  command: () => 'gatsby build',
  layout(project, { script }) {
    const config = project.settings(...scripts('gatsby-config'));
    const prefixed = /--prefix-paths|PREFIX_PATHS=true/.test(script);
    return {
      output: 'public',
      url: config('siteMetadata.siteUrl'),
      base: prefixed ? config('pathPrefix') : undefined,
    };
  },
};
