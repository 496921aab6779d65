import type { Measurement } from '../../model/sample.js';
import type { SiteVersion } from '../../model/site-version.js';
import type { Target } from '../../pages/target.js';
import { Measurer } from '../measure/measurer.js';
import type { RunContext } from '../run-context.js';
import { type RunHistory, measuredVersion } from './baseline.js';
import { recheck } from './recheck.js';

type Offer = Measurement | null | undefined;

/** Gives a page its measurement: a stored one if the page's files are unchanged, and else a new one. */
export class Reuse {
  constructor(
    private readonly context: RunContext,
    private readonly measurer: Measurer,
    private readonly siteVersion: SiteVersion,
    private readonly history: RunHistory,
  ) {}

  async measure(
    target: Target,
    ofBaseline: Offer,
    ofLastRun: Offer,
  ): Promise<{ source: 'stored' | 'rechecked' | 'new'; measurement: Measurement }> {
    const { measurer, siteVersion } = this;
    const conditions = await measurer.conditionsOf(target);
    const [stored, latest] = [ofBaseline, ofLastRun].map((offer) =>
      this.#stillValid(offer, target, conditions),
    );
    const reusable = [stored, latest].find(
      (offer) => offer && measurer.servesSameFiles(siteVersion, offer, target),
    );
    if (reusable) return { source: 'stored', measurement: reusable };

    const snapshot = stored && measuredVersion(this.history, stored)?.snapshot;
    const renewed =
      snapshot && (await recheck(measurer, target, siteVersion, { measurement: stored, snapshot }));
    if (renewed) return { source: 'rechecked', measurement: renewed };
    return { source: 'new', measurement: await measurer.measure(target, siteVersion) };
  }

  /** The measurement, if it would hold for a page that has not changed. */
  #stillValid(offer: Offer, target: Target, conditions: string): Measurement | null {
    const isValid =
      offer?.conditions === conditions &&
      offer.samples.length === target.samples &&
      Date.now() - offer.takenAt < this.context.site.compare.reuseFor &&
      !offer.samples.some(({ live }) => live);
    return isValid ? offer : null;
  }
}
