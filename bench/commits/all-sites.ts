import { fail } from 'node:assert';
import { readdirSync } from 'node:fs';
import type { BuiltSite } from '../lib/real-sites.js';
import { buildSite, outputOf } from './build.js';
import { slugOf } from './posts.js';
import type { Site } from './site.js';
import { astro } from './sites/astro.js';
import { docusaurus } from './sites/docusaurus.js';
import { eleventy } from './sites/eleventy.js';
import { gatsby } from './sites/gatsby.js';
import { hugo } from './sites/hugo.js';
import { mkdocs } from './sites/mkdocs.js';
import { next } from './sites/next.js';
import { vitepress } from './sites/vitepress.js';

/** The same site with over a hundred long pages. */
function large(site: Site): Site {
  return {
    ...site,
    name: `${site.name}-large`,
    files: (state) => site.files({ ...state, posts: state.posts + 90, isLong: true }),
  };
}

/** The quickest to build come first. */
export const SITES: readonly Site[] = [
  eleventy,
  hugo,
  mkdocs,
  vitepress,
  astro,
  next,
  docusaurus,
  gatsby,
  large(vitepress),
  large(docusaurus),
];

/** The first build of one of them, and the path of a post that has an image. */
export async function builtSite(name: string): Promise<BuiltSite & { post: string }> {
  const site = SITES.find((one) => one.name === name) ?? fail(`There is no site "${name}".`);
  await buildSite(site, ['base']);
  const output = outputOf(site, 'base');
  const names = readdirSync(output, { recursive: true, encoding: 'utf8' });
  const file = names.find((one) => new RegExp(`${slugOf(3)}(/index)?\\.html$`).test(one));
  return { output, url: site.url, post: `/${file?.replace(/index\.html$/, '')}` };
}
