import type { Site } from './site.js';
import { astro } from './sites/astro.js';
import { docusaurus } from './sites/docusaurus.js';
import { eleventy } from './sites/eleventy.js';
import { gatsby } from './sites/gatsby.js';
import { hugo } from './sites/hugo.js';
import { mkdocs } from './sites/mkdocs.js';
import { next } from './sites/next.js';
import { vitepress } from './sites/vitepress.js';

/** The quickest to build come first. */
export const SITES: readonly Site[] = [eleventy, hugo, mkdocs, vitepress, astro, next, docusaurus, gatsby];
