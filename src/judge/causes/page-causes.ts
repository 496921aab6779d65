// Causes that show in how a page renders and runs. A factor on a cost moves its cause up or down in the ranking.
import { median, sum } from '../../util/math.js';
import { createCause } from '../../model/comparison.js';
import {
  INP_PART_NAMES,
  INP_PARTS,
  LCP_PART_NAMES,
  LCP_PARTS,
  type LcpPart,
  roundMetric,
} from '../../model/metrics.js';
import { comparedValue, medianSample, type Resource, type Sample, type Sides } from '../../model/sample.js';
import { stableName } from '../../model/stable-name.js';
import { formatBytes, formatMs } from '../../model/text/format.js';
import { type PossibleCause, type Typical } from './resource-causes.js';

/** A smaller change in a script's time, or in a part of LCP, is within the noise of a load. */
export const NOTABLE_MS = 20;

function growthOf({ base, candidate }: Sides, measure: (sample: Sample) => number): number {
  return median(candidate.map(measure)) - median(base.map(measure));
}

function partGrowth(sides: Sides, part: LcpPart): number {
  return growthOf(sides, ({ lcp }) => lcp?.parts[part] ?? 0);
}

/** The former LCP element is still shown, but later, and the browser no longer counts it. */
export function shownLaterCause(sides: Sides, { base }: Typical): PossibleCause[] {
  const ms = growthOf(sides, (sample) => comparedValue(sample, 'lcp') ?? 0);
  const beyondLcp = ms - growthOf(sides, ({ metrics }) => metrics.lcp ?? 0);
  if (!base.lcp || ms < NOTABLE_MS || beyondLcp < NOTABLE_MS) return [];
  const { element } = base.lcp;
  const text = `${element} is shown ${formatMs(ms)} later, though the browser no longer counts it for LCP`;
  const cause = createCause({
    kind: 'shown-later',
    subject: 'element',
    element,
    deltaMs: Math.round(ms),
    text,
  });
  return [{ cause, cost: { lcp: beyondLcp } }];
}

/** The LCP element changed, or the same LCP image is requested later. */
export function lcpCauses(sides: Sides, { base, candidate, matches }: Typical): PossibleCause[] {
  if (!base.lcp || !candidate.lcp) return [];
  const fileOf = ({ resources, lcp }: Sample): Resource | undefined =>
    resources.find(({ url }) => url === lcp?.url);
  const [was, now] = [fileOf(base), fileOf(candidate)];
  const { element, url, lazy } = candidate.lcp;
  const sameFile = now && was && matches.get(now) === was;

  if (!sameFile && (url !== null || base.lcp.url !== null || element !== base.lcp.element)) {
    const deltaBytes = now ? now.transferBytes - (was?.transferBytes ?? 0) : null;
    const what = now
      ? `${element}, ${lazy ? 'a lazy-loaded' : 'an'} image of ${formatBytes(now.transferBytes)}`
      : element;
    const previous = was ? `${was.url} (${formatBytes(was.transferBytes)})` : base.lcp.element;
    // What it adds after the first paint; the delay before that has other causes.
    const cost = growthOf(sides, ({ metrics }) => (metrics.lcp ?? 0) - (metrics.fcp ?? 0));
    const text = `the LCP element is now ${what}; it was ${previous}`;
    const details = { url, element, previous, sizeBytes: now?.transferBytes ?? null, deltaBytes };
    const cause = createCause({ kind: 'lcp-element', subject: 'element', ...details, text });
    return [{ cause, cost: { lcp: cost * 1.2 } }];
  }

  const later = partGrowth(sides, 'loadDelay');
  if (!now || later < NOTABLE_MS) return [];
  // The browser does not always report a script as an image's initiator, but the order of the requests shows it.
  const script = scriptBefore(now, candidate);
  const isBehindScript = script !== undefined && was !== undefined && !scriptBefore(was, base);
  const how = [
    was && hasLostPreload(was, now) && 'no longer preloaded',
    isBehindScript && `now lazy-loaded behind ${script.url}`,
    lazy && !base.lcp.lazy && 'now lazy-loaded',
  ].find(Boolean);
  const text = `LCP image is ${how ? `${how}, and ` : ''}requested ${formatMs(later)} later`;
  const cause = createCause({ kind: 'lcp-late', subject: 'file', url, deltaMs: Math.round(later), text });
  // Without a change to the image itself, its lateness is more likely the effect of another cause.
  return [{ cause, cost: { lcp: later * (how ? 1.5 : 0.5) }, isEffect: !how }];
}

export function hasLostPreload(was: Resource, now: Resource): boolean {
  return was.hint === 'preload' && now.hint !== 'preload';
}

/** The last script that had finished loading when a resource was requested. */
function scriptBefore({ startMs }: Resource, { resources }: Sample): Resource | undefined {
  return resources.findLast(({ type, endMs }) => type === 'script' && endMs !== null && endMs <= startMs);
}

/**
 * Which of LCP's four parts grew the most. It says where to look, not what did it.
 * https://web.dev/articles/optimize-lcp#lcp-breakdown
 */
export function lcpPartCause(sides: Sides): PossibleCause[] {
  const [worst] = LCP_PART_NAMES.map((part) => ({ part, ms: partGrowth(sides, part) })).sort(
    (a, b) => b.ms - a.ms,
  );
  if (!worst || worst.ms < NOTABLE_MS) return [];
  const text = `LCP's ${LCP_PARTS[worst.part]} grew by ${formatMs(worst.ms)}`;
  const cause = createCause({ kind: 'lcp-part', subject: 'page', deltaMs: Math.round(worst.ms), text });
  return [{ cause, cost: {} }];
}

/** The same for INP's three parts. */
export function inpPartCause(sides: Sides): PossibleCause[] {
  const [worst] = INP_PART_NAMES.map((part) => ({
    part,
    ms: growthOf(sides, ({ inp }) => inp?.parts[part] ?? 0),
  })).sort((a, b) => b.ms - a.ms);
  const { element = null } = medianSample(sides.candidate, 'inp')?.inp ?? {};
  if (!worst || worst.ms < NOTABLE_MS) return [];
  const text = `INP's ${INP_PARTS[worst.part]} grew by ${formatMs(worst.ms)}, on ${element}`;
  const cause = createCause({
    kind: 'inp-part',
    subject: 'page',
    element,
    deltaMs: Math.round(worst.ms),
    text,
  });
  return [{ cause, cost: {} }];
}

/** The elements that move further than they did. */
export function shiftCauses(sides: Sides): PossibleCause[] {
  const elements = new Map(
    sides.candidate.flatMap(({ shifts }) => shifts.map(({ element }) => [stableName(element), element])),
  );
  return [...elements].flatMap(([name, element]): PossibleCause[] => {
    const cls = growthOf(sides, ({ shifts }) =>
      sum(shifts.filter((shift) => stableName(shift.element) === name).map(({ score }) => score)),
    );
    const text = `${element} shifts, which adds ${cls.toFixed(3)} to CLS`;
    const deltaScore = roundMetric('cls', cls);
    const cause = createCause({ kind: 'shift', subject: 'element', element, deltaScore, text });
    return cls >= 0.001 ? [{ cause, cost: { cls } }] : [];
  });
}

/** The page now leads on to another document, or does so later, by a status, a script or a meta refresh. */
export function redirectCauses(sides: Sides, { base, candidate }: Typical): PossibleCause[] {
  // The documents requested before the final one's first byte are the redirects. Frames come later.
  const hopsOf = ({ resources, metrics }: Sample): Resource[] =>
    resources.filter(({ type, startMs }) => type === 'document' && startMs < (metrics.ttfb ?? 0));
  const [destination, former] = [hopsOf(candidate).at(-1), hopsOf(base).at(-1)];
  if (!destination || hopsOf(candidate).length < 2) return [];
  const isNew = hopsOf(candidate).length > hopsOf(base).length;
  const ms = isNew
    ? growthOf(sides, ({ metrics }) => metrics.ttfb ?? 0)
    : destination.startMs - (former?.startMs ?? 0);
  const text = isNew
    ? `the page now redirects to ${destination.url}, which takes ${formatMs(ms)}`
    : `the redirect to ${destination.url} comes ${formatMs(ms)} later`;
  const cause = createCause({ kind: 'redirect', subject: 'page', deltaMs: Math.round(ms), text });
  return ms > 0 ? [{ cause, cost: { lcp: ms * 1.5, fcp: ms * 1.5, ttfb: ms * 1.5 } }] : [];
}
