import { Blobs } from '../../src/build/blobs.js';
import { takeSnapshot } from '../../src/build/snapshot.js';
import { readHostRules } from '../../src/host/host-rules.js';
import { parseSiteUrl } from '../../src/model/site-url.js';
import { folder } from './files.js';

/** Files as the host has them. */
export async function servedOf(files, { url = 'https://www.site.example/', spa = false } = {}) {
  const blobs = new Blobs(folder());
  const dir = typeof files === 'string' ? files : folder(files);
  const { snapshot } = await takeSnapshot(dir, blobs, { exclude: [], signal: new AbortController().signal });
  return { site: parseSiteUrl(url), snapshot, blobs, rules: await readHostRules(snapshot, blobs), spa };
}
