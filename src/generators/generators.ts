import { posix } from 'node:path';

/** Looks up a dotted key, in any letter case. Only values written out in the file are known. */
export type Settings = (key: string) => string | undefined;

/** A site's source folder. Paths are relative to it. */
export interface Project {
  has(...anyOf: string[]): boolean;
  text(file: string): string;
  dependsOn(...anyOf: string[]): boolean;
  /** The settings in the first of these files that exists. */
  settings(...files: string[]): Settings;
}

/** How the package's scripts call the generator; empty where they do not. */
export interface Invocation {
  /** The scripts that run, as one text. */
  script: string;
  /** The generator's own arguments. */
  args: readonly string[];
  flag(...names: string[]): string | undefined;
}

/** Where a site is written and served. */
export interface Layout {
  output: string;
  url?: string;
  /** Replaces the path of `url`. */
  base?: string;
  /** The folder that the caches are in, where that is not the project's. */
  cacheRoot?: string;
  notes?: string[];
}

export interface Generator {
  name: string;
  runtime: 'node' | 'ruby' | 'python' | 'binary';
  /** Finds the generator's build in a script. */
  call: RegExp;
  caches: readonly string[];
  keepOutput?: true;
  matches(project: Project): boolean;
  /** For a project with no script that builds the site. */
  command(project: Project): string;
  layout(project: Project, invocation: Invocation): Layout;
}

const scripts = (stem: string): string[] =>
  ['js', 'mjs', 'cjs', 'ts', 'mts', 'cts'].map((extension) => `${stem}.${extension}`);
const hugoFiles = (...stems: string[]): string[] =>
  stems.flatMap((stem) => ['toml', 'yaml', 'yml', 'json'].map((extension) => `${stem}.${extension}`));

const ELEVENTY_FILES = ['.eleventy.js', ...scripts('eleventy.config')];
const JEKYLL_FILES = ['_config.yml', '_config.yaml', '_config.toml'];
const MKDOCS_FILES = ['mkdocs.yml', 'mkdocs.yaml'];
const VITEPRESS_ROOTS = ['.', 'docs'];

/** The first match wins. Vite is last because most of the others can be built on it or beside it. */
export const GENERATORS: readonly Generator[] = [
  {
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
  },
  {
    name: 'Astro',
    runtime: 'node',
    call: /\bastro\s+build\b/,
    caches: ['.astro'],
    matches: (project) => project.dependsOn('astro') || project.has(...scripts('astro.config')),
    command: () => 'astro build',
    layout(project, call) {
      const config = project.settings(...scripts('astro.config'));
      return {
        output: call.flag('--outDir') ?? config('outDir') ?? 'dist',
        url: call.flag('--site') ?? config('site'),
        base: call.flag('--base') ?? config('base'),
        notes:
          config('output') === 'server'
            ? ["Astro is set to output: 'server'. Only prerendered pages can be measured."]
            : [],
      };
    },
  },
  {
    name: 'Docusaurus',
    runtime: 'node',
    call: /\bdocusaurus\s+build\b/,
    caches: ['.docusaurus'],
    matches: (project) =>
      project.dependsOn('@docusaurus/core') || project.has(...scripts('docusaurus.config')),
    command: () => 'docusaurus build',
    layout(project, call) {
      const config = project.settings(...withOverride(call.flag('--config'), scripts('docusaurus.config')));
      return { output: call.flag('--out-dir') ?? 'build', url: config('url'), base: config('baseUrl') };
    },
  },
  {
    name: 'Next.js',
    runtime: 'node',
    call: /\bnext\s+(?:build|export)\b/,
    caches: ['.next', 'next-env.d.ts'],
    matches: (project) => project.dependsOn('next') || project.has(...scripts('next.config')),
    command: () => 'next build',
    layout(project, call) {
      const config = project.settings(...scripts('next.config'));
      const base = config('basePath');
      if (config('output') === 'export') return { output: config('distDir') ?? 'out', base };
      if (/\bnext\s+export\b/.test(call.script))
        return { output: call.flag('-o', '--outdir') ?? 'out', base };
      const note = "Next.js writes a static site only with output: 'export'. Set it in next.config.js.";
      return { output: 'out', base, notes: [note] };
    },
  },
  {
    name: 'Eleventy',
    runtime: 'node',
    call: /(?<![\w.-])eleventy(?![\w.:-])(?![^&|;\n]*--(?:serve|watch))/,
    caches: ['.cache'],
    matches: (project) => project.dependsOn('@11ty/eleventy') || project.has(...ELEVENTY_FILES),
    // An unrelated package owns the bare name, and npx would fetch that one.
    command: (project) => (project.dependsOn('@11ty/eleventy') ? 'eleventy' : '@11ty/eleventy'),
    layout(project, call) {
      const config = project.settings(...withOverride(call.flag('--config'), ELEVENTY_FILES));
      const input = call.flag('--input') ?? config('dir.input') ?? config('setInputDirectory') ?? '.';
      // Eleventy has no setting for the URL; by convention it is in one of these data files.
      const data = ['site.json', 'metadata.json', ...scripts('site'), ...scripts('metadata')];
      const dataDir = posix.join(input, config('dir.data') ?? '_data');
      return {
        output: call.flag('--output') ?? config('dir.output') ?? config('setOutputDirectory') ?? '_site',
        url: project.settings(...data.map((file) => posix.join(dataDir, file)))('url'),
        base: call.flag('--pathprefix') ?? config('pathPrefix'),
      };
    },
  },
  {
    name: 'VitePress',
    runtime: 'node',
    call: /\bvitepress\s+build\b/,
    caches: ['.vitepress/cache', '.vitepress/.temp'],
    matches: (project) =>
      project.dependsOn('vitepress') || project.has(...VITEPRESS_ROOTS.map((root) => `${root}/.vitepress`)),
    command: (project) => (vitePressRoot(project) === '.' ? 'vitepress build' : 'vitepress build docs'),
    layout(project, call) {
      const root = rootArgument(call) ?? vitePressRoot(project);
      const stem = posix.join(root, '.vitepress/config');
      const config = project.settings(...scripts(stem), ...scripts(`${stem}/index`));
      return {
        output: call.flag('--outDir') ?? under(root, config('outDir') ?? '.vitepress/dist'),
        url: config('sitemap.hostname'),
        base: call.flag('--base') ?? config('base'),
        cacheRoot: root,
      };
    },
  },
  {
    name: 'Hugo',
    runtime: 'binary',
    call: /(?<![\w.:-])hugo(?![\w.:-])(?!\s+(?:serve|mod|new|version|env))/,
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
    layout(project, call) {
      const environment = call.flag('-e', '--environment') ?? 'production';
      const config = layered(
        project.settings(...hugoFiles(`config/${environment}/hugo`, `config/${environment}/config`)),
        project.settings(...hugoFiles('config/_default/hugo', 'config/_default/config')),
        project.settings(...withOverride(call.flag('--config'), hugoFiles('hugo', 'config'))),
      );
      return {
        output: call.flag('-d', '--destination') ?? config('publishDir') ?? 'public',
        url: call.flag('-b', '--baseURL') ?? config('baseURL'),
      };
    },
  },
  {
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
  },
  {
    name: 'MkDocs',
    runtime: 'python',
    call: /\bmkdocs\s+build\b/,
    caches: ['.cache'],
    matches: (project) => project.has(...MKDOCS_FILES),
    command: () => 'mkdocs build',
    layout(project, call) {
      const own = project.settings(...MKDOCS_FILES);
      const config = layered(own, project.settings(...withOverride(own('INHERIT'), [])));
      return {
        output: call.flag('-d', '--site-dir') ?? config('site_dir') ?? 'site',
        url: config('site_url'),
      };
    },
  },
  {
    name: 'Vite',
    runtime: 'node',
    call: /\bvite\s+build\b/,
    caches: [],
    // Libraries and server frameworks build with Vite too, but have no index.html to start from.
    matches: (project) =>
      (project.dependsOn('vite') || project.has(...scripts('vite.config'))) &&
      project.has('index.html', `${project.settings(...scripts('vite.config'))('root') ?? '.'}/index.html`),
    command: () => 'vite build',
    layout(project, call) {
      const config = project.settings(...withOverride(call.flag('-c', '--config'), scripts('vite.config')));
      const root = rootArgument(call) ?? config('root') ?? '.';
      return {
        output: under(root, call.flag('--outDir') ?? config('build.outDir') ?? 'dist'),
        base: call.flag('--base') ?? config('base'),
      };
    },
  },
];

/** What any generator writes beside its output, in the usual places. */
export const GENERATOR_CACHES: readonly string[] = [
  ...new Set(
    GENERATORS.flatMap(({ name, caches }) =>
      (name === 'VitePress' ? VITEPRESS_ROOTS : ['.']).flatMap((root) =>
        caches.map((cache) => posix.join(root, cache)),
      ),
    ),
  ),
];

function vitePressRoot(project: Project): string {
  return !project.has('.vitepress') && project.has('docs/.vitepress', 'docs/index.md') ? 'docs' : '.';
}

function rootArgument({ args: [first] }: Invocation): string | undefined {
  return first?.startsWith('-') ? undefined : first;
}

function under(root: string, folder: string): string {
  return posix.isAbsolute(folder) ? folder : posix.join(root, folder);
}

function withOverride(file: string | undefined, usual: string[]): string[] {
  return file === undefined ? usual : [file, ...usual];
}

/** The first layer that sets a key decides it. */
function layered(...layers: Settings[]): Settings {
  return (key) => layers.map((layer) => layer(key)).find((value) => value !== undefined);
}
