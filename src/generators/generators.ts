import { posix } from 'node:path';
import { astro } from './definitions/astro.js';
import { docusaurus } from './definitions/docusaurus.js';
import { eleventy } from './definitions/eleventy.js';
import { gatsby } from './definitions/gatsby.js';
import { hexo } from './definitions/hexo.js';
import { hugo } from './definitions/hugo.js';
import { jekyll } from './definitions/jekyll.js';
import { mdbook } from './definitions/mdbook.js';
import { mkdocs } from './definitions/mkdocs.js';
import { nextjs } from './definitions/nextjs.js';
import { nuxt } from './definitions/nuxt.js';
import { pelican } from './definitions/pelican.js';
import { sphinx } from './definitions/sphinx.js';
import { sveltekit } from './definitions/sveltekit.js';
import { vite } from './definitions/vite.js';
import { vitepress } from './definitions/vitepress.js';
import { zola } from './definitions/zola.js';
import type { Generator } from './generator.js';

/** The first match wins. Vite is last because most of the others can be built on it or beside it. */
export const GENERATORS: readonly Generator[] = [
  gatsby,
  astro,
  docusaurus,
  nextjs,
  nuxt,
  sveltekit,
  eleventy,
  hexo,
  vitepress,
  zola,
  hugo,
  jekyll,
  mkdocs,
  mdbook,
  pelican,
  sphinx,
  vite,
];

/** Every generator's cache paths, at their default locations. */
export const GENERATOR_CACHES: readonly string[] = [
  ...new Set(
    GENERATORS.flatMap(({ caches, cacheRoots = ['.'] }) =>
      cacheRoots.flatMap((root) => caches.map((cache) => posix.join(root, cache))),
    ),
  ),
];
