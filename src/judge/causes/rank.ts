import { compareSchema } from '../../config/schema/compare.js';
import type { Profile } from '../../config/schema/profiles.js';
import { median } from '../../util/math.js';
import type { Cause } from '../../model/comparison.js';
import type { MetricName } from '../../model/metrics.js';
import { comparedValue, type Sample, type Sides } from '../../model/sample.js';
import { stableName } from '../../model/stable-name.js';
import { thresholdOf, type Thresholds } from '../threshold.js';
import { fullLoadCause, journeyCauses } from './journey-causes.js';
import { networkCauses } from './network-causes.js';
import { orderCauses } from './order-causes.js';
import {
  inpPartCause,
  lcpCauses,
  lcpPartCause,
  redirectCauses,
  shiftCauses,
  shownLaterCause,
} from './page-causes.js';
import { costIn, resourceCauses, typicalOf, type PossibleCause } from './resource-causes.js';
import { scriptCauses, styleCauses } from './thread-causes.js';
import { excusedOrLeftOver, type Worsening } from './unmeasured-base.js';

const MAX_CAUSES = 5;
/** A cause that explains less than this share of the change, or of what the first cause does, is not likely. */
const LEAST_SHARE = 0.1;

/** What changed between two sides, ranked by how much of the worsening of `metrics` it can explain. */
export function rankCauses(
  sides: Sides,
  profile: Profile,
  metrics: readonly MetricName[],
  thresholds: Thresholds = compareSchema.parse({}),
): Cause[] {
  const typical = typicalOf(sides);
  if (!typical) return [];
  const changes = metrics.map((name) => worseningOf(sides, name, thresholds));
  const files = (typical.candidate.journey ? journeyCauses : resourceCauses)(typical, profile);
  const found = [
    ...files,
    ...networkCauses(typical, profile),
    ...orderCauses(typical, profile),
    ...redirectCauses(sides, typical),
    ...lcpCauses(sides, typical),
    ...shownLaterCause(sides, typical),
    ...scriptCauses(sides, typical, files),
    ...styleCauses(sides, typical, files),
    ...shiftCauses(sides),
  ];
  const ranked = excusedOrLeftOver(found, typical, changes)
    .map((possible) => ({
      ...possible,
      share: Math.max(0, ...changes.map(({ name, size }) => costIn(name, possible) / size)),
    }))
    // On a tie, a shared file is a likelier cause than the page that links to its new name.
    .sort((a, b) => b.share - a.share || Number(isOwnPage(a.cause)) - Number(isOwnPage(b.cause)))
    .filter(({ cause }, index, all) => !all.slice(0, index).some((other) => isSame(cause, other.cause)));

  const best = ranked[0]?.share ?? 0;
  const likely = ranked.filter(({ share }) => share >= LEAST_SHARE * Math.max(1, best));
  const part = [
    ...(metrics.includes('lcp') ? lcpPartCause(sides) : []),
    ...(metrics.includes('inp') ? inpPartCause(sides) : []),
  ].map(({ cause }) => cause);
  // Code can cost any time, whatever its size. So where no file explains the change, those that changed are listed, code first.
  const isCode = ({ resource }: PossibleCause): number =>
    Number(/script|stylesheet|document/.test(`${resource?.type}`));
  const changed = (likely.some(({ cause, isEffect }) => cause.url !== null && !isEffect) ? [] : ranked)
    .filter(({ resource }) => resource)
    .sort((a, b) => Number(isOwnPage(a.cause)) - Number(isOwnPage(b.cause)) || isCode(b) - isCode(a))
    .map(({ cause }) => asChanged(cause));
  const causes = [...fullLoadCause(sides), ...likely.map(({ cause }) => cause), ...changed];
  return [...causes.slice(0, MAX_CAUSES), ...part];
}

/** Two rankings as one. Each keeps its first cause ahead of the other's lesser ones. */
export function mergeCauses(first: readonly Cause[], second: readonly Cause[]): Cause[] {
  return [...first.slice(0, 1), ...second.slice(0, 1), ...first.slice(1), ...second.slice(1)]
    .filter((cause, index, all) => all.findIndex((other) => isSame(cause, other)) === index)
    .slice(0, MAX_CAUSES + 1);
}

function worseningOf({ base, candidate }: Sides, name: MetricName, thresholds: Thresholds): Worsening {
  const medianOf = (samples: readonly Sample[]): number =>
    median(samples.flatMap((sample) => comparedValue(sample, name) ?? []));
  const size = Math.abs(medianOf(candidate) - medianOf(base)) || 1;
  return { name, size, threshold: thresholdOf(name, medianOf(base) || 0, thresholds) };
}

function isSame(a: Cause, b: Cause): boolean {
  return a.kind === b.kind && a.url === b.url && a.element === b.element;
}

/** Rewords `grew` as `changed`, for a file whose growth is too small to be the reason. */
function asChanged(cause: Cause): Cause {
  return cause.kind === 'grew'
    ? { ...cause, kind: 'changed', text: cause.text.replace(' grew', ' changed, and grew') }
    : cause;
}

/**
 * Equal for the same cause on another page or in another build. Keys are stored and deduplicate notifications,
 * so their spelling must not change, even if a cause's text does.
 */
export function causeKey(cause: Cause): string {
  if (isOwnPage(cause)) return `${cause.kind} html`;
  // These name one of several files, and not always the same.
  if (['lost-prefetch', 'lost-preload', 'lost-caching'].includes(cause.kind)) return cause.kind;
  if (cause.subject === 'page') return cause.kind;
  // Only a hash is dropped from the name: two files named by hash alone in one folder count as one cause.
  return `${cause.kind} ${stableName(cause.url ?? elementKey(cause))}`;
}

function elementKey({ kind, element, previous }: Cause): string {
  if (kind === 'shift') return `${element} shifts`;
  if (kind === 'lcp-element') return `the LCP element is now ${element}; it was ${previous}`;
  return element ?? '';
}

function isOwnPage({ subject }: Cause): boolean {
  return subject === 'html' || subject === 'inline-script';
}
