import { Blobs } from '../build/blobs.js';
import type { Snapshot } from '../model/snapshot.js';
import { decodeLeniently } from '../text.js';
import { parseNetlifyRules } from './platforms/netlify.js';
import type { HostRules } from './platforms/rules.js';

export const RULE_FILES = ['/_redirects', '/_headers'] as const;

export async function readHostRules({ files }: Snapshot, blobs: Blobs): Promise<HostRules> {
  const [redirects = '', headers = ''] = await Promise.all(
    RULE_FILES.map(async (name) => {
      const blob = files.get(name);
      return blob ? decodeLeniently(await blobs.read(blob.hash)) : '';
    }),
  );
  return parseNetlifyRules(redirects, headers);
}
