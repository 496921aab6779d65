import type { Resource } from '../../model/sample.js';
import { stableName, unversionedName } from '../../model/stable-name.js';

// Ways to recognise the same file in two builds, the most reliable first.
const KEYS: readonly ((resource: Resource) => string | null)[] = [
  ({ url }) => url,
  ({ hash, outcome }) => (outcome === 'ok' ? hash : null),
  ({ url }) => stableName(url),
  ({ url, thirdParty }) => (thirdParty ? unversionedName(url) : null),
  // The same folder, extension and words before the last part of the name: a hash that looks like a word.
  ({ url }) => /^(.*\/[^/]+)[-.][\w-]{6,}(\.\w+)$/.exec(url.replace(/\?.*/, ''))?.slice(1).join(' ') ?? null,
];

/** Maps each of the candidate's resources to the same file in the base, which may have another name. */
export function matchResources(
  base: readonly Resource[],
  candidate: readonly Resource[],
): Map<Resource, Resource> {
  const matches = new Map<Resource, Resource>();
  const unmatched = new Set(base);
  for (const keyOf of KEYS) {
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
      .sort((a, b) => a.gap - b.gap);
    for (const { now, was } of options) {
      if (!matches.has(now) && unmatched.delete(was)) matches.set(now, was);
    }
  }
  return matches;
}
