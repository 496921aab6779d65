import { dependenciesOf, requestsVary } from '../../host/fingerprint.js';
import {
  bestProbe,
  compareProbes,
  countedKindOf,
  countsOnly,
  isEquivalent,
  isCountedSlower,
  isOnlyFaster,
  NO_DIFFERENCE,
  type WorkDifference,
} from '../../judge/compare-probes.js';
import { probeOrNull, type NotProbed, type Probe } from '../../model/probe.js';
import type { PageVersion } from '../measure/lab.js';
import { dropOutdatedLoads, type AuditContext, type OldVersion, type Page } from './page.js';
import { Pace } from './pace.js';
import type { Reusable } from './reuse.js';

/** A busy machine may have disturbed a probe, so where CPU time or a race could explain a difference, both sides are probed again. */
const MAX_REPEATS = 3;

/** What probes say of a page. Each is null where there is none. */
export interface Probed {
  probe: Probe | null;
  /** Of the version that was last timed. */
  base: Probe | null;
  difference: WorkDifference | null;
  /** Why a page that has a baseline has no `difference`. */
  because?: string | undefined;
}

export const NOT_PROBED: Probed = { probe: null, base: null, difference: null };

interface Readings {
  page: Page & { old: OldVersion };
  candidate: [Probe, ...Probe[]];
  /** The stored probe counts only until the base has been probed in this run. */
  stored: Probe | null;
  base: Probe[];
  repeats: number;
}

/** Probes the pages, and says of each how its work differs from the version that was last timed. */
export async function probePages(
  context: AuditContext,
  pages: ReadonlyMap<Page, Reusable>,
): Promise<Map<Page, Probed>> {
  const { measurer, siteVersion } = context;
  const todayOf = ({ target }: Page): PageVersion => ({ target, siteVersion });
  const baseOf = ({ page: { target, old } }: Readings): PageVersion => ({
    target,
    siteVersion: old.timedVersion,
  });
  const missing = [...pages].flatMap(([page, reusable]) =>
    !obstacleOf(context, page) && isWorthProbing(page, reusable) ? [page] : [],
  );
  const reasons = new Map<Page, string>();
  const fresh = await probeEach(context, missing, todayOf, (page, { because }) => reasons.set(page, because));

  const results = new Map<Page, Probed>();
  const open: Readings[] = [];
  for (const [page, { measurement }] of pages) {
    const { target, old } = page;
    const obstacle = obstacleOf(context, page);
    const probe = obstacle ? null : (measurement?.probe ?? fresh.get(page) ?? null);
    dropOutdatedLoads(page, probe?.sample);
    const varies =
      old?.timed && requestsVary(old.timed.samples) ? 'its timed loads asked for different files' : undefined;
    results.set(page, { ...NOT_PROBED, probe, because: obstacle ?? reasons.get(page) ?? varies });
    if (!probe || !old?.exists || varies) continue;
    if (
      await measurer.servesAlike(
        siteVersion,
        old.timedVersion,
        dependenciesOf([probe.sample], siteVersion.url),
        target,
      )
    ) {
      results.set(page, { probe, base: probe, difference: NO_DIFFERENCE });
      continue;
    }
    const stored = old.timed?.conditions === (await measurer.conditionsOf(target)) ? old.timed.probe : null;
    // Another machine's CPU time says nothing about this one's.
    const isSameMachine = stored?.sample.takenOn.machine === probe.sample.takenOn.machine;
    open.push({
      page: page as Readings['page'],
      candidate: [probe],
      stored: isSameMachine ? stored : null,
      base: [],
      repeats: 0,
    });
  }

  const unprobed = open.filter(({ stored }) => !stored);
  for (const [{ base }, probe] of await probeEach(context, unprobed, baseOf, ({ page }, { because }) =>
    reasons.set(page, `in its baseline, ${because}`),
  ))
    base.push(probe);
  for (let isFirst = true; ; isFirst = false) {
    const compared = new Map(open.map((readings) => [readings, compareReadings(context, readings)]));
    for (const [{ page }, probed] of compared) results.set(page, { ...probed, because: reasons.get(page) });
    const again = toRepeat(compared, isFirst);
    if (again.length === 0) return results;
    for (const readings of again) readings.repeats++;
    const sides = again.flatMap((readings) => [
      { list: readings.base, version: baseOf(readings) },
      { list: readings.candidate, version: todayOf(readings.page) },
    ]);
    for (const [{ list }, probe] of await probeEach(context, sides, ({ version }) => version))
      list.push(probe);
  }
}

function compareReadings({ site }: AuditContext, { page, candidate, stored, base: fresh }: Readings): Probed {
  const { profile } = page.target;
  const bestOf = (probes: readonly Probe[]): Probe | undefined => {
    const [first, ...others] = probes;
    return first && bestProbe([first, ...others], profile);
  };
  const [base, probe] = [bestOf(fresh) ?? stored, bestOf(candidate) ?? candidate[0]];
  return { probe, base, difference: base && compareProbes(base, probe, profile, site.compare) };
}

/** Of the pages that are slower or faster in the same way, one is probed again first. If that holds for it, it holds for all. */
function toRepeat(compared: ReadonlyMap<Readings, Probed>, isFirst: boolean): Readings[] {
  const checked = new Set(
    [...compared].flatMap(([{ repeats }, { difference }]) =>
      repeats > 0 && difference ? countedKindOf(difference) : [],
    ),
  );
  return [...compared].flatMap(([readings, { base, probe, difference }]) => {
    if (!base || !probe || !difference) return [];
    if (readings.repeats >= repeatsFor(difference)) return [];
    if (!isCountedSlower(difference) && !isOnlyFaster(difference)) return readings;
    if (checked.has(countedKindOf(difference))) return [];
    if (isFirst) checked.add(countedKindOf(difference));
    return readings;
  });
}

function repeatsFor(difference: WorkDifference): number {
  if (isEquivalent(difference)) return 0;
  return isEquivalent(countsOnly(difference)) ? MAX_REPEATS : 1;
}

/** Without a baseline, a probe lets timed loads end early, which is not worth it for a page that will only ever get one. */
function isWorthProbing({ target, old }: Page, { measurement }: Reusable): boolean {
  return !measurement?.probe && (old?.exists === true || (!measurement && target.samples > 1));
}

/** Why a page is known not to be probeable. */
export function obstacleOf({ siteVersion }: AuditContext, { target, old }: Page): string | undefined {
  if (target.settings.steps.length > 0) return 'it has steps';
  if (!siteVersion.snapshot || old?.measurement?.samples.some(({ live }) => live))
    return 'it uses a live server';
  return old?.isProbeMissed ? 'a probe has missed a regression of it' : undefined;
}

/** An item whose page cannot be probed is left out. */
export async function probeEach<T>(
  { measurer, runLog }: AuditContext,
  items: readonly T[],
  versionOf: (item: T) => PageVersion,
  onFailure?: (item: T, why: NotProbed) => void,
): Promise<Map<T, Probe>> {
  if (items.length === 0) return new Map();
  const pace = new Pace(items.length);
  const show = (): void => runLog.progress(pace.at('probing'));
  show();
  const probes = await measurer.lab.probes(items.map(versionOf), () => {
    pace.done++;
    show();
  });
  const probed = new Map<T, Probe>();
  for (const [index, item] of items.entries()) {
    const [result, probe] = [probes[index], probeOrNull(probes[index])];
    if (probe) probed.set(item, probe);
    else if (result && 'because' in result) onFailure?.(item, result);
  }
  return probed;
}
