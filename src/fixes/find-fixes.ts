import type { Fix, Page } from './fix.js';
import { fontFixes } from './fonts.js';
import { withGeneratorSetting } from './generator-settings.js';
import { imageFixes } from './images.js';
import { originFixes } from './origins.js';
import { scriptFixes } from './scripts.js';
import { stylesheetFixes } from './stylesheets.js';

/** The fixes that apply to a page. Whether one helps is for pairs of loads to say. */
export async function findFixes(page: Page): Promise<Fix[]> {
  const fixes = [
    ...(await imageFixes(page)),
    ...scriptFixes(page),
    ...(await stylesheetFixes(page)),
    ...(await fontFixes(page)),
    ...(await originFixes(page)),
  ];
  const html = (await page.files.text(page.url)) ?? '';
  return fixes.map((fix) => withGeneratorSetting(fix, html));
}
