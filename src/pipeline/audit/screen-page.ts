import type { Notice } from '../../errors.js';
import { hashOf } from '../../hash.js';
import { findBreakage } from '../../judge/causes/breakage.js';
import { screen, unchanged, type SuspectMetric } from '../../judge/screen.js';
import { creepThresholds, type Thresholds } from '../../judge/threshold.js';
import { isNotComparable, NEW_PAGE, type Comparison } from '../../model/comparison.js';
import { keyOf } from '../../model/report.js';
import { sidesOf, type Sides, type Measurement, type Sample } from '../../model/sample.js';
import type { SiteVersion } from '../../model/site-version.js';
import { servedAs } from '../../pages/served-as.js';
import type { Target } from '../../pages/target.js';
import type { Judged } from '../../store/measurements.js';
import { asBaselineFailure } from '../measure/load-failure.js';
import type { Measurer } from '../measure/measurer.js';
import type { RunContext } from '../run-context.js';
import { type Baseline, type RunHistory, measuredVersion } from './baseline.js';
import { measureOldPage } from './old-page.js';
import { Reuse } from './reuse.js';

/** An older site version that the page seems to differ from. */
export interface SuspectComparison {
  against: Comparison['against'];
  siteVersion: SiteVersion;
  /** How both sides are loaded, and why if that is not as the page is. */
  target: Target;
  caveat: Notice | undefined;
  sides: Sides;
  thresholds: Thresholds;
  suspectMetrics: SuspectMetric[];
}

/** A page after screening. Its comparison stands unless timed pairs confirm one of its suspects. */
export interface ScreenedPage {
  status: 'measured' | 'reused';
  measurement: Measurement;
  anchor: Measurement;
  /** The stored or fresh measurement of the baseline's page. */
  base: Measurement | null;
  comparison: Comparison | null;
  basis: string;
  supportedBy: string[];
  attempts: number;
  /** The anchor cannot be loaded as the page now is, so small changes are added up from this measurement on. */
  isAnchorOutdated: boolean;
  suspects: SuspectComparison[];
}

// Creep is looked for again with every change, so a near miss costs little, and a needless look costs every time.
const CREEP_SCREEN_SHARE = 0.75;

/** An inconclusive page is loaded in pairs by this many runs, and then stays as it is until something changes. */
const MOST_ATTEMPTS = 3;

/** Screens a page against its baseline and its anchor, to find what has to be loaded in pairs. */
export class Screener {
  constructor(
    private readonly context: RunContext,
    private readonly measurer: Measurer,
    private readonly siteVersion: SiteVersion,
    private readonly history: RunHistory,
    private readonly reuse = new Reuse(context, measurer, siteVersion, history),
  ) {}

  /** With `keepsVerdict`, the last run's verdict on the same measurement stands. */
  async screenPage(target: Target, keepsVerdict: boolean): Promise<ScreenedPage> {
    const { baseline, previous } = this.history;
    const [known, last] = [baseline?.recordOf(keyOf(target)), previous.get(keyOf(target))];
    const { source, measurement } = await this.reuse.measure(target, known?.measurement, last?.measurement);
    const page: ScreenedPage = {
      status: source === 'stored' ? 'reused' : 'measured',
      measurement,
      anchor: (baseline?.creep && known?.anchor) || measurement,
      base: known?.measurement ?? null,
      comparison: null,
      basis: hashOf([
        known?.measurement?.id ?? baseline?.siteVersionOf(keyOf(target)).snapshot?.id,
        known?.anchor?.id,
        this.context.site.compare,
      ]),
      supportedBy: [],
      attempts: 0,
      isAnchorOutdated: false,
      suspects: [],
    };
    if (!baseline || !this.siteVersion.snapshot) return page;
    if (source === 'rechecked') return asBefore(page);

    // The same page against the same past gets the same answer, so a regression keeps failing at no cost.
    const { judged } = measurement.id === last?.measurement?.id ? last : { judged: null };
    if (judged?.basis !== page.basis || !keepsVerdict) return this.#screen(target, page, baseline, known);
    const { comparison, supportedBy = [], attempts = 0 } = judged;
    if (!isFinal(judged)) return this.#screen(target, { ...page, attempts }, baseline, known);
    return {
      ...page,
      anchor: last?.anchor ?? page.anchor,
      base: last?.base ?? page.base,
      comparison,
      supportedBy,
      attempts,
    };
  }

  async #screen(
    target: Target,
    page: ScreenedPage,
    baseline: Baseline,
    known: ReturnType<Baseline['recordOf']>,
  ): Promise<ScreenedPage> {
    const { measurement } = page;
    const stored = known?.measurement ?? null;
    const siteVersion =
      (stored && measuredVersion(this.history, stored)) ?? baseline.siteVersionOf(keyOf(target));
    if (measurement.id === stored?.id || this.measurer.servesSameFiles(siteVersion, measurement, target))
      return asBefore(page);

    const existed = known !== undefined || servedAs(siteVersion.snapshot, target) === 'file';
    const old = existed ? await measureOldPage(this.measurer, target, siteVersion, stored) : null;
    if (!old || old.kind === 'missing') return { ...page, anchor: measurement, comparison: NEW_PAGE };
    if (old.kind === 'failed') return { ...page, comparison: notComparable(old.reason) };
    const before = old.measurement;
    const isAnchor = !known?.anchor || known.anchor.id === stored?.id;
    page.base = before;
    if (baseline.creep && isAnchor) page.anchor = before;
    page.isAnchorOutdated = old.target !== target;

    // Had the machine been busy when the stored samples were taken, they would hide a slowdown now.
    const isStale = before.takenAt < this.measurer.startedAt;
    const fresh = isStale
      ? await this.measurer.lab.samples(old.target, siteVersion, 1, false).catch(asBaselineFailure)
      : [];
    const all = {
      base: [...before.samples, ...fresh],
      candidate: await this.#samplesAs(old.target, target, page),
    };
    const caveat = caveatOf(old.target, target);
    const causes = findBreakage(all);
    if (causes.length > 0)
      return { ...page, comparison: { ...NEW_PAGE, result: 'regressed', causes, ...(caveat && { caveat }) } };

    const { compare } = this.context.site;
    const sides = await this.#onOneMachine(old.target, siteVersion, all);
    const suspectMetrics = screen(sides, target.profile, compare);
    const suspects: SuspectComparison[] = [
      {
        against: 'baseline',
        siteVersion,
        target: old.target,
        caveat,
        sides,
        thresholds: compare,
        suspectMetrics,
      },
      ...(baseline.creep && !isAnchor ? await this.#screenCreep(target, page) : []),
    ];
    return {
      ...page,
      comparison: { ...unchanged(sides), ...(caveat && { caveat }) },
      suspects: suspects.filter((suspected) => suspected.suspectMetrics.length > 0),
    };
  }

  /** The page's samples under the settings with which its old version could be loaded. */
  async #samplesAs(comparable: Target, target: Target, { measurement }: ScreenedPage): Promise<Sample[]> {
    return comparable === target
      ? measurement.samples
      : this.measurer.lab.samples(comparable, this.siteVersion, target.samples, false);
  }

  /** A quicker machine for the candidate would hide a slowdown, so the last load of the base must be from its machine. */
  async #onOneMachine(target: Target, base: SiteVersion, sides: Sides): Promise<Sides> {
    const isNear = ({ takenOn }: Sample): boolean => takenOn.machine === sides.candidate[0]?.takenOn.machine;
    if (sides.base.slice(-1).every(isNear)) return { ...sides, base: sides.base.filter(isNear) };
    const onePair = { tests: [], maxPairs: 1, timeLeftMs: Number.MAX_SAFE_INTEGER };
    return sidesOf(
      await this.measurer.lab.pairs(target, { base, candidate: this.siteVersion }, () => onePair),
    );
  }

  async #screenCreep(target: Target, page: ScreenedPage): Promise<SuspectComparison[]> {
    const siteVersion = measuredVersion(this.history, page.anchor);
    const old = siteVersion && (await measureOldPage(this.measurer, target, siteVersion, page.anchor));
    page.isAnchorOutdated ||= old?.kind !== 'measured' || old.target !== target;
    if (!siteVersion || old?.kind !== 'measured') return [];
    page.anchor = old.measurement;
    const sides = {
      base: old.measurement.samples,
      candidate: await this.#samplesAs(old.target, target, page),
    };
    const thresholds = creepThresholds(this.context.site.compare);
    const suspectMetrics = screen(sides, target.profile, thresholds, CREEP_SCREEN_SHARE).filter(
      (s) => s.direction === 'slower',
    );
    const caveat = caveatOf(old.target, target);
    return [
      { against: 'anchor', siteVersion, target: old.target, caveat, sides, thresholds, suspectMetrics },
    ];
  }
}

/** For a page whose timings cannot differ from the baseline's. */
function asBefore(page: ScreenedPage): ScreenedPage {
  const { measurement, anchor, base } = page;
  const comparison = unchanged({ base: measurement.samples, candidate: measurement.samples });
  return { ...page, anchor: anchor.id === base?.id ? measurement : anchor, comparison };
}

function isFinal({ comparison, attempts = 0 }: Judged): boolean {
  return comparison.result !== 'inconclusive' || isNotComparable(comparison) || attempts >= MOST_ATTEMPTS;
}

function notComparable(reason: string): Comparison {
  const message = `It could not be compared, as its baseline does not load: ${reason} Accept the run to compare from this version on.`;
  return { ...NEW_PAGE, result: 'inconclusive', caveat: { code: 'not-comparable', message } };
}

function caveatOf(comparable: Target, { settings }: Target): Notice | undefined {
  const dropped = (['waitFor', 'steps'] as const).filter((key) => comparable.settings[key] !== settings[key]);
  const names = dropped.map((key) => `"${key}"`).join(' and ');
  const message = `Its baseline does not load with today's ${names}, so both versions were compared without.`;
  return dropped.length > 0 ? { code: 'compared-without-wait', message } : undefined;
}
