import type { Generator } from '../generator.js';
import { scripts, withOverride } from './helpers.js';

export const docusaurus: Generator = {
  name: 'Docusaurus',
  runtime: 'node',
  call: /\bdocusaurus\s+build\b/,
  caches: ['.docusaurus'],
  matches: (project) => project.dependsOn('@docusaurus/core') || project.has(...scripts('docusaurus.config')),
  command: () => 'docusaurus build',
  layout(project, call) {
    const config = project.settings(...withOverride(call.flag('--config'), scripts('docusaurus.config')));
    return { output: call.flag('--out-dir') ?? 'build', url: config('url'), base: config('baseUrl') };
  },
};
