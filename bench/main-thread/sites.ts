// The generated sites that hydrate, with source maps and a root component to plant changes in.
import { buildVersion } from '../commits/build.js';
import type { Site } from '../commits/site.js';
import { docusaurus } from '../commits/sites/docusaurus.js';
import { gatsby } from '../commits/sites/gatsby.js';
import { next } from '../commits/sites/next.js';
import { vitepress } from '../commits/sites/vitepress.js';
import { STATES } from '../commits/steps.js';
import type { Files } from '../lib/workbench.js';
import { PLANTED_PACKAGES, PLANTS, reactRoot, vueRoot, type Plant } from './plants.js';

/** Replaces the first `from` in one of the site's files. */
type Edit = (name: string, from: string, to: string) => Files;

const WITH_ROOT = new Map<Site, (plant: Plant, edit: Edit) => Files>([
  [
    docusaurus,
    (plant, edit) => ({
      'src/theme/Root.js': reactRoot(plant),
      ...edit(
        'docusaurus.config.mjs',
        '{',
        `{ plugins: [() => ({ name: 'maps', configureWebpack: () => ({ devtool: 'source-map' }) })],`,
      ),
    }),
  ],
  [
    next,
    (plant, edit) => ({
      'app/root.js': reactRoot(plant),
      ...edit('next.config.mjs', '{', '{ productionBrowserSourceMaps: true,'),
      'app/layout.js': `import Root from './root';\n${String(edit('app/layout.js', '<body>', '<body><Root>')['app/layout.js']).replace('</body>', '</Root></body>')}`,
    }),
  ],
  [
    gatsby,
    (plant, edit) => ({
      'src/root.js': reactRoot(plant),
      ...edit(
        'gatsby-browser.js',
        'import',
        `import React from 'react';
import Root from './src/root';
export const wrapRootElement = ({ element }) => <Root>{element}</Root>;
import`,
      ),
    }),
  ],
  [
    vitepress,
    (plant, edit) => ({
      'docs/.vitepress/theme/root.js': vueRoot(plant),
      ...edit('docs/.vitepress/config.mjs', '{', '{ vite: { build: { sourcemap: true } },'),
      ...edit(
        'docs/.vitepress/theme/index.js',
        'export default theme;',
        `import root from './root.js';\nexport default { extends: theme, Layout: root(theme.Layout) };`,
      ),
    }),
  ],
]);

export const HYDRATING_SITES = [...WITH_ROOT.keys()];

/** Builds a site with each plant. Gives the folders, by the plant's name. */
export async function buildPlants(site: Site): Promise<Map<string, string>> {
  const files = site.files(STATES.base);
  const edit: Edit = (name, from, to) => ({ [name]: String(files[name]).replace(from, to) });
  const planted = {
    ...site,
    name: `${site.name}-planted`,
    packages: { ...site.packages, ...PLANTED_PACKAGES },
  };
  const folders = new Map<string, string>();
  for (const [name, plant] of Object.entries(PLANTS))
    folders.set(name, await buildVersion(planted, name, { ...files, ...WITH_ROOT.get(site)?.(plant, edit) }));
  return folders;
}
