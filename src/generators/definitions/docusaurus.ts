import type { Generator } from '../generator.js';
import { jsFiles, withOverride } from './helpers.js';

export const docusaurus: Generator = {
  name: 'Docusaurus',
  runtime: 'node',
  buildPattern: /\bdocusaurus\s+build\b/,
  sourceMapHint: 'add a plugin whose configureWebpack returns { devtool: "source-map" }',
  caches: ['.docusaurus'],
  matches: (project) => project.dependsOn('@docusaurus/core') || project.has(...jsFiles('docusaurus.config')),
  command: () => 'docusaurus build',
  layout(project, invocation) {
    const config = project.settings(
      ...withOverride(invocation.flag('--config'), jsFiles('docusaurus.config')),
    );
    return { output: invocation.flag('--out-dir') ?? 'build', url: config('url'), base: config('baseUrl') };
  },
};
