// Files that are requested at another moment of the load, which costs time though none of them changed.
import type { Profile } from '../../config/schema/profiles.js';
import { createCause } from '../../model/comparison.js';
import type { Resource, Sample } from '../../model/sample.js';
import { formatBytes, formatMs } from '../../model/text/format.js';
import { sum } from '../../util/math.js';
import { hasLostPreload, NOTABLE_MS } from './page-causes.js';
import {
  arrivedBefore,
  costOf,
  describeResource,
  endOf,
  isCodeOrData,
  transferMs,
  type PossibleCause,
  type Typical,
} from './resource-causes.js';

/** A lost preload says why a file is late. Any other late request ranks below a change that can explain it. */
const WEIGHTS = { 'lost-preload': 1.6, 'requested-later': 0.7 };

interface Delay {
  kind: keyof typeof WEIGHTS;
  file: Resource;
  ms: number;
  /** The file that it now follows, and did not before. */
  after: Resource | undefined;
}

export function orderCauses(typical: Typical, profile: Profile): PossibleCause[] {
  const { candidate } = typical;
  const delays = candidate.resources
    .filter((file) => mayHoldPaint(file, candidate))
    .flatMap((file) => delayOf(file, typical) ?? [])
    .sort((a, b) => b.ms - a.ms);
  return [
    ...Object.keys(WEIGHTS).flatMap((kind) =>
      laterCause(
        delays.filter((delay) => delay.kind === kind),
        candidate,
      ),
    ),
    ...earlierCause(typical, profile),
  ];
}

/** The LCP image is left out, since it has a cause of its own. */
function mayHoldPaint(file: Resource, { metrics }: Sample): boolean {
  const isInTime = file.outcome === 'ok' && endOf(file) <= (metrics.lcp ?? 0);
  return file.renderBlocking || (isInTime && (isCodeOrData(file) || file.type === 'font'));
}

/**
 * Counts from the first byte, or from the files that the request already followed in the base. If a script arrives
 * 400 ms later and its data is requested 500 ms later, the data's own delay is 100 ms.
 */
function delayOf(file: Resource, { base, candidate, matches }: Typical): Delay | null {
  const was = matches.get(file);
  // What a journey's first page no longer fetches ahead has a cause of its own.
  if (was?.outcome !== 'ok' || was.isAhead || was.repeat) return null;
  const before = arrivedBefore(was, base);
  const arrived = arrivedBefore(file, candidate);
  const still = arrived.filter((other) => before.some((old) => old === matches.get(other)));
  const ms = waitOf(file, still, candidate) - waitOf(was, before, base);
  const after = arrived.slice(-1).find((other) => !still.includes(other));
  if (ms < NOTABLE_MS) return null;
  if (hasLostPreload(was, file)) return { kind: 'lost-preload', file, ms, after };
  // Otherwise only the parser or the layout was slow to reach it.
  return after || file.byScript ? { kind: 'requested-later', file, ms, after } : null;
}

function waitOf({ startMs }: Resource, followed: readonly Resource[], { metrics }: Sample): number {
  return startMs - Math.max(metrics.ttfb ?? 0, ...followed.map(endOf));
}

/** One cause for all of the files. It names the first, which has the longest delay. */
function laterCause(delays: readonly Delay[], sample: Sample): PossibleCause[] {
  const [worst] = delays;
  if (!worst) return [];
  const { kind, file, ms, after } = worst;
  const what = delays.length > 1 ? `${delays.length} files are` : `${describeResource(file, sample)} is`;
  const when = `requested ${delays.length > 1 ? 'up to ' : ''}${formatMs(ms)} later`;
  const text =
    kind === 'lost-preload'
      ? `${what} no longer preloaded, and ${when}`
      : `${what} ${when}${after ? `, after ${after.url}` : ''}`;
  const cause = createCause({ kind, subject: 'file', url: file.url, deltaMs: Math.round(ms), text });
  const { lcp = 0, fcp = 0 } = costOf(file, sample, ms * WEIGHTS[kind]);
  return [{ cause, cost: { lcp, fcp }, isEffect: kind === 'requested-later' }];
}

/** Files that are requested earlier, and so now share the link with the LCP image. It names the largest. */
function earlierCause({ base, candidate, matches }: Typical, profile: Profile): PossibleCause[] {
  const image = candidate.resources.find(({ url }) => url === candidate.lcp?.url);
  const oldImage = image && matches.get(image);
  if (!image || !oldImage) return [];
  const rivals = candidate.resources
    .flatMap((file) => {
      const was = matches.get(file);
      if (!was || file === image) return [];
      const ms = waitOf(was, [], base) - waitOf(file, [], candidate);
      const bytes = file.transferBytes * (overlapOf(file, image) - overlapOf(was, oldImage));
      return ms >= NOTABLE_MS && bytes > 0 ? { file, ms, bytes } : [];
    })
    .sort((a, b) => b.bytes - a.bytes);
  const [largest] = rivals;
  if (!largest) return [];
  const { file, ms } = largest;
  const size = formatBytes(sum(rivals.map((rival) => rival.file.transferBytes)));
  const text =
    rivals.length > 1
      ? `${rivals.length} files of ${size} are requested earlier, and now share the link with the LCP image`
      : `${describeResource(file, candidate)} of ${size} is requested earlier, and now shares the link with the LCP image`;
  const details = { url: file.url, deltaMs: Math.round(ms), text };
  const cause = createCause({ kind: 'requested-earlier', subject: 'file', ...details });
  const taken = transferMs(sum(rivals.map(({ bytes }) => bytes)), profile);
  return [{ cause, cost: { lcp: Math.min(taken, durationOf(image) - durationOf(oldImage)) } }];
}

/** The share of a file's time on the link during which the image was on it too. */
function overlapOf(file: Resource, image: Resource): number {
  const shared = Math.min(file.endMs ?? Infinity, endOf(image)) - Math.max(file.startMs, image.startMs);
  return Math.max(0, shared) / Math.max(1, shared, durationOf(file));
}

function durationOf(file: Resource): number {
  return endOf(file) - file.startMs;
}
