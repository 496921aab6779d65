// A file is blocked if its host is, or if it could not be fetched. This finds the files that a page now loads in the
// place of such a file.
import type { Resource, Sample } from '../../model/sample.js';
import { unversionedName } from '../../model/stable-name.js';

/**
 * Maps new files to the blocked ones whose part in the load they play. A file that only grew is never one of them,
 * since nothing shows how much of its growth came from the blocked file.
 */
export function findSelfHosted(
  base: Sample,
  candidate: Sample,
  matches: ReadonlyMap<Resource, Resource>,
): Map<Resource, Resource> {
  const kept = new Set(
    [...matches].flatMap(([now, was]) => (was.outcome !== 'blocked' || now.outcome === 'blocked' ? was : [])),
  );
  const gone = base.resources.filter((was) => !kept.has(was));
  const blocked = gone.filter(({ outcome }) => outcome === 'blocked');
  // Where several could take one file's place, the smallest does.
  const added = candidate.resources
    .filter((now) => now.outcome === 'ok' && (matches.get(now)?.outcome ?? 'blocked') === 'blocked')
    .sort((a, b) => a.transferBytes - b.transferBytes);
  const mayReplaceOwn = (now: Resource): boolean =>
    gone.some((was) => was.outcome === 'ok' && isSameKind(was, now));

  const found = new Map<Resource, Resource>();
  const open = new Set(blocked);
  for (const isLike of [
    (was: Resource, now: Resource) => stemOf(was) === stemOf(now),
    (was: Resource, now: Resource) => hasSamePart(was, now) && !mayReplaceOwn(now),
  ]) {
    for (const now of added.filter((file) => !found.has(file))) {
      const was = [...open].find((file) => isSameKind(file, now) && isLike(file, now));
      if (was && open.delete(was)) found.set(now, was);
    }
  }
  // A stylesheet that never arrived did not get to ask for its fonts.
  const sheet = blocked.find(({ type }) => type === 'stylesheet');
  for (const now of added) if (sheet && now.type === 'font') found.set(now, sheet);
  return found;
}

function isSameKind(was: Resource, now: Resource): boolean {
  return was.type === now.type && was.renderBlocking === now.renderBlocking;
}

/** A script that blocks nothing could be an analytics tag or a whole app, so only its name can tell. */
function hasSamePart(was: Resource, { type, renderBlocking, urgency }: Resource): boolean {
  return renderBlocking || type === 'font' || (type === 'image' && urgency === was.urgency);
}

/** `kit` of `https://cdn.example/kit@5.3.2/kit.min.js` and `/js/kit.3f9a1c.js`. */
function stemOf({ url }: Resource): string {
  return unversionedName(url)
    .replace(/^.*\//, '')
    .replace(/(?<=.)(-\*|\.).*/, '');
}
