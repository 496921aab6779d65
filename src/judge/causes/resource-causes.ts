import type { Profile } from '../../config/schema/profiles.js';
import { sum } from '../../math.js';
import { type Cause, type CauseKind, createCause } from '../../model/comparison.js';
import type { MetricName } from '../../model/metrics.js';
import { type Resource, type Sample, type Sides, medianSample } from '../../model/sample.js';
import { formatBytes } from '../../model/text/format.js';
import { matchResources } from './match-resources.js';

/** A possible cause, with a rough estimate of what it adds to each metric. The estimate only ranks causes. */
export interface PossibleCause {
  cause: Cause;
  cost: Partial<Record<MetricName, number>>;
}

/** The median load of each side, and which of their resources are the same file. */
export interface Typical {
  base: Sample;
  candidate: Sample;
  matches: ReadonlyMap<Resource, Resource>;
}

// Compressed headers make the same file differ by some bytes from load to load.
export const BYTES_OF_NOISE = 200;
const UNTHROTTLED_BYTES_A_SECOND = 50_000_000;

export function typicalOf(sides: Sides): Typical | null {
  const [base, candidate] = [medianSample(sides.base, 'lcp'), medianSample(sides.candidate, 'lcp')];
  return base && candidate
    ? { base, candidate, matches: matchResources(base.resources, candidate.resources) }
    : null;
}

function transferMs(bytes: number, { download }: Profile): number {
  return (bytes / (download ?? UNTHROTTLED_BYTES_A_SECOND)) * 1000;
}

/** How much longer the files that LCP waits for take to transfer. */
export function criticalGrowthMs(sides: Sides, profile: Profile): number {
  const bytesOf = (samples: readonly Sample[]): number => {
    const sample = medianSample(samples, 'lcp');
    const critical = sample?.resources.filter(
      (resource) => blocksPaint(resource, sample) || resource.url === sample.lcp?.url,
    );
    return sum((critical ?? []).map(({ transferBytes }) => transferBytes));
  };
  return transferMs(bytesOf(sides.candidate) - bytesOf(sides.base), profile);
}

/** The files that were added, grew, changed or began to block rendering. */
export function resourceCauses(typical: Typical, profile: Profile): PossibleCause[] {
  const { base, candidate, matches } = typical;
  const endOf = ({ endMs, startMs }: Resource): number => endMs ?? startMs;
  const blockedUntil = Math.max(
    0,
    ...base.resources.filter((resource) => blocksPaint(resource, base)).map(endOf),
  );

  return candidate.resources.flatMap((now): PossibleCause[] => {
    const was = matches.get(now);
    const deltaBytes = now.transferBytes - (was?.transferBytes ?? 0);
    const name = describe(now, candidate);
    const found = (kind: CauseKind, text: string, ms: number): PossibleCause[] => {
      // The page's own HTML always blocks rendering, so only another file can begin to.
      const subject = kind !== 'now-blocking' && isPage(now, candidate) ? 'html' : 'file';
      const sizeBytes = kind === 'added' || kind === 'now-blocking' ? now.transferBytes : null;
      const cause = createCause({ kind, subject, url: now.url, sizeBytes, deltaBytes, text });
      return [{ cause, cost: costOf(now, candidate, ms) }];
    };
    const size = formatBytes(now.transferBytes);
    const transfer = transferMs(deltaBytes, profile);
    // A file that newly blocks costs at least the wait for it, which can be a whole round trip.
    const wait = now.renderBlocking ? Math.max(transfer, endOf(now) - blockedUntil, 1) : transfer;

    if (now.outcome === 'blocked') return [];
    if (!was) return found('added', `new ${name} of ${size}`, wait);
    if (now.renderBlocking && !was.renderBlocking)
      return found('now-blocking', `${now.type} of ${size} now blocks rendering`, wait);
    const sameContent = now.hash !== null && now.hash === was.hash;
    if (deltaBytes > BYTES_OF_NOISE)
      return found('grew', `${name} grew by ${formatBytes(deltaBytes)}`, transfer);
    return sameContent || now.hash === null ? [] : found('changed', `${name} changed`, 0);
  });
}

function isPage(resource: Resource, { resources }: Sample): boolean {
  return resource === resources.find(({ type, status }) => type === 'document' && (status ?? 0) < 300);
}

function blocksPaint(resource: Resource, sample: Sample): boolean {
  return resource.renderBlocking || isPage(resource, sample);
}

function describe(resource: Resource, sample: Sample): string {
  if (isPage(resource, sample)) return "page's HTML";
  if (resource.url === sample.lcp?.url) return 'LCP image';
  const type = resource.type === 'other' ? 'download' : resource.type;
  return resource.renderBlocking ? `render-blocking ${type}` : type;
}

function costOf(resource: Resource, sample: Sample, ms: number): PossibleCause['cost'] {
  // A file that a paint does not wait for still takes bandwidth from those that it does.
  const shareBefore = (paint: number | null): number => (resource.startMs < (paint ?? 0) ? 0.4 : 0);
  const { lcp, fcp } = sample.metrics;
  const blocks = blocksPaint(resource, sample);
  const runs = resource.type === 'script' ? 0.1 : 0;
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
