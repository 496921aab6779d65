import { join } from 'node:path';
import type { Site } from '../../config/site.js';
import type { Remote } from '../../source/checkout.js';
import { hashOf } from '../../util/hash.js';
import { checkoutsRoot } from './checkout-cache.js';

export function siteDataDir(dataDir: string, site: Site): string {
  return join(dataDir, 'sites', site.name);
}

/** It has no extension, so that formatters and linters skip it. */
export function buildStateFile(siteDir: string): string {
  return join(siteDir, 'build-state');
}

/** One checkout per repository URL, without its credentials, so a changed URL never inherits old files. */
export async function checkoutDir(
  dataDir: string,
  site: Site,
  { url, objectFormat }: Remote,
): Promise<string> {
  const name = `checkout-${hashOf(url.replace(/\/\/[^/]*@/, '//')).slice(0, 8)}${objectFormat === 'sha1' ? '' : `-${objectFormat}`}`;
  return join(siteDataDir(await checkoutsRoot(dataDir, site), site), name);
}
