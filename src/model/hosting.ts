export const HOSTING_SERVICES = [
  'netlify',
  'vercel',
  'cloudflare-pages',
  'cloudflare-workers',
  'github-pages',
  'generic',
] as const;
export type Hosting = (typeof HOSTING_SERVICES)[number];

/** The files that configure a hosting service, and lie beside the source. */
export const HOSTING_FILES = [
  'netlify.toml',
  'vercel.json',
  'wrangler.toml',
  'wrangler.json',
  'wrangler.jsonc',
] as const;

/** A snapshot keeps its copies of them here. No output can have this folder, and it is never served. */
export const HOSTING_FOLDER = '/.vitalsd/';
