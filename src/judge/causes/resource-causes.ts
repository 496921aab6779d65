import type { Profile } from '../../config/schema/profiles.js';
import { sum } from '../../util/math.js';
import { type Cause, type CauseKind, createCause } from '../../model/comparison.js';
import { isUserTiming, recordOf, type MetricName } from '../../model/metrics.js';
import { type Resource, type Sample, type Sides, medianSample } from '../../model/sample.js';
import { formatBytes } from '../../model/text/format.js';
import { matchResources } from './match-resources.js';
import { findSelfHosted } from './self-hosted.js';

/** A possible cause, with a rough estimate of what it adds to each metric. The estimate only ranks causes. */
export interface PossibleCause {
  cause: Cause;
  cost: Partial<Record<MetricName, number>>;
  /** The request that it is about. */
  resource?: Resource;
  /** It says what came late, and another change may be why. */
  isEffect?: boolean;
}

/** The median load of each side, and which of their resources are the same file. */
export interface Typical {
  base: Sample;
  candidate: Sample;
  matches: ReadonlyMap<Resource, Resource>;
  /** The candidate's files that took the place of a blocked one, each with that one. */
  selfHosted: ReadonlyMap<Resource, Resource>;
}

// Compressed headers make the same file differ by some bytes from load to load.
export const BYTES_OF_NOISE = 200;
/** The browser may act on a file a moment before it reports the file's end. */
const OVERLAP_MS = 10;
const UNTHROTTLED_BYTES_A_SECOND = 50_000_000;

export function typicalOf(sides: Sides): Typical | null {
  const [base, candidate] = [medianSample(sides.base, 'lcp'), medianSample(sides.candidate, 'lcp')];
  if (!base || !candidate) return null;
  const matches = new Map([
    ...matchResources(base.resources, candidate.resources),
    ...matchResources(base.journey?.earlier ?? [], candidate.journey?.earlier ?? []),
  ]);
  return { base, candidate, matches, selfHosted: findSelfHosted(base, candidate, matches) };
}

export function costIn(name: MetricName, { cost }: PossibleCause): number {
  return isUserTiming(name) ? Math.max(cost.lcp ?? 0, cost.tbt ?? 0) : (cost[name] ?? 0);
}

export function transferMs(bytes: number, profile: Profile): number {
  return (bytes / (profile.link.download ?? UNTHROTTLED_BYTES_A_SECOND)) * 1000;
}

/** The files that were added, grew, changed or began to block rendering. */
export function resourceCauses(typical: Typical, profile: Profile): PossibleCause[] {
  const { base, candidate, matches } = typical;
  const blockedUntil = Math.max(
    0,
    ...base.resources.filter((resource) => blocksPaint(resource, base)).map(endOf),
  );

  const causes = candidate.resources.flatMap((now): PossibleCause[] => {
    const was = matches.get(now);
    const deltaBytes = now.transferBytes - (was?.transferBytes ?? 0);
    const name = describeResource(now, candidate);
    const found = (kind: CauseKind, text: string, ms: number): PossibleCause[] => {
      // The page's own HTML always blocks rendering, so only another file can begin to.
      const subject = kind !== 'now-blocking' && isPage(now, candidate) ? 'html' : 'file';
      const sizeBytes = kind === 'added' || kind === 'now-blocking' ? now.transferBytes : null;
      const cause = createCause({ kind, subject, url: now.url, sizeBytes, deltaBytes, text });
      return [{ cause, cost: costOf(now, candidate, ms), resource: now }];
    };
    const size = formatBytes(now.transferBytes);
    const transfer = transferMs(deltaBytes, profile);
    // A file that newly blocks costs at least the wait for it, which can be a whole round trip.
    const wait = now.renderBlocking ? Math.max(transfer, endOf(now) - blockedUntil, 1) : transfer;

    if (now.outcome === 'blocked') return [];
    if (!was) {
      // As with a new `@import`.
      const first = now.renderBlocking ? arrivedBefore(now, candidate).at(-1) : undefined;
      return found('added', `new ${name} of ${size}${first ? `, requested after ${first.url}` : ''}`, wait);
    }
    if (now.renderBlocking && !was.renderBlocking)
      return found('now-blocking', `${now.type} of ${size} now blocks rendering`, wait);
    const sameContent = now.hash !== null && now.hash === was.hash;
    if (sameContent && was.outcome === 'unfinished') return [];
    if (deltaBytes > BYTES_OF_NOISE)
      return found('grew', `${name} grew by ${formatBytes(deltaBytes)}`, transfer);
    return sameContent || now.hash === null ? [] : found('changed', `${name} changed`, 0);
  });
  return mergeSimilar(causes, typical);
}

/** Files of one kind that were added or grew together are one cause, unless one of them has most of the bytes. */
function mergeSimilar(causes: readonly PossibleCause[], { candidate, selfHosted }: Typical): PossibleCause[] {
  const nameOf = ({ resource }: PossibleCause): string =>
    resource ? (resource.hint ?? describeResource(resource, candidate)) : '';
  const groups = new Map<string, PossibleCause[]>();
  for (const possible of causes) {
    const { cause, resource } = possible;
    const key = `${cause.kind} ${nameOf(possible)} ${resource && selfHosted.has(resource)}`;
    groups.set(key, [...(groups.get(key) ?? []), possible]);
  }
  const bytesOf = ({ cause }: PossibleCause): number => cause.deltaBytes ?? 0;
  return [...groups.values()].flatMap((group) => {
    const [largest] = group.toSorted((a, b) => bytesOf(b) - bytesOf(a));
    const deltaBytes = sum(group.map(bytesOf));
    if (!largest || !/^(added|grew)$/.test(largest.cause.kind) || bytesOf(largest) >= deltaBytes / 2)
      return group;
    const isAdded = largest.cause.kind === 'added';
    const names = nameOf(largest)
      .replace(/(ch)?$/, (end) => (end ? 'ches' : 's'))
      .replace('medias', 'media files');
    const size = formatBytes(deltaBytes);
    const text = isAdded
      ? `${group.length} new ${names}, ${size}`
      : `${group.length} ${names} grew by ${size}`;
    const metrics = Object.keys(largest.cost) as MetricName[];
    return {
      ...largest,
      cause: { ...largest.cause, text, deltaBytes, sizeBytes: isAdded ? deltaBytes : null },
      cost: recordOf(metrics, (name) => sum(group.map(({ cost }) => cost[name] ?? 0))),
    };
  });
}

export function endOf({ endMs, startMs }: Resource): number {
  return endMs ?? startMs;
}

/** The code and data that had arrived when a file was requested, the latest last. One of them may have asked for it. */
export function arrivedBefore({ startMs }: Resource, { resources }: Sample): Resource[] {
  return resources
    .filter((file) => isCodeOrData(file) && file.outcome === 'ok')
    .filter((file) => file.startMs < startMs && endOf(file) <= startMs + OVERLAP_MS)
    .sort((a, b) => endOf(a) - endOf(b));
}

export function isCodeOrData(resource: Resource): boolean {
  return resource.type === 'script' || resource.type === 'stylesheet' || isData(resource);
}

/** A file that a script fetched in order to read it. */
export function isData({ type, byScript, hint }: Resource): boolean {
  return type === 'other' && hint !== 'prefetch' && (byScript || hint === 'preload');
}

export function isPage(resource: Resource, { resources }: Sample): boolean {
  return resource === resources.find(({ type, status }) => type === 'document' && (status ?? 0) < 300);
}

function blocksPaint(resource: Resource, sample: Sample): boolean {
  return resource.renderBlocking || isPage(resource, sample);
}

/** A router shows the next page only once it has that page's code and data. */
function blocksRoute(resource: Resource, { journey, metrics }: Sample): boolean {
  return (
    journey?.navigation === 'soft' &&
    isCodeOrData(resource) &&
    (resource.endMs ?? Infinity) <= (metrics.fcp ?? 0)
  );
}

export function describeResource(resource: Resource, sample: Sample): string {
  if (isPage(resource, sample)) return "page's HTML";
  if (resource.url === sample.lcp?.url) return 'LCP image';
  const type = resource.type === 'other' ? 'download' : resource.type;
  return resource.renderBlocking ? `render-blocking ${type}` : type;
}

export function costOf(resource: Resource, sample: Sample, ms: number): PossibleCause['cost'] {
  // A file that a paint does not wait for still takes bandwidth from those that it does.
  const shareBefore = (paint: number | null): number => (resource.startMs < (paint ?? 0) ? 0.4 : 0);
  const { lcp, fcp } = sample.metrics;
  const blocks = blocksPaint(resource, sample) || blocksRoute(resource, sample);
  const runs = resource.type === 'script' || isData(resource) ? 0.1 : 0;
  return {
    lcp: ms * (blocks || resource.url === sample.lcp?.url ? 1 : shareBefore(lcp)),
    fcp: ms * (blocks ? 1 : shareBefore(fcp)),
    ttfb:
      resource.type === 'document' && (resource.status ?? 0) >= 300
        ? (resource.endMs ?? 0) - resource.startMs
        : 0,
    tbt: ms * runs,
    inp: ms * runs,
  };
}
