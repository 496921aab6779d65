import { join } from 'node:path';
import type { Site } from '../config/site.js';
import { hashOf } from '../hash.js';

export function siteDataDir(dataDir: string, site: Site): string {
  return join(dataDir, 'sites', site.name);
}

/** One checkout a repository, so nothing is left over when the config names another. A new token is not another. */
export function checkoutDir(dataDir: string, site: Site, remote: string): Promise<string> {
  const name = `checkout-${hashOf(remote.replace(/\/\/[^/]*@/, '//')).slice(0, 8)}`;
  return Promise.resolve(join(siteDataDir(dataDir, site), name));
}
