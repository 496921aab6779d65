import type { Resource } from '../../model/sample.js';
import { stableName, unversionedName } from '../../model/stable-name.js';

interface Rule {
  keyOf: (resource: Resource) => string | null;
  needsSameSize?: true;
}

/** Other hashed names in a chunk change its compressed size by less than the larger of these. */
const SAME_SIZE = { bytes: 200, share: 0.001 };
/** Smaller chunks often have the same size by chance. */
const TELLING_BYTES = 10 * 1024;

// Ways to recognise the same file in two builds. Content comes before names, since a bundler may give one chunk's name
// to another.
const RULES: readonly Rule[] = [
  { keyOf: (file) => `${file.url} ${contentOf(file)}` },
  { keyOf: contentOf },
  // A chunk that differs only in the hashed names that it mentions has another hash, but keeps its size.
  { keyOf: (file) => (isChunk(file) ? stableName(file.url) : null), needsSameSize: true },
  {
    keyOf: (file) => (isChunk(file) && file.transferBytes >= TELLING_BYTES ? file.type : null),
    needsSameSize: true,
  },
  { keyOf: ({ url }) => url },
  { keyOf: ({ url }) => stableName(url) },
  { keyOf: ({ url, thirdParty }) => (thirdParty ? unversionedName(url) : null) },
  // The same folder, extension and words before the last part of the name: a hash that looks like a word.
  {
    keyOf: ({ url }) =>
      /^(.*\/[^/]+)[-.][\w-]{6,}(\.\w+)$/.exec(url.replace(/\?.*/, ''))?.slice(1).join(' ') ?? null,
  },
];

/** Maps each of the candidate's resources to the same file in the base, which may have another name. */
export function matchResources(
  base: readonly Resource[],
  candidate: readonly Resource[],
): Map<Resource, Resource> {
  const matches = new Map<Resource, Resource>();
  const unmatched = new Set(base);
  for (const { keyOf, needsSameSize } of RULES) {
    const byKey = new Map<string | null, Resource[]>();
    for (const resource of unmatched)
      byKey.set(keyOf(resource), [...(byKey.get(keyOf(resource)) ?? []), resource]);
    // Where several share a key, as files named by hash alone do, the closest sizes go together.
    const options = candidate
      .filter((now) => !matches.has(now) && keyOf(now) !== null)
      .flatMap((now) =>
        (byKey.get(keyOf(now)) ?? []).map((was) => ({
          now,
          was,
          gap: Math.abs(now.transferBytes - was.transferBytes),
        })),
      )
      .filter(({ now, gap }) => !needsSameSize || isSameSize(gap, now))
      .sort((a, b) => a.gap - b.gap);
    for (const { now, was } of options) {
      if (!matches.has(now) && unmatched.delete(was)) matches.set(now, was);
    }
  }
  return matches;
}

function contentOf({ hash, fetchedHash, outcome }: Resource): string | null {
  return outcome === 'ok' ? (hash ?? fetchedHash ?? null) : null;
}

/** A script or a stylesheet of the build, with a hash in its name. */
function isChunk({ type, url, hash }: Resource): boolean {
  return hash !== null && (type === 'script' || type === 'stylesheet') && stableName(url) !== url;
}

function isSameSize(gap: number, { transferBytes }: Resource): boolean {
  return gap <= Math.max(SAME_SIZE.bytes, transferBytes * SAME_SIZE.share);
}
