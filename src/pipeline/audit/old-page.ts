import type { Notice } from '../../runtime/errors.js';
import { NEW_PAGE, type Comparison } from '../../model/comparison.js';
import { LINK_GONE, NO_NAVIGATION } from '../../model/journey.js';
import type { Measurement } from '../../model/measurement.js';
import type { Target } from '../../pages/target.js';
import type { PageVersion } from '../measure/lab.js';
import { asBaselineFailure, LoadFailure } from '../measure/load-failure.js';
import type { Measurer } from '../measure/measurer.js';
import { type Sample, hasSameThirdParties } from '../../model/sample.js';

interface MeasuredPage {
  kind: 'measured';
  measurement: Measurement;
  /** Its target omits `waitFor` or `steps` if the old page loads only without them. */
  version: PageVersion;
}

type OldPage = MeasuredPage | { kind: 'missing' } | { kind: 'failed'; reason: string };

/** Times an older version of a page, unless its stored timings were taken as `today`'s were. An infrastructure error is thrown. */
export async function measureOldPage(
  measurer: Measurer,
  version: PageVersion,
  stored: Measurement | null,
  today: readonly Sample[],
): Promise<OldPage> {
  const { target, siteVersion } = version;
  try {
    const isCurrent =
      stored?.conditions === (await measurer.conditionsOf(target)) &&
      !stored.isUntimed &&
      today.every((now) => stored.samples.every((was) => hasSameThirdParties(was, now)));
    return {
      kind: 'measured',
      version,
      measurement: isCurrent ? stored : await measurer.measure(version, 1),
    };
  } catch (error) {
    if (!(error instanceof LoadFailure)) return asBaselineFailure(error);
    if (error.code === 'http-status' && !stored) return { kind: 'missing' };
    // The way to the second page came with the new version.
    if (target.settings.journey && [LINK_GONE, NO_NAVIGATION, 'step-failed'].includes(error.code))
      return { kind: 'missing' };
    // The wait or a step may be for an element that came with the new version.
    const { settings } = target;
    const dropsWait = Object.keys(settings.waitFor).length > 0 && error.code !== 'step-failed';
    if (!dropsWait && settings.steps.length === 0) return { kind: 'failed', reason: error.message };
    const fewer = { ...settings, ...(dropsWait ? { waitFor: {} } : { steps: [] }) };
    return measureOldPage(measurer, { target: { ...target, settings: fewer }, siteVersion }, stored, today);
  }
}

export function notComparable(reason: string): Comparison {
  const message = `It could not be compared, as its baseline does not load: ${reason} Accept the run to compare from this version on.`;
  return { ...NEW_PAGE, result: 'inconclusive', caveat: { code: 'not-comparable', message } };
}

/** Says which of a page's settings were dropped in order to compare it. */
export function caveatOf(comparable: Target, { settings }: Target): Notice | undefined {
  const dropped = (['waitFor', 'steps'] as const).filter((key) => comparable.settings[key] !== settings[key]);
  const names = dropped.map((key) => `"${key}"`).join(' and ');
  const message = `Its baseline does not load with today's ${names}, so both versions were compared without.`;
  return dropped.length > 0 ? { code: 'compared-without-wait', message } : undefined;
}
