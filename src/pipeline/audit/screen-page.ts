import type { Notice } from '../../errors.js';
import { hashOf } from '../../hash.js';
import { findBreakage } from '../../judge/causes/breakage.js';
import { screen, unchanged, type Suspicion } from '../../judge/screen.js';
import { creepThresholds, type Thresholds } from '../../judge/threshold.js';
import { isNotComparable, NEW_PAGE, type Comparison } from '../../model/comparison.js';
import { keyOf } from '../../model/report.js';
import { sidesOf, type Sides, type Measurement, type Sample } from '../../model/sample.js';
import type { Edition } from '../../model/site-version.js';
import { servedAs } from '../../pages/served-as.js';
import type { Target } from '../../pages/target.js';
import type { Judged } from '../../store/measurements.js';
import { asBaselineFailure } from '../measure/load-failure.js';
import type { Loader } from '../measure/measurer.js';
import type { Work } from '../run-context.js';
import type { Baseline, Memory } from './baseline.js';
import { measureOldPage } from './old-page.js';
import { recheck } from './recheck.js';

/** An older edition that the page seems to differ from. */
export interface Doubt {
  against: Comparison['against'];
  edition: Edition;
  /** How both sides are loaded, and why if that is not as the page is. */
  target: Target;
  caveat: Notice | undefined;
  sides: Sides;
  thresholds: Thresholds;
  suspicions: Suspicion[];
}

/** A page after screening. Its comparison stands unless a doubt is confirmed. */
export interface Examined {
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
  doubts: Doubt[];
}

// Creep is looked for again with every change, so a near miss costs little, and a needless look costs every time.
const CREEP_SCREEN_SHARE = 0.75;

/** An inconclusive page is loaded in pairs by this many runs, and then stays as it is until something changes. */
const MOST_ATTEMPTS = 3;

/** Measures a page unless nothing that it depends on has changed, and screens it against its past. */
export class Examiner {
  constructor(
    private readonly work: Work,
    private readonly loader: Loader,
    private readonly edition: Edition,
    private readonly memory: Memory,
  ) {}

  /** With `keepsVerdict`, the last run's verdict on the same measurement stands. */
  async examine(target: Target, keepsVerdict: boolean): Promise<Examined> {
    const { baseline, previous } = this.memory;
    const [known, last] = [baseline?.recordOf(keyOf(target)), previous.get(keyOf(target))];
    const conditions = await this.loader.conditionsOf(target);
    const [stored, latest] = [known, last].map((record) =>
      this.#stillValid(record?.measurement, target, conditions),
    );
    const reusable = [stored, latest].find(
      (offer) => offer && this.loader.givesTheSame(this.edition, offer, target),
    );
    const renewed = !reusable && stored ? await this.#recheck(target, stored) : null;
    const measurement = reusable ?? renewed ?? (await this.loader.measure(target, this.edition));
    const page: Examined = {
      status: reusable ? 'reused' : 'measured',
      measurement,
      anchor: (baseline?.creep && known?.anchor) || measurement,
      base: known?.measurement ?? null,
      comparison: null,
      basis: hashOf([
        known?.measurement?.id ?? baseline?.editionOf(keyOf(target)).snapshot?.id,
        known?.anchor?.id,
        this.work.site.compare,
      ]),
      supportedBy: [],
      attempts: 0,
      isAnchorOutdated: false,
      doubts: [],
    };
    if (!baseline || !this.edition.snapshot) return page;
    if (renewed) return asBefore(page);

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

  /** The measurement, if it would hold for a page that has not changed. */
  #stillValid(offer: Measurement | null | undefined, target: Target, conditions: string): Measurement | null {
    const isValid =
      offer?.conditions === conditions &&
      offer.samples.length === target.samples &&
      Date.now() - offer.takenAt < this.work.site.compare.reuseFor &&
      !offer.samples.some(({ live }) => live);
    return isValid ? offer : null;
  }

  async #recheck(target: Target, measurement: Measurement): Promise<Measurement | null> {
    const snapshot = this.#editionOf(measurement)?.snapshot;
    return snapshot ? recheck(this.loader, target, this.edition, { measurement, snapshot }) : null;
  }

  async #screen(
    target: Target,
    page: Examined,
    baseline: Baseline,
    known: ReturnType<Baseline['recordOf']>,
  ): Promise<Examined> {
    const { measurement } = page;
    const stored = known?.measurement ?? null;
    const edition = (stored && this.#editionOf(stored)) ?? baseline.editionOf(keyOf(target));
    if (measurement.id === stored?.id || this.loader.givesTheSame(edition, measurement, target))
      return asBefore(page);

    const existed = known !== undefined || servedAs(edition.snapshot, target) === 'file';
    const old = existed ? await measureOldPage(this.loader, target, edition, stored) : null;
    if (!old || old.kind === 'missing') return { ...page, anchor: measurement, comparison: NEW_PAGE };
    if (old.kind === 'failed') return { ...page, comparison: notComparable(old.reason) };
    const before = old.measurement;
    const isAnchor = !known?.anchor || known.anchor.id === stored?.id;
    page.base = before;
    if (baseline.creep && isAnchor) page.anchor = before;
    page.isAnchorOutdated = old.target !== target;

    // Had the machine been busy when the stored samples were taken, they would hide a slowdown now.
    const isStale = before.takenAt < this.loader.startedAt;
    const fresh = isStale
      ? await this.loader.lab.samples(old.target, edition, 1, false).catch(asBaselineFailure)
      : [];
    const all = {
      base: [...before.samples, ...fresh],
      candidate: await this.#samplesAs(old.target, target, page),
    };
    const caveat = caveatOf(old.target, target);
    const causes = findBreakage(all);
    if (causes.length > 0)
      return { ...page, comparison: { ...NEW_PAGE, result: 'regressed', causes, ...(caveat && { caveat }) } };

    const { compare } = this.work.site;
    const sides = await this.#onOneMachine(old.target, edition, all);
    const suspicions = screen(sides, target.profile, compare);
    const doubts: Doubt[] = [
      { against: 'baseline', edition, target: old.target, caveat, sides, thresholds: compare, suspicions },
      ...(baseline.creep && !isAnchor ? await this.#creepDoubt(target, page) : []),
    ];
    return {
      ...page,
      comparison: { ...unchanged(sides), ...(caveat && { caveat }) },
      doubts: doubts.filter((doubt) => doubt.suspicions.length > 0),
    };
  }

  /** The page's samples under the settings with which its old version could be loaded. */
  async #samplesAs(comparable: Target, target: Target, { measurement }: Examined): Promise<Sample[]> {
    return comparable === target
      ? measurement.samples
      : this.loader.lab.samples(comparable, this.edition, target.samples, false);
  }

  /** A quicker machine for the candidate would hide a slowdown, so the last load of the base must be from its machine. */
  async #onOneMachine(target: Target, base: Edition, sides: Sides): Promise<Sides> {
    const isNear = ({ takenOn }: Sample): boolean => takenOn.machine === sides.candidate[0]?.takenOn.machine;
    if (sides.base.slice(-1).every(isNear)) return { ...sides, base: sides.base.filter(isNear) };
    const onePair = { questions: [], maxPairs: 1, timeLeftMs: Number.MAX_SAFE_INTEGER };
    return sidesOf(await this.loader.lab.pairs(target, { base, candidate: this.edition }, () => onePair));
  }

  async #creepDoubt(target: Target, page: Examined): Promise<Doubt[]> {
    const edition = this.#editionOf(page.anchor);
    const old = edition && (await measureOldPage(this.loader, target, edition, page.anchor));
    page.isAnchorOutdated ||= old?.kind !== 'measured' || old.target !== target;
    if (!edition || old?.kind !== 'measured') return [];
    page.anchor = old.measurement;
    const sides = {
      base: old.measurement.samples,
      candidate: await this.#samplesAs(old.target, target, page),
    };
    const thresholds = creepThresholds(this.work.site.compare);
    const suspicions = screen(sides, target.profile, thresholds, CREEP_SCREEN_SHARE).filter(
      (s) => s.direction === 'slower',
    );
    const caveat = caveatOf(old.target, target);
    return [{ against: 'anchor', edition, target: old.target, caveat, sides, thresholds, suspicions }];
  }

  #editionOf({ snapshotId, url, commit }: Measurement): Edition | null {
    const snapshot = snapshotId === null ? undefined : this.memory.snapshot(snapshotId);
    return snapshot ? { url, snapshot, commit } : null;
  }
}

/** For a page whose timings cannot differ from the baseline's. */
function asBefore(page: Examined): Examined {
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
