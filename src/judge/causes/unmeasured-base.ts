import type { Notice } from '../../runtime/errors.js';
import type { Cause } from '../../model/comparison.js';
import type { Resource, Sides } from '../../model/sample.js';
import { listSome } from '../../util/words.js';
import { BYTES_OF_NOISE, typicalOf } from './resource-causes.js';

/**
 * A file on a blocked host costs nothing, so a page looks slower once it serves that file itself. Returns the
 * `not-comparable` warning if the regression's first cause may be such a file.
 */
export function unmeasuredBase(sides: Sides, cause: Cause | undefined): Notice | null {
  const typical = typicalOf(sides);
  if (!typical) return null;
  const { base, candidate, matches } = typical;
  const kept = new Set(
    candidate.resources.flatMap((now) => (now.outcome === 'blocked' ? (matches.get(now) ?? []) : [])),
  );
  const dropped = base.resources.filter((was) => was.outcome === 'blocked' && !kept.has(was));
  // A stylesheet that never arrived did not get to ask for its fonts.
  const standsFor = (was: Resource, { type }: Resource): boolean =>
    type === was.type || (was.type === 'stylesheet' && type === 'font');
  const moved = candidate.resources
    .filter(
      (now) =>
        now.transferBytes - (matches.get(now)?.transferBytes ?? 0) > BYTES_OF_NOISE ||
        matches.get(now)?.outcome !== 'ok',
    )
    .filter((now) => now.outcome === 'ok' && dropped.some((was) => standsFor(was, now)));
  const isBlamed = ({ url }: Resource): boolean => (cause?.url ?? url) === url;
  if (!moved.some(isBlamed)) return null;

  const hosts = dropped.flatMap((was) =>
    moved.some((now) => standsFor(was, now)) ? (URL.parse(was.url)?.host ?? was.url) : [],
  );
  const message =
    `It cannot be compared with its baseline, whose files from ${listSome([...new Set(hosts)])} were not loaded and so cost nothing. ` +
    `It now loads ${listSome(
      moved.map(({ url }) => url),
      3,
    )} in their place, and is compared from this version on.`;
  return { code: 'not-comparable', message };
}
