// What a journey no longer carries over from its first page.
import type { Profile } from '../../config/schema/profiles.js';
import { createCause, type Cause } from '../../model/comparison.js';
import { type Resource, type Sample, type Sides } from '../../model/sample.js';
import { formatBytes } from '../../model/text/format.js';
import type { Notice } from '../../runtime/errors.js';
import { sum } from '../../util/math.js';
import { plural } from '../../util/words.js';
import { matchResources } from './match-resources.js';
import { describeResource, resourceCauses, type PossibleCause, type Typical } from './resource-causes.js';

/** These say why a file is requested, so they rank above what it does once it has arrived. */
const WEIGHT = 2;

function isNowFullLoad({ base, candidate }: Sides): boolean {
  const allAre = (samples: readonly Sample[], kind: string): boolean =>
    samples.every(({ journey }) => journey?.navigation === kind);
  return allAre(base, 'soft') && allAre(candidate, 'hard');
}

/** It explains all else that a journey does differently, so it is not ranked. */
export function fullLoadCause(sides: Sides): Cause[] {
  const text = 'the route change is now a full page load';
  return isNowFullLoad(sides) ? [createCause({ kind: 'full-load', subject: 'page', text })] : [];
}

/** For a journey that has not regressed. */
export function fullLoadWarning(sides: Sides): Notice | null {
  const message = 'The route change is now a full page load. It was not shown to be slower.';
  return isNowFullLoad(sides) ? { code: 'full-load', message } : null;
}

/** The causes among a journey's files. */
export function journeyCauses(typical: Typical, profile: Profile): PossibleCause[] {
  const { candidate } = typical;
  const [uncached, unprefetched] = [lostCaching(typical), lostPrefetches(typical)];
  const explained = new Set([...uncached, ...unprefetched]);
  const others = { ...candidate, resources: candidate.resources.filter((now) => !explained.has(now)) };
  // The first page's files take no time to arrive, but a script among them may now run longer.
  const code = (candidate.journey?.earlier ?? []).filter(
    ({ type, late }) => !late && /script|stylesheet/.test(type),
  );
  const earlier = resourceCauses({ ...typical, candidate: { ...candidate, resources: code } }, profile);
  return [
    ...cachingCause(uncached, typical),
    ...prefetchCause(unprefetched, candidate),
    ...resourceCauses({ ...typical, candidate: others }, profile),
    ...earlier.map((possible) => ({ ...possible, cost: {} })),
  ];
}

/** The header that the base sent with a file which the candidate requests again. */
function formerHeader({ url }: Resource, { candidate, matches }: Typical): string | undefined {
  const first = candidate.journey?.earlier.find((resource) => resource.url === url);
  return first && matches.get(first)?.cacheControl;
}

function lostCaching(typical: Typical): Resource[] {
  const { candidate, matches } = typical;
  return candidate.resources.filter(
    (now) =>
      now.repeat &&
      now.repeat !== matches.get(now)?.repeat &&
      now.cacheControl !== formerHeader(now, typical),
  );
}

function lostPrefetches({ base, candidate, matches }: Typical): Resource[] {
  const kept = new Set(matches.values());
  const atTap = candidate.resources.filter(({ repeat, isAhead, late }) => !repeat && !isAhead && !late);
  const dropped = matchResources(
    base.journey?.earlier.filter((was) => !kept.has(was)) ?? [],
    atTap.filter((now) => !matches.has(now)),
  );
  return atTap.filter((now) => dropped.has(now) || (matches.get(now)?.isAhead ?? matches.get(now)?.repeat));
}

function cachingCause(files: readonly Resource[], typical: Typical): PossibleCause[] {
  return found('lost-caching', files, typical.candidate, (what, worst) => {
    const quoted = (header: string | undefined): string => (header === undefined ? 'missing' : `"${header}"`);
    const how = worst.repeat === 'revalidated' ? 'revalidated' : 'downloaded again';
    return `${what} now ${how}, because Cache-Control is ${quoted(worst.cacheControl)}; it was ${quoted(formerHeader(worst, typical))}`;
  });
}

function prefetchCause(files: readonly Resource[], sample: Sample): PossibleCause[] {
  const size = formatBytes(sum(files.map(({ transferBytes }) => transferBytes)));
  return found(
    'lost-prefetch',
    files,
    sample,
    (what) => `${what} no longer prefetched, so the tap waits for ${size}`,
  );
}

/** One cause for all of the files. It names the one that LCP waits for longest. */
function found(
  kind: Cause['kind'],
  files: readonly Resource[],
  sample: Sample,
  textOf: (what: string, worst: Resource) => string,
): PossibleCause[] {
  const lcp = sample.metrics.lcp ?? Infinity;
  const endOf = ({ startMs, endMs }: Resource): number => Math.min(endMs ?? startMs, lcp);
  const waitOf = (file: Resource): number =>
    (endOf(file) - file.startMs) * (file.renderBlocking ? WEIGHT : 1);
  const [worst] = files.toSorted((a, b) => waitOf(b) - waitOf(a));
  if (!worst) return [];
  const ms = Math.max(0, Math.max(...files.map(endOf)) - Math.min(...files.map(({ startMs }) => startMs)));
  const what =
    files.length > 1 ? `${plural(files.length, 'file')} are` : `${describeResource(worst, sample)} is`;
  const deltaBytes = sum(files.map(({ transferBytes }) => transferBytes));
  const text = textOf(what, worst);
  const cause = createCause({
    kind,
    subject: 'file',
    url: worst.url,
    deltaBytes,
    deltaMs: Math.round(ms),
    text,
  });
  return [{ cause, cost: { lcp: ms * WEIGHT, fcp: ms * WEIGHT, ttfb: worst.type === 'document' ? ms : 0 } }];
}
