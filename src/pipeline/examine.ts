import type { Snapshot } from '../build/snapshot.js';
import { hashOf } from '../hash.js';
import { findBreakage } from '../judge/breakage.js';
import { NEW_PAGE, type Comparison } from '../judge/comparison.js';
import type { PageReport } from '../judge/report.js';
import type { Measurement, Sample } from '../judge/sample.js';
import { screen, sidesOf, unchanged, type Sides, type Suspicion } from '../judge/screen.js';
import { creepThresholds, type Thresholds } from '../judge/threshold.js';
import { servedAs } from '../pages/served-as.js';
import { keyOf, type Target } from '../pages/target.js';
import type { PageRecord, PageRecords } from '../store/measurements.js';
import type { Edition } from './edition.js';
import { asBaselineFailure, LoadFailure } from './load-failure.js';
import type { Loader } from './loader.js';
import { recheck } from './recheck.js';
import type { Work } from './work.js';

/** What a run is compared with. */
export interface Baseline {
  runId: number | null;
  edition: Edition;
  records: PageRecords;
  /** Whether small changes are added up since each page's anchor. */
  creep: boolean;
}

/** What earlier runs can tell this one. */
export interface Memory {
  baseline: Baseline | null;
  /** Of the run before this one, which may have failed. */
  previous: PageRecords;
  previousPages: readonly PageReport[];
  snapshot: (id: string) => Snapshot | undefined;
}

export const NO_MEMORY: Memory = {
  baseline: null,
  previous: new Map(),
  previousPages: [],
  snapshot: () => undefined,
};

/** An older edition that the page seems to differ from. */
export interface Doubt {
  against: Comparison['against'];
  edition: Edition;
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
  doubts: Doubt[];
}

// Creep is looked for again with every change, so a near miss costs little, and a needless look costs every time.
const CREEP_SCREEN_SHARE = 0.75;

/** Measures a page unless nothing that it depends on has changed, and screens it against its past. */
export class Examiner {
  constructor(
    private readonly work: Work,
    private readonly loader: Loader,
    private readonly edition: Edition,
    private readonly memory: Memory,
  ) {}

  async examine(target: Target): Promise<Examined> {
    const { baseline, previous } = this.memory;
    const [known, last] = [baseline?.records.get(keyOf(target)), previous.get(keyOf(target))];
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
        baseline?.edition.snapshot?.id,
        known?.measurement?.id,
        known?.anchor?.id,
        this.work.site.compare,
      ]),
      doubts: [],
    };
    if (!baseline || !this.edition.snapshot) return page;
    if (renewed) return asBefore(page);

    // The same page against the same past gets the same answer, so a regression keeps failing at no cost.
    const { judged } = measurement.id === last?.measurement?.id ? last : { judged: null };
    if (judged?.basis === page.basis && judged.comparison.result !== 'inconclusive') {
      return {
        ...page,
        anchor: last?.anchor ?? page.anchor,
        base: last?.base ?? page.base,
        comparison: judged.comparison,
      };
    }
    return this.#screen(target, page, baseline, known);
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
    known: PageRecord | undefined,
  ): Promise<Examined> {
    const { measurement, anchor } = page;
    const candidate = measurement.samples;
    const stored = known?.measurement ?? null;
    const edition = (stored && this.#editionOf(stored)) ?? baseline.edition;
    if (measurement.id === stored?.id || this.loader.givesTheSame(edition, measurement, target))
      return asBefore(page);

    const before =
      stored || servedAs(edition.snapshot, target) === 'file'
        ? await this.#measured(target, edition, stored)
        : null;
    if (!before) return { ...page, anchor: measurement, comparison: NEW_PAGE };
    page.base = before;

    // Had the machine been busy when the stored samples were taken, they would hide a slowdown now.
    const isStale = before.takenAt < this.loader.startedAt;
    const fresh = isStale
      ? await this.loader.lab.samples(target, edition, 1, false).catch(asBaselineFailure)
      : [];
    const all = { base: [...before.samples, ...fresh], candidate };
    const causes = findBreakage(all);
    if (causes.length > 0) return { ...page, comparison: { ...NEW_PAGE, result: 'regressed', causes } };

    const { compare } = this.work.site;
    const sides = await this.#onOneMachine(target, edition, all);
    const suspicions = screen(sides, target.profile, compare);
    const doubts: Doubt[] = [
      { against: 'baseline', edition, sides, thresholds: compare, suspicions },
      ...(anchor.id === stored?.id || anchor.id === measurement.id
        ? []
        : await this.#creepDoubt(target, page)),
    ];
    return {
      ...page,
      comparison: unchanged(sides),
      doubts: doubts.filter((doubt) => doubt.suspicions.length > 0),
    };
  }

  /** A quicker machine for the candidate would hide a slowdown, so the last load of the base must be from its machine. */
  async #onOneMachine(target: Target, base: Edition, sides: Sides): Promise<Sides> {
    const isNear = ({ takenOn }: Sample): boolean => takenOn.machine === sides.candidate[0]?.takenOn.machine;
    if (sides.base.slice(-1).every(isNear)) return { ...sides, base: sides.base.filter(isNear) };
    const onePair = { questions: [], maxPairs: 1, timeLeftMs: Number.MAX_SAFE_INTEGER };
    return sidesOf(await this.loader.lab.pairs(target, { base, candidate: this.edition }, () => onePair));
  }

  async #creepDoubt(target: Target, { anchor, measurement }: Examined): Promise<Doubt[]> {
    const edition = this.#editionOf(anchor);
    if (!edition) return [];
    const sides = {
      base: (await this.#measured(target, edition, anchor))?.samples ?? [],
      candidate: measurement.samples,
    };
    const thresholds = creepThresholds(this.work.site.compare);
    const suspicions = screen(sides, target.profile, thresholds, CREEP_SCREEN_SHARE);
    return [
      {
        against: 'anchor',
        edition,
        sides,
        thresholds,
        suspicions: suspicions.filter((s) => s.direction === 'slower'),
      },
    ];
  }

  /** A measurement of an older edition under today's conditions; null if its page cannot be loaded. */
  async #measured(target: Target, edition: Edition, stored: Measurement | null): Promise<Measurement | null> {
    if (stored?.conditions === (await this.loader.conditionsOf(target))) return stored;
    // That the old page was broken makes this one new. That we cannot load it must not pass for that.
    return this.loader
      .measure(target, edition)
      .catch((error: unknown) => (error instanceof LoadFailure ? null : asBaselineFailure(error)));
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
