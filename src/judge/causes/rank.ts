import type { Profile } from '../../config/schema/profiles.js';
import { median } from '../../math.js';
import type { Cause } from '../../model/comparison.js';
import { isUserTiming, type MetricName } from '../../model/metrics.js';
import { type Sides, valuesOf } from '../../model/sample.js';
import { stableName } from '../../model/stable-name.js';
import { lcpCauses, lcpPartCause, redirectCauses, scriptCauses, shiftCauses } from './page-causes.js';
import { resourceCauses, typicalOf } from './resource-causes.js';

const MAX_CAUSES = 5;

/** What changed between two sides, ranked by how much of the worsening of `metrics` it can explain. */
export function rankCauses(sides: Sides, profile: Profile, metrics: readonly MetricName[]): Cause[] {
  const typical = typicalOf(sides);
  if (!typical) return [];
  const changeOf = (name: MetricName): number =>
    Math.abs(median(valuesOf(sides.candidate, name)) - median(valuesOf(sides.base, name))) || 1;
  const ranked = [
    ...resourceCauses(typical, profile),
    ...redirectCauses(sides, typical),
    ...lcpCauses(sides, typical),
    ...scriptCauses(sides, typical),
    ...shiftCauses(sides),
  ]
    .map(({ cause, cost }) => ({
      cause,
      share: Math.max(
        0,
        ...metrics.map(
          (name) =>
            (isUserTiming(name) ? Math.max(cost.lcp ?? 0, cost.tbt ?? 0) : (cost[name] ?? 0)) /
            changeOf(name),
        ),
      ),
    }))
    // On a tie, a shared file is a likelier cause than the page that links to its new name.
    .sort((a, b) => b.share - a.share || Number(isOwnPage(a.cause)) - Number(isOwnPage(b.cause)));

  const best = ranked[0]?.share ?? 0;
  const likely = ranked.filter(({ share }) => share > 0 && share >= best / 10);
  // If no likely cause is a file, or none explains much, list the other changed files too.
  const isWeak = best < 0.25 || likely.every(({ cause }) => cause.url === null);
  const others = isWeak ? ranked.filter((entry) => !likely.includes(entry) && entry.cause.url !== null) : [];
  const part = metrics.includes('lcp') ? lcpPartCause(sides) : [];
  return [...[...likely, ...others].slice(0, MAX_CAUSES), ...part].map(({ cause }) => cause);
}

/**
 * Equal for the same cause on another page or in another build. Keys are stored and deduplicate notifications,
 * so their spelling must not change, even if a cause's text does.
 */
export function causeKey(cause: Cause): string {
  if (isOwnPage(cause)) return `${cause.kind} html`;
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
