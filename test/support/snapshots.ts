import { Blobs } from '../../src/build/blobs.js';
import { takeSnapshot } from '../../src/build/snapshot.js';
import { readHostRules } from '../../src/host/host-rules.js';
import { parseSiteUrl } from '../../src/model/site-url.js';
import { folder } from './files.js';

/** Files as the host has them. */
export async function servedOf(files, { url = 'https://www.site.example/', spa = false, hosting } = {}) {
  const blobs = new Blobs(folder());
  const dir = typeof files === 'string' ? files : folder(files);
  const { snapshot } = await takeSnapshot(dir, blobs, { exclude: [], signal: new AbortController().signal });
  const site = parseSiteUrl(url);
  return { site, snapshot, blobs, rules: await readHostRules(snapshot, blobs, site, hosting), spa };
}
