import type { Measurement } from '../../model/sample.js';
import type { SiteVersion } from '../../model/site-version.js';
import type { Target } from '../../pages/target.js';
import { asBaselineFailure, LoadFailure } from '../measure/load-failure.js';
import type { Measurer } from '../measure/measurer.js';

export type OldPage =
  /** `target` lacks the wait or the steps if the old page could be loaded only without them. */
  | { kind: 'measured'; measurement: Measurement; target: Target }
  | { kind: 'missing' }
  | { kind: 'failed'; reason: string };

/** A page of an older site version under today's conditions. An error of ours is thrown, so that it cannot pass for the page's. */
export async function measureOldPage(
  measurer: Measurer,
  target: Target,
  siteVersion: SiteVersion,
  stored: Measurement | null,
): Promise<OldPage> {
  try {
    const isCurrent = stored?.conditions === (await measurer.conditionsOf(target));
    return {
      kind: 'measured',
      target,
      measurement: isCurrent ? stored : await measurer.measure(target, siteVersion),
    };
  } catch (error) {
    if (!(error instanceof LoadFailure)) return asBaselineFailure(error);
    if (error.code === 'http-status' && !stored) return { kind: 'missing' };
    // The wait or a step may be for an element that came with the new version.
    const { settings } = target;
    const hasWait = Object.keys(settings.waitFor).length > 0;
    const dropped =
      hasWait && error.code !== 'step-failed'
        ? { waitFor: {} }
        : settings.steps.length > 0
          ? { steps: [] }
          : null;
    if (!dropped) return { kind: 'failed', reason: error.message };
    return measureOldPage(
      measurer,
      { ...target, settings: { ...settings, ...dropped } },
      siteVersion,
      stored,
    );
  }
}
