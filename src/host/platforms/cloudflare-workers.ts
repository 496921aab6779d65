import { parse as parseJsonc } from 'jsonc-parser';
import { parse as parseToml } from 'smol-toml';
import { z } from 'zod';
import { fileNamed } from '../snapshot/resolve.js';
import { appPage, nearestNotFoundPage, NOT_SERVED } from './cloudflare-files.js';
import { cloudflarePages } from './cloudflare-pages.js';
import { parseEntry, refusalOf } from './rule-files.js';
import type { Deployment, FindFile, Platform } from './rules.js';

/** In the order in which Wrangler looks for them. */
const CONFIG_FILES = ['wrangler.json', 'wrangler.jsonc', 'wrangler.toml'];

const assetsSchema = z.object({
  html_handling: z
    .enum(['auto-trailing-slash', 'force-trailing-slash', 'drop-trailing-slash', 'none'])
    .default('auto-trailing-slash'),
  not_found_handling: z.enum(['single-page-application', '404-page', 'none']).default('none'),
});
type Assets = z.output<typeof assetsSchema>;
const configSchema = z.object({ main: z.string().optional(), assets: assetsSchema.prefault({}) });

const NOT_FOUND: Record<Assets['not_found_handling'], FindFile> = {
  'single-page-application': appPage,
  '404-page': nearestNotFoundPage,
  none: () => ({ kind: 'missing' }),
};

/** Workers' static assets read `_redirects` and `_headers` as Pages does, and find files by the Wrangler config. */
export const cloudflareWorkers: Platform = (deployment) => {
  const name = CONFIG_FILES.find((file) => deployment.text(file) !== null) ?? '';
  let config = configSchema.parse({});
  const refused = refusalOf(
    () => `all of ${name}`,
    () => {
      const text = deployment.text(name) ?? '{}';
      config = parseEntry(configSchema, name.endsWith('.toml') ? parseToml(text) : parseJsonc(text));
    },
  );
  const rules = cloudflarePages(deployment);
  const script = config.main === undefined ? [] : [`the Worker's script, ${config.main}`];
  return {
    ...rules,
    findFile: fileFinder(config.assets),
    ignored: [...rules.ignored, ...refused, ...script],
  };
};

/** The config of a Pages project has no `assets`. */
export function hasWorkersAssets({ text }: Deployment): boolean {
  return CONFIG_FILES.some((file) => /"assets"\s*:|^\s*\[?assets\b/m.test(text(file) ?? ''));
}

/** A page has one spelling, which `html_handling` chooses. Every other one leads there. */
function fileFinder({ html_handling: handling, not_found_handling: notFound }: Assets): FindFile {
  return (snapshot, path, consult) => {
    const file = (name: string): ReturnType<typeof fileNamed> =>
      NOT_SERVED.includes(name) ? null : fileNamed(snapshot, name, 200);
    const exact = file(path);
    if (handling === 'none' || (exact && !path.endsWith('.html')))
      return exact ?? NOT_FOUND[notFound](snapshot, path, consult);

    const stem = path.replace(/(\/index)?\.html$|\/index$|\/$/, '');
    const folderPage = file(`${stem}/index.html`);
    const filePage = file(`${stem}.html`);
    const page = exact ?? (path === stem ? (filePage ?? folderPage) : (folderPage ?? filePage));
    if (page?.kind !== 'file') return NOT_FOUND[notFound](snapshot, path, consult);
    const hasSlash =
      handling === 'auto-trailing-slash'
        ? page.name.endsWith('/index.html')
        : handling === 'force-trailing-slash';
    const spelling = hasSlash || stem === '' ? `${stem}/` : stem;
    return spelling === path ? page : { kind: 'respell', path: spelling, status: 307 };
  };
}
