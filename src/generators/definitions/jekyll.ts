import type { Generator } from '../generator.js';
import { withOverride } from './helpers.js';

const JEKYLL_FILES = ['_config.yml', '_config.yaml', '_config.toml'];

export const jekyll: Generator = {
  name: 'Jekyll',
  runtime: 'ruby',
  call: /\bjekyll\s+b(?:uild)?\b/,
  caches: ['.jekyll-cache', '.jekyll-metadata', '.sass-cache'],
  matches: (project) =>
    /^\s*gem\s*\(?["'](?:jekyll|github-pages)["']/m.test(project.text('Gemfile')) ||
    // Hexo and Jupyter Book have a _config.yml too.
    (project.has(...JEKYLL_FILES) && !project.dependsOn('hexo') && !project.has('_toc.yml')),
  command: () => 'jekyll build',
  layout(project, call) {
    const config = project.settings(...withOverride(call.flag('--config'), JEKYLL_FILES));
    return {
      output: call.flag('-d', '--destination') ?? config('destination') ?? '_site',
      url: config('url'),
      base: call.flag('-b', '--baseurl') ?? config('baseurl'),
      cacheRoot: config('source'),
    };
  },
};
