import { Blobs } from '../../src/build/blobs.js';
import { takeSnapshot } from '../../src/build/snapshot.js';
import { readServed } from '../../src/host/snapshot/serve-snapshot.js';
import { parseSiteUrl } from '../../src/model/site-url.js';
import { folder } from './files.js';

/** Files as the host has them. */
export async function servedOf(files, { url = 'https://www.site.example/', spa = false, hosting } = {}) {
  const blobs = new Blobs(folder());
  const dir = typeof files === 'string' ? files : folder(files);
  const { snapshot } = await takeSnapshot(dir, blobs, { exclude: [], signal: new AbortController().signal });
  return readServed({ site: parseSiteUrl(url), snapshot, blobs }, { hosting, spa });
}
