import type { Site } from '../../config/site.js';

/** How much a run measures beyond what its verdict needs. It is worked out once, when the run starts. */
export interface Policy {
  /** Which pages of the sample get timings: those that need them for the verdict, also those that pass, or all. */
  times: 'needed' | 'passing' | 'all';
  /** Pages outside the sample that have never been loaded are probed, so that later runs can prove them identical. */
  probesAhead: boolean;
  /** Whether other work waits, so that no further page outside the sample should be begun. */
  isHurried: () => boolean;
}

export const UNCHECKED_TRIGGER = 'unchecked';

/** The daemon's gauges need timings of every page. Elsewhere someone waits for the verdict. */
export function policyOf(
  site: Site,
  trigger: string,
  { isFirst = false, isHurried = (): boolean => false } = {},
): Policy {
  const isInDaemon = trigger !== 'cli' && trigger !== 'ci';
  return {
    times: site.verdictOnly ? 'needed' : isInDaemon ? 'all' : 'passing',
    probesAhead: isFirst || trigger === UNCHECKED_TRIGGER,
    isHurried,
  };
}
