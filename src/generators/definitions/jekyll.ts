import type { Generator } from '../generator.js';
import { withOverride } from './helpers.js';

const JEKYLL_FILES = ['_config.yml', '_config.yaml', '_config.toml'];

export const jekyll: Generator = {
  name: 'Jekyll',
  runtime: 'ruby',
  buildPattern: /\bjekyll\s+b(?:uild)?\b/,
  env: { JEKYLL_ENV: 'production' },
  // In production the github-pages gem ignores git's origin. The variable would outrank the config's "repository".
  envFor(project, origin): Record<string, string> {
    const name = /[:/]([\w.-]+\/[\w.-]+?)(?:\.git)?\/*$/.exec(origin ?? '')?.[1];
    return name && !project.settings(...JEKYLL_FILES)('repository') ? { PAGES_REPO_NWO: name } : {};
  },
  caches: ['.jekyll-cache', '.jekyll-metadata', '.sass-cache'],
  matches: (project) =>
    /^\s*gem\s*\(?["'](?:jekyll|github-pages)["']/m.test(project.text('Gemfile')) ||
    // Hexo and Jupyter Book have a _config.yml too.
    (project.has(...JEKYLL_FILES) && !project.dependsOn('hexo') && !project.has('_toc.yml')),
  command: () => 'jekyll build',
  layout(project, invocation) {
    const config = project.settings(...withOverride(invocation.flag('--config'), JEKYLL_FILES));
    return {
      output: invocation.flag('-d', '--destination') ?? config('destination') ?? '_site',
      url: config('url'),
      base: invocation.flag('-b', '--baseurl') ?? config('baseurl'),
      cacheRoot: config('source'),
    };
  },
};
