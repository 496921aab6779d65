import type { Generator } from '../generator.js';
import { layered, withOverride } from './helpers.js';

const hugoFiles = (...stems: string[]): string[] =>
  stems.flatMap((stem) => ['toml', 'yaml', 'yml', 'json'].map((extension) => `${stem}.${extension}`));

export const hugo: Generator = {
  name: 'Hugo',
  runtime: 'binary',
  npmWrappers: ['hugo-bin', 'hugo-extended'],
  buildPattern: /(?<![\w.:-])hugo(?![\w.:-])(?!\s+(?:serve|mod|new|version|env))/,
  sourceMapHint: 'pass sourceMap "external" to js.Build',
  caches: ['resources/_gen', '.hugo_build.lock', 'hugo_stats.json'],
  matches(project) {
    if (project.has(...hugoFiles('hugo', 'config/_default/hugo', 'config/_default/config'))) return true;
    // Many programs have a config.toml or a config.json, Zola with a content folder beside it.
    const file = hugoFiles('config').find((each) => project.has(each));
    if (file === undefined) return false;
    if (project.has('archetypes') || (project.has('layouts') && project.has('content'))) return true;
    return project.has('content', 'layouts', 'themes') && /\bbaseurl\b/i.test(project.text(file));
  },
  command: () => 'hugo',
  layout(project, invocation) {
    const environment = invocation.flag('-e', '--environment') ?? 'production';
    const config = layered(
      project.settings(...hugoFiles(`config/${environment}/hugo`, `config/${environment}/config`)),
      project.settings(...hugoFiles('config/_default/hugo', 'config/_default/config')),
      project.settings(...withOverride(invocation.flag('--config'), hugoFiles('hugo', 'config'))),
    );
    return {
      output: invocation.flag('-d', '--destination') ?? config('publishDir') ?? 'public',
      url: invocation.flag('-b', '--baseURL') ?? config('baseURL'),
    };
  },
};
