import type { Blobs } from '../../build/blobs.js';
import { HOSTING_FILES, HOSTING_FOLDER, type Hosting } from '../../model/hosting.js';
import type { SiteUrl } from '../../model/site-url.js';
import type { Snapshot } from '../../model/snapshot.js';
import { decodeText } from '../../util/text.js';
import { cloudflarePages } from '../platforms/cloudflare-pages.js';
import { cloudflareWorkers, hasWorkersAssets } from '../platforms/cloudflare-workers.js';
import { generic } from '../platforms/generic.js';
import { gitHubPages } from '../platforms/github-pages.js';
import { netlify } from '../platforms/netlify.js';
import type { Deployment, HostRules, Platform } from '../platforms/rules.js';
import { vercel } from '../platforms/vercel.js';

/** For each service: the domain that it gives to sites, and the config file that only it reads. */
const PLATFORMS: Record<Hosting, { read: Platform; domain?: string; config?: RegExp }> = {
  netlify: { read: netlify, domain: '.netlify.app', config: /^netlify/ },
  vercel: { read: vercel, domain: '.vercel.app', config: /^vercel/ },
  'cloudflare-pages': { read: cloudflarePages, domain: '.pages.dev', config: /^wrangler/ },
  'cloudflare-workers': { read: cloudflareWorkers, domain: '.workers.dev' },
  'github-pages': { read: gitHubPages, domain: '.github.io' },
  generic: { read: generic },
};

/** Every page depends on these. Of two with one name, the later one counts. */
export const RULE_FILES: readonly string[] = [
  '/_redirects',
  '/_headers',
  ...['/', HOSTING_FOLDER].flatMap((folder) => HOSTING_FILES.map((name) => folder + name)),
];

/** Without `hosting`, the service is told from the site's domain or its files. */
export async function readHostRules(
  { files }: Snapshot,
  blobs: Blobs,
  site: SiteUrl,
  hosting?: Hosting,
): Promise<HostRules> {
  const texts = new Map<string, string>();
  for (const path of RULE_FILES) {
    const blob = files.get(path);
    if (blob) texts.set(path.replace(/.*\//, ''), decodeText(await blobs.read(blob.hash)));
  }
  const deployment: Deployment = {
    origin: site.origin,
    has: (path) => files.has(path),
    text: (name) => texts.get(name) ?? null,
  };
  const chosen = hosting ?? detectHosting(site, [...texts.keys()], deployment);
  const rules = PLATFORMS[chosen].read(deployment);
  const foreign = [...texts.keys()].filter((name) =>
    name.startsWith('_')
      ? chosen === 'vercel'
      : /^(netlify|vercel)/.test(name) && !PLATFORMS[chosen].config?.test(name),
  );
  const ignored = [
    ...rules.ignored,
    ...foreign.map((name) => `${name}, as "hosting" is taken to be "${chosen}"`),
  ];
  return { ...rules, hosting: chosen, ignored };
}

function detectHosting({ origin }: SiteUrl, names: readonly string[], deployment: Deployment): Hosting {
  const all = Object.entries(PLATFORMS) as [Hosting, (typeof PLATFORMS)[Hosting]][];
  const byDomain = all.find(([, { domain }]) => domain && origin.endsWith(domain))?.[0];
  const byConfig = all.find(([, { config }]) => names.some((name) => config?.test(name)))?.[0];
  if (!byDomain && byConfig === 'cloudflare-pages' && hasWorkersAssets(deployment))
    return 'cloudflare-workers';
  return byDomain ?? byConfig ?? (deployment.has('/_routes.json') ? 'cloudflare-pages' : 'generic');
}
