// What evidence does a page still need? docs/probes.md states these rules.
import { requestsVary } from '../../change/reach.js';
import {
  type WorkDifference,
  isEquivalent,
  needsSideBySide,
  compareProbes,
  bestProbe,
} from '../../judge/compare-probes.js';
import type { Thresholds } from '../../judge/threshold.js';
import type { Probe } from '../../model/probe.js';
import { hasSameThirdParties, type Pair } from '../../model/sample.js';
import type { Page } from './page.js';
import { isIdentical, type Planned } from './plan-pages.js';

export type Side = 'base' | 'candidate';

/** What has been gathered of a page so far. */
export interface Readings extends Record<Side, Probe[]> {
  identity: Planned['identity'];
  sideBySide: Pair[];
  /** Why it cannot be probed. */
  obstacle: string | undefined;
}

/** The best probe of each side, and how they differ. */
export interface Probed extends Record<Side, Probe> {
  sideBySide: readonly Pair[];
  difference: WorkDifference;
}

export type NeededEvidence =
  /** With no sides, it is a pair side by side. A repeat checks a difference that has shown. */
  | { kind: 'probes'; sides: Side[]; isRepeat?: boolean }
  | { kind: 'pairs'; probed: Probed | null }
  | { kind: 'none'; is: 'new' | 'identical' }
  | { kind: 'none'; is: 'equivalent'; probed: Probed };

/** How often a difference must show before it counts: one in the simulated times, and one in CPU time. */
const READINGS = { probes: 2, sideBySide: 3 };
/** Two devices whose speeds differ by less than this share are the same. */
const SAME_SPEED = 0.25;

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

  const isSettled = (difference: WorkDifference, isRepeated: boolean): boolean =>
    isEquivalent(difference) || isRepeated || isShared(difference);
  const counted = compareProbes(probed.base, probed.candidate, thresholds);
  if (!isSettled(counted, candidate.length >= READINGS.probes))
    return { kind: 'probes', sides: ['base', 'candidate'], isRepeat: true };

  const { difference, sideBySide } = probed;
  if (needsSideBySide(probed.base, probed.candidate, thresholds)) {
    if (sideBySide.length === 0) return { kind: 'probes', sides: [] };
    if (!isSettled(difference, sideBySide.length >= READINGS.sideBySide))
      return { kind: 'probes', sides: [], isRepeat: true };
  }
  return isEquivalent(difference) && !page.old.regression
    ? { kind: 'none', is: 'equivalent', probed }
    : { kind: 'pairs', probed };
}

/** Whether a page has had all the repeats of its latest kind of reading. */
export function isRepeated({ candidate, sideBySide }: Readings): boolean {
  return sideBySide.length > 0
    ? sideBySide.length >= READINGS.sideBySide
    : candidate.length >= READINGS.probes;
}

export function compareReadings(page: Page, readings: Readings, thresholds: Thresholds): Probed | null {
  const { sideBySide } = readings;
  const base = baseProbeOf(page, readings);
  const candidate = bestProbe(readings.candidate);
  if (!base || !candidate) return null;
  return { base, candidate, sideBySide, difference: compareProbes(base, candidate, thresholds, sideBySide) };
}

/** The stored probe counts until the base has been probed in this run, and only if today's was made as it was. */
function baseProbeOf({ old }: Page, { base, candidate: [today] }: Readings): Probe | null {
  const stored = old?.measurement?.probe ?? null;
  const holds =
    !stored ||
    !today ||
    (Math.abs(deviceSpeedOf(stored) / deviceSpeedOf(today) - 1) < SAME_SPEED &&
      hasSameThirdParties(stored.sample, today.sample));
  return bestProbe(base) ?? (holds ? stored : null);
}

/** The speed of the slowed CPU, which a calibrated profile has alike on every machine. */
function deviceSpeedOf({ sample: { takenOn } }: Probe): number {
  return (takenOn.cpuSpeed ?? 1) / (takenOn.cpuSlowdown ?? 1);
}

/** Why a page is known not to be probeable. */
export function obstacleOf({ target, old }: Page, isLive: boolean): string | undefined {
  const { samples = [] } = old?.measurement ?? {};
  if (target.settings.steps.length > 0) return 'it has steps';
  if (isLive || samples.some(({ live }) => live)) return 'it uses a live server';
  if (requestsVary(samples)) return 'its timed loads asked for different files';
  return old?.isProbeMissed ? 'a probe has missed a regression of it' : undefined;
}
