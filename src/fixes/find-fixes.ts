import type { Fix, Page } from './fix.js';
import { fontFixes } from './fonts.js';
import { imageFixes } from './images.js';
import { originFixes } from './origins.js';
import { scriptFixes } from './scripts.js';
import { stylesheetFixes } from './stylesheets.js';

/** The fixes that apply to a page. Whether one helps is for pairs of loads to say. */
export async function findFixes(page: Page): Promise<Fix[]> {
  return [
    ...(await imageFixes(page)),
    ...scriptFixes(page),
    ...(await stylesheetFixes(page)),
    ...(await fontFixes(page)),
    ...(await originFixes(page)),
  ];
}
