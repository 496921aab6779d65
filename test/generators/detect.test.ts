import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { detectGenerator, type Detected } from '../../src/generators/detect.js';
import { GENERATOR_CACHES } from '../../src/generators/generators.js';
import { MANIFEST_FILES } from '../../src/generators/package-manager.js';
import { folder } from '../support/files.js';

type Files = Record<string, string | Buffer>;

function detect(files: Files, subfolder = '.'): Detected | null {
  return detectGenerator(join(folder({ '.git/HEAD': '', ...files }), subfolder));
}

function manifest(dependencies: string[], scripts: Record<string, string> = {}, rest = {}): string {
  const devDependencies = Object.fromEntries(dependencies.map((name) => [name, '*']));
  return JSON.stringify({ scripts, devDependencies, ...rest }, null, 2);
}

const npm = (dependency: string, build?: string): Files => ({
  'package.json': manifest([dependency], build ? { build } : {}),
});

describe('the sites in this repository', () => {
  const viaNpm = { install: 'npm install', command: 'npm run build' };
  const eleventy = { ...viaNpm, generator: 'Eleventy', output: '_site', caches: ['.cache'] };
  it.each([
    [
      '../slow/sites/gatsby',
      {
        ...viaNpm,
        generator: 'Gatsby',
        output: 'public',
        url: 'https://www.example.com/',
        caches: ['.cache'],
        keepOutput: true,
      },
    ],
    [
      '../slow/sites/hugo',
      {
        generator: 'Hugo',
        command: 'hugo',
        output: 'public',
        url: 'https://www.example.com/blog/',
        caches: ['resources/_gen', '.hugo_build.lock', 'hugo_stats.json'],
      },
    ],
    ['../slow/sites/eleventy', eleventy],
    [
      '../slow/sites/mkdocs',
      {
        generator: 'MkDocs',
        command: 'mkdocs build',
        output: 'site',
        url: 'https://docs.example.com/',
        caches: ['.cache'],
      },
    ],
    ['../../examples/site', { ...eleventy, install: 'npm ci', url: 'https://www.example.com/' }],
  ])('%s', (dir, expected) => {
    const found = detectGenerator(fileURLToPath(new URL(dir, import.meta.url)));
    expect(found).toEqual({
      install: null,
      otherOutputs: [],
      env: {},
      url: null,
      keepOutput: false,
      notes: [],
      ...expected,
    });
  });
});

describe('which generator', () => {
  it.each<[string, string, string, Files]>([
    ['Astro', 'npx astro build', 'dist', { 'package.json': manifest(['vite', 'astro']), 'index.html': '' }],
    ['Docusaurus', 'npx docusaurus build', 'build', { ...npm('@docusaurus/core'), 'index.html': '' }],
    ['Next.js', 'npx next build', 'out', npm('next')],
    ['Eleventy', 'npx @11ty/eleventy', '_site', { '.eleventy.js': '', 'index.html': '' }],
    [
      'VitePress',
      'npx vitepress build docs',
      'docs/.vitepress/dist',
      { ...npm('vitepress'), 'docs/index.md': '' },
    ],
    ['Vite', 'npx vite build', 'dist', { ...npm('vite'), 'index.html': '' }],
    ['Hugo', 'hugo', 'public', { 'config.toml': 'baseURL = "/"', 'content/a.md': '' }],
    ['Hugo', 'npx hugo', 'public', { ...npm('hugo-bin'), 'hugo.yaml': '' }],
    ['Jekyll', 'jekyll build', '_site', { '_config.yml': '', 'index.html': '' }],
    ['Jekyll', 'bundle exec jekyll build', '_site', { Gemfile: 'gem "github-pages"' }],
    ['MkDocs', 'uv run mkdocs build', 'site', { 'mkdocs.yml': '', 'uv.lock': '' }],
    ['MkDocs', 'poetry run mkdocs build', 'site', { 'mkdocs.yaml': '', 'poetry.lock': '' }],
    ['Zola', 'zola build', 'public', { 'config.toml': 'base_url = "https://a.example"', 'content/a.md': '' }],
    ['Hexo', 'npm run build', 'www', { ...npm('hexo', 'hexo generate'), '_config.yml': 'public_dir: www' }],
    ['Hexo', 'npx hexo generate', 'public', npm('hexo', 'hexo generate --deploy')],
    ['Nuxt', 'npx nuxt generate', '.output/public', npm('nuxt', 'nuxt build')],
    [
      'Nuxt',
      'npm run generate',
      '.output/public',
      { 'package.json': manifest(['nuxt'], { build: 'nuxt build', generate: 'nuxt generate' }) },
    ],
    [
      'SvelteKit',
      'npx vite build',
      'www',
      {
        'package.json': manifest(['@sveltejs/kit', '@sveltejs/adapter-static']),
        'svelte.config.js': `export default { kit: { adapter: adapter({ pages: 'www' }) } }`,
      },
    ],
    ['mdBook', 'mdbook build', 'out', { 'book.toml': '[build]\nbuild-dir = "out"' }],
    ['mdBook', 'mdbook build', 'book/html', { 'book.toml': '[output.html]\n[output.linkcheck]' }],
    [
      'Pelican',
      'pelican -s publishconf.py',
      'www',
      { 'pelicanconf.py': '\uFEFFOUTPUT_PATH = "www/" # built\r\n', 'publishconf.py': '' },
    ],
    [
      'Sphinx',
      'sphinx-build -M html docs docs/_build',
      'docs/_build/html',
      { 'docs/conf.py': '', 'docs/index.rst': '' },
    ],
    [
      'Sphinx',
      'uv run sphinx-build -M html source build',
      'build/html',
      { 'source/conf.py': 'html_theme = "furo"', 'uv.lock': '' },
    ],
    [
      'Astro',
      'npx astro build',
      'dist/client',
      { 'package.json': manifest(['astro', '@astrojs/cloudflare']) },
    ],
    [
      'Astro',
      'npx astro build',
      '.vercel/output/static',
      { 'package.json': manifest(['astro', '@astrojs/vercel']) },
    ],
  ])('%s, built by %s', (generator, command, output, files) => {
    expect(detect(files)).toMatchObject({ generator, command, output });
  });

  it.each([
    ['.', { 'index.html': '', 'docs/index.html': '', 'config.json': '{}' }],
    ['public', { 'public/index.html': '' }],
    ['docs', { 'docs/index.html': '', ...npm('prettier') }],
  ])('plain HTML in %s', (output, files) => {
    expect(detect(files)).toMatchObject({ generator: 'plain HTML', install: null, command: null, output });
  });

  it.each<[string, Files]>([
    ['an empty folder', {}],
    ['a config.toml alone', { 'config.toml': 'baseURL = "https://a.example/"' }],
    ["another program's conf.py", { 'conf.py': 'DEBUG = True' }],
    ['an unknown build', { ...npm('webpack', 'webpack'), 'public/index.html': '' }],
    ['a library built with Vite', npm('vite', 'vite build')],
  ])('none for %s', (_, files) => {
    expect(detect(files)).toBeNull();
  });

  it('none for a folder that does not exist', () => {
    expect(detect({}, 'missing')).toBeNull();
  });
});

describe('commands', () => {
  it.each<[string, string, Files, string?]>([
    ['npm install', 'npm', {}],
    ['npm ci', 'npm', { 'package-lock.json': '' }],
    ['pnpm install --frozen-lockfile', 'pnpm', { 'pnpm-lock.yaml': '' }],
    ['yarn install --frozen-lockfile', 'yarn', { 'yarn.lock': '# yarn lockfile v1' }],
    ['yarn install --immutable', 'yarn', { 'yarn.lock': '__metadata:\n  version: 8' }],
    ['yarn install --immutable', 'yarn', { 'yarn.lock': '' }, 'yarn@4.5.0'],
    ['yarn install --no-immutable', 'yarn', {}, 'yarn@4.5.0'],
    ['bun install --frozen-lockfile', 'bun', { 'bun.lock': '' }],
    ['pnpm install', 'pnpm', {}, 'pnpm@9.0.0'],
    ['npm ci', 'npm', { 'yarn.lock': '', 'package-lock.json': '' }, 'npm@10.8.2'],
  ])('%s', (install, manager, files, packageManager) => {
    const site = { 'package.json': manifest(['astro'], { build: 'astro build' }, { packageManager }) };
    expect(detect({ ...site, ...files })).toMatchObject({ install, command: `${manager} run build` });
  });

  it.each<[string, string, Files]>([
    [
      'an npm workspace',
      'npm ci --include-workspace-root',
      { 'package.json': '{"workspaces":["./apps/*"]}', 'package-lock.json': '' },
    ],
    [
      'a yarn workspace',
      'yarn install --frozen-lockfile',
      { 'package.json': '{"workspaces":{"packages":["apps/web/"]}}', 'yarn.lock': '' },
    ],
    [
      'a pnpm workspace',
      'pnpm install --frozen-lockfile',
      { 'pnpm-workspace.yaml': 'packages: ["apps/**"]', 'pnpm-lock.yaml': '' },
    ],
    [
      'an excluded workspace',
      'npm install',
      { 'package.json': '{"workspaces":["apps/*","!apps/web"]}', 'package-lock.json': '' },
    ],
    ['an unrelated package', 'npm install', { 'package.json': '{}', 'package-lock.json': '' }],
    [
      'another repository',
      'npm install',
      { 'package.json': '{"workspaces":["apps/*"]}', 'yarn.lock': '', 'apps/.git': '' },
    ],
  ])('inside %s: %s', (_, install, files) => {
    expect(detect({ ...files, 'apps/web/package.json': manifest(['astro']) }, 'apps/web')?.install).toBe(
      install,
    );
  });

  it('runs Hugo after a script that builds only the stylesheet', () => {
    const files = { 'hugo.toml': '', ...npm('tailwindcss', 'tailwindcss -o static/hugo.css') };
    expect(detect(files)).toMatchObject({ install: 'npm install', command: 'npm run build && hugo' });
  });

  it('follows scripts that call other scripts', () => {
    const scripts = { build: 'run-s build:*', 'build:css': 'postcss -d css', 'build:html': 'hugo -d www' };
    const found = detect({ 'hugo.toml': '', 'package.json': manifest(['postcss'], scripts) });
    expect(found).toMatchObject({ command: 'npm run build', output: 'www' });
  });

  it('installs both packages and gems for Jekyll with Tailwind', () => {
    const found = detect({ '_config.yml': '', Gemfile: '', ...npm('tailwindcss') });
    expect(found?.install).toBe('npm install && bundle install');
  });

  it("builds a library's docs and not the library", () => {
    const scripts = { build: 'vite build', 'docs:build': 'vitepress build guide' };
    expect(
      detect({ 'package.json': manifest(['vite', 'vitepress'], scripts), 'index.html': '' }),
    ).toMatchObject({
      command: 'npm run docs:build',
      output: 'guide/.vitepress/dist',
      caches: ['guide/.vitepress/cache', 'guide/.vitepress/.temp'],
    });
    expect(detect({ 'mkdocs.yml': '', ...npm('typescript', 'tsc') })).toMatchObject({
      install: null,
      command: 'mkdocs build',
    });
  });
});

describe('output and URL', () => {
  const url = 'https://a.example/docs/';
  it.each<[string, Files]>([
    ['Hugo', { 'hugo.toml': `baseurl = "https://a.example/docs"\npublishDir = './out/www/'` }],
    [
      'Hugo with environments',
      {
        'config/_default/hugo.json': '{"baseURL":"/","publishDir":"out\\\\www"}',
        'config/production/hugo.yaml': `baseURL: ${url}`,
      },
    ],
    [
      'Hugo with flags',
      { 'hugo.toml': 'publishDir = "x"', ...npm('a', `hugo --destination=out/www -b "${url}"`) },
    ],
    ['Jekyll', { '_config.yml': 'url: https://a.example\nbaseurl: /docs\ndestination: out/www' }],
    [
      'MkDocs with tags',
      {
        'mkdocs.yml': `site_url: !ENV [URL, "${url}"]\nsite_dir: out/www\nkey: !ENV KEY\nindex: !!python/name:a.b\nslug: !!python/object/apply:a.b {kwds: {case: lower}}`,
      },
    ],
    [
      'MkDocs with a parent',
      { 'mkdocs.yml': 'INHERIT: base.yml\nsite_dir: out/www', 'base.yml': `site_url: ${url}` },
    ],
    [
      'Astro',
      {
        'astro.config.mjs': `import { base } from 'x';
      const site = 'https://a.example';
      export default defineConfig({
        // outDir: 'commented',
        site, base: "/docs", match: /["'{]/, outDir: \`./out/www\`,
        integrations: [plugin({ site: 'https://wrong.example', outDir: 'wrong' })],
      });`,
      },
    ],
    [
      'Docusaurus',
      {
        ...npm('@docusaurus/core', 'docusaurus build --out-dir out/www'),
        'docusaurus.config.ts': `const config: Config = { url: 'https://a.example', baseUrl: '/docs/', themeConfig: { url: 'https://wrong.example' } };`,
      },
    ],
    [
      'Eleventy',
      {
        '.eleventy.js': `module.exports = (c) => { return { pathPrefix: '/docs/', dir: { input: 'src', output: 'out/www' } }; };`,
        'src/_data/site.json': '{"url":"https://a.example"}',
      },
    ],
    [
      'VitePress',
      {
        'docs/.vitepress/config.mts': `export default { base: '/docs/', outDir: '../out/www', sitemap: { hostname: '${url}' } }`,
      },
    ],
  ])('%s', (_, files) => {
    expect(detect(files)).toMatchObject({ output: 'out/www', url, notes: [] });
  });

  it.each<[string, Files]>([
    ['a b', npm('@11ty/eleventy', 'npx @11ty/eleventy --output="a b"')],
    ['www', { 'eleventy.config.js': `export default (c) => { c.setOutputDirectory('www'); }` }],
    [
      'www',
      {
        'vite.config.ts': `export default { root: 'src', build: { outDir: '../www' } }`,
        'src/index.html': '',
      },
    ],
    ['www', { 'next.config.js': `module.exports = { output: 'export', distDir: 'www' }` }],
    ['www', { 'astro.config.ts': `const outDir = 'www' as const; export default <Config>{ outDir }` }],
    ['www', { 'astro.config.js': `export default { banner: <b>new</b>, 'outDir': 'www' }` }],
    [
      'www',
      {
        'astro.config.js': `import a from './a.json' assert { type: 'json' }; export default { outDir: 'www' }`,
      },
    ],
    ['../www', { 'mkdocs.yml': 'site_dir: ../www' }],
    ['site', { 'mkdocs.yml': 'site_dir: !ENV SITE_DIR' }],
  ])('finds the output %s', (output, files) => {
    expect(detect(files)).toMatchObject({ output, notes: [] });
  });

  it.each([
    ['gatsby build', 'https://a.example/'],
    ['gatsby build --prefix-paths', url],
  ])('%s serves at %s', (build, expected) => {
    const config = `module.exports = { pathPrefix: '/docs', siteMetadata: { siteUrl: 'https://a.example' } }`;
    expect(detect({ ...npm('gatsby', build), 'gatsby-config.js': config })?.url).toBe(expected);
  });

  it.each(['/', '//a.example/', 'ftp://a.example/', 'https://', ''])('takes no URL from "%s"', (value) => {
    expect(detect({ 'hugo.toml': `baseURL = "${value}"` })?.url).toBeNull();
  });
});

describe('notes', () => {
  it.each<[string, string, Files]>([
    ["only with output: 'export'", 'out', npm('next', 'next build')],
    ['built for /app/', 'dist', { 'vite.config.js': `export default { base: '/app/' }`, 'index.html': '' }],
    [
      'outDir in astro.config.js is computed',
      'dist',
      { 'astro.config.js': `process.exit(1); export default { outDir: 'a' + b }` },
    ],
    ['requirements.txt is not installed', 'site', { 'mkdocs.yml': '', 'requirements.txt': '' }],
    ['hugo.toml could not be read (line 1: ', 'public', { 'hugo.toml': 'publishDir = "www' }],
    ['hugo.json could not be read (line 1: ', 'public', { 'hugo.json': '{"publishDir": "www"' }],
    ['mkdocs.yml could not be read', 'site', { 'mkdocs.yml': 'site_dir: [www' }],
    ['astro.config.js could not be read', 'dist', { 'astro.config.js': `export default { outDir: 'www',` }],
  ])('%s', (note, output, files) => {
    expect(detect(files)).toMatchObject({ output, notes: [expect.stringContaining(note)] });
  });
});

describe.each<[string, (text: string) => Buffer]>([
  ['a byte-order mark', (text) => Buffer.from(`\ufeff${text}`)],
  ['UTF-16LE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['UTF-16BE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ['CRLF', (text) => Buffer.from(text.replaceAll('\n', '\r\n'))],
])('files saved with %s', (_, encode) => {
  it.each([
    ['hugo.toml', 'publishDir = "café"\ntitle = "a"\n'],
    ['mkdocs.yml', 'site_dir: café\nsite_name: a\n'],
    ['astro.config.mjs', `// Site\nexport default {\n  outDir: 'café',\n};\n`],
    ['package.json', manifest(['@11ty/eleventy'], { build: 'eleventy --output café' })],
  ])('%s', (name, text) => {
    expect(detect({ [name]: encode(text) })).toMatchObject({ output: 'café', notes: [] });
  });
});

it('lists manifests and caches across generators', () => {
  expect(MANIFEST_FILES).toEqual(
    expect.arrayContaining(['package.json', 'bun.lockb', 'Gemfile.lock', 'uv.lock', 'go.mod']),
  );
  expect(GENERATOR_CACHES).toEqual(
    expect.arrayContaining(['.cache', 'resources/_gen', '.next', 'docs/.vitepress/cache']),
  );
});
