// What evidence does a page still need? docs/probes.md states these rules.
import { requestsVary } from '../../change/reach.js';
import type { Profile } from '../../config/schema/profiles.js';
import {
  type WorkDifference,
  isEquivalent,
  countsOnly,
  compareProbes,
  bestProbe,
} from '../../judge/compare-probes.js';
import type { Thresholds } from '../../judge/threshold.js';
import type { Probe } from '../../model/probe.js';
import { hasSameThirdParties } from '../../model/sample.js';
import type { Page } from './page.js';
import { isIdentical, type Planned } from './plan-pages.js';

export type Side = 'base' | 'candidate';

/** What has been gathered of a page so far. */
export interface Readings extends Record<Side, Probe[]> {
  identity: Planned['identity'];
  /** Why it cannot be probed. */
  obstacle: string | undefined;
}

/** The best probe of each side, and how they differ. */
export interface Probed extends Record<Side, Probe> {
  difference: WorkDifference;
}

export type NeededEvidence =
  | { kind: 'probes'; sides: Side[] }
  | { kind: 'pairs'; probed: Probed | null }
  | { kind: 'none'; is: 'new' | 'identical' }
  | { kind: 'none'; is: 'equivalent'; probed: Probed };

/** A busy machine adds to a probe's CPU time, so a difference in that alone takes up to this many probes of each side. */
const MAX_PROBES = 4;

/** `isShared` tells whether the same difference has held for a page that was probed again. */
export function neededEvidence(
  page: Page,
  readings: Readings,
  thresholds: Thresholds,
  isShared: (difference: WorkDifference) => boolean = () => false,
): NeededEvidence {
  const { identity, obstacle, candidate } = readings;
  if (!page.old) return { kind: 'none', is: 'new' };
  if (isIdentical(identity)) return { kind: 'none', is: 'identical' };
  if (obstacle !== undefined) return { kind: 'pairs', probed: null };
  // The base comes first, since its requests may prove the page identical.
  if (!baseProbeOf(page, readings)) return { kind: 'probes', sides: ['base'] };
  const probed = compareReadings(page, readings, thresholds);
  if (!probed) return { kind: 'probes', sides: ['candidate'] };

  const { difference } = probed;
  if (isEquivalent(difference))
    return page.old.regression ? { kind: 'pairs', probed } : { kind: 'none', is: 'equivalent', probed };
  const worth = isEquivalent(countsOnly(difference)) ? MAX_PROBES : isShared(difference) ? 1 : 2;
  return candidate.length < worth
    ? { kind: 'probes', sides: ['base', 'candidate'] }
    : { kind: 'pairs', probed };
}

export function compareReadings(page: Page, readings: Readings, thresholds: Thresholds): Probed | null {
  const { profile } = page.target;
  const base = baseProbeOf(page, readings);
  const candidate = bestOf(readings.candidate, profile);
  return (
    base && candidate && { base, candidate, difference: compareProbes(base, candidate, profile, thresholds) }
  );
}

/** The stored probe counts until the base has been probed in this run, and only if today's was made as it was. */
function baseProbeOf({ old, target }: Page, { base, candidate: [today] }: Readings): Probe | null {
  const stored = old?.measurement?.probe ?? null;
  const holds =
    !stored ||
    !today ||
    (stored.sample.takenOn.machine === today.sample.takenOn.machine &&
      hasSameThirdParties(stored.sample, today.sample));
  return bestOf(base, target.profile) ?? (holds ? stored : null);
}

function bestOf([first, ...others]: readonly Probe[], profile: Profile): Probe | null {
  return first ? bestProbe([first, ...others], profile) : null;
}

/** Why a page is known not to be probeable. */
export function obstacleOf({ target, old }: Page, isLive: boolean): string | undefined {
  const { samples = [] } = old?.measurement ?? {};
  if (target.settings.steps.length > 0) return 'it has steps';
  if (isLive || samples.some(({ live }) => live)) return 'it uses a live server';
  if (requestsVary(samples)) return 'its timed loads asked for different files';
  return old?.isProbeMissed ? 'a probe has missed a regression of it' : undefined;
}
