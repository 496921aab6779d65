// A file that a page asks for once its metrics are final cannot have changed them. If that holds for the file's old
// content and for its new one, the page is as fast as it was, and no statistics are needed to say so.
import { isDeepStrictEqual } from 'node:util';
import type { Resource, Sample } from '../model/sample.js';

type Change = Record<'was' | 'now', { hash: string }>;

/** Whether a load asked for this content, and only after its last paint, shift and long task. */
export function isLate({ resources, finalMs = Infinity }: Sample, hash: string): boolean {
  const requests = resources.filter((resource) => resource.hash === hash);
  return (
    requests.length > 0 && requests.every(({ startMs, outcome }) => outcome === 'ok' && startMs >= finalMs)
  );
}

/**
 * The samples of a page of which only late files have changed: the fresh one in place of the first, and the others
 * with the files' new sizes. null if the fresh one shows that the change may matter.
 */
export function carryOver(
  samples: readonly Sample[],
  fresh: Sample,
  changed: readonly Change[],
): Sample[] | null {
  const outline = outlineOf(fresh);
  const isAlike =
    changed.every(({ now }) => isLate(fresh, now.hash)) &&
    samples.every((sample) => isDeepStrictEqual(outlineOf(sample), outline));
  if (!isAlike) return null;

  const renew = (old: Resource): Resource => {
    const now =
      changed.some(({ was }) => was.hash === old.hash) && fresh.resources.find(({ url }) => url === old.url);
    return now
      ? { ...now, startMs: old.startMs, endMs: now.endMs && old.startMs + now.endMs - now.startMs }
      : old;
  };
  return [
    fresh,
    ...samples.slice(1).map((sample) => ({ ...sample, resources: sample.resources.map(renew) })),
  ];
}

function outlineOf({ asked, live, warnings, resources }: Sample): unknown {
  return [
    asked,
    live,
    warnings,
    resources.map(({ url, status, outcome }) => `${url} ${status} ${outcome}`).sort(),
  ];
}
