import { Failure } from '../../runtime/errors.js';
import { forEachLimited } from '../../runtime/for-each-limited.js';
import { placeOf } from '../../model/report.js';
import { Pace } from './pace.js';
import type { AuditContext, Page } from './page.js';
import type { Probe, NotProbed } from '../../model/probe.js';
import type { PagePair, PageVersion } from '../measure/lab.js';
import type { Target } from '../../pages/target.js';
import type { Pair } from '../../model/sample.js';

type OfPage = { page: Page };

/**
 * Runs the steps of an audit on its pages. A page whose step fails gets an error, and takes no further step.
 * It keeps count of the time that goes to pages outside the sample.
 */
export class PageWork {
  readonly errors = new Map<Page, unknown>();

  #outsideMs = 0;

  constructor(private readonly context: AuditContext) {}

  /** Whether work on a page may begin. */
  hasTimeFor({ extra }: Target): boolean {
    return (
      !extra || (this.#outsideMs < this.context.site.discovery.timeLimit && !this.context.policy.isHurried())
    );
  }

  probe<T extends OfPage>(
    items: readonly T[],
    versionOf: (item: T) => PageVersion,
    pace: Pace,
  ): Promise<Map<T, Probe | NotProbed>> {
    return this.#probing(items, pace, (show) => this.context.measurer.lab.probes(items.map(versionOf), show));
  }

  sideBySide<T extends OfPage>(
    items: readonly T[],
    pairOf: (item: T) => PagePair,
    pace: Pace,
  ): Promise<Map<T, Pair | NotProbed>> {
    return this.#probing(items, pace, (show) =>
      this.context.measurer.lab.sideBySide(items.map(pairOf), show),
    );
  }

  async #probing<T extends OfPage, Result>(
    items: readonly T[],
    pace: Pace,
    load: (show: () => void) => Promise<(Result | NotProbed)[]>,
  ): Promise<Map<T, Result | NotProbed>> {
    if (items.length === 0) return new Map();
    const show = (): void => this.context.runLog.progress(pace.at('probing'));
    show();
    const share = items.filter(({ page }) => page.target.extra).length / items.length;
    const results = await this.#timed(share, () => load(show));
    return new Map(items.map((item, index) => [item, results[index] ?? { because: 'its probe was lost' }]));
  }

  /** `share` of the time goes to pages outside the sample. */
  async #timed<T>(share: number, work: () => Promise<T>): Promise<T> {
    const start = performance.now();
    return work().finally(() => (this.#outsideMs += (performance.now() - start) * share));
  }

  /** null if it fails. */
  async attempt<T>(page: Page, step: () => Promise<T>): Promise<T | null> {
    try {
      return await step();
    } catch (error) {
      if (this.context.signal.aborted || (error instanceof Failure && error.code === 'browser-failed'))
        throw error;
      this.errors.set(page, error);
      return null;
    }
  }

  async forEach<From, To>(
    pages: Iterable<readonly [Page, From]>,
    step: (page: Page, from: From) => Promise<To | null>,
    onResult?: (page: Page, result: To, pace: Pace) => void,
  ): Promise<Map<Page, To>> {
    const { measurer, runLog } = this.context;
    const [items, results] = [[...pages].filter(([page]) => !this.errors.has(page)), new Map<Page, To>()];
    const pace = new Pace(items.length);
    // A fleet starts many pages at once, so progress is also shown whenever one ends.
    const underWay = new Set<Page>();
    const showOldest = (): void => {
      const [oldest] = underWay;
      if (oldest) runLog.progress(pace.at(placeOf(oldest.target)));
    };
    await forEachLimited(items, measurer.lab.concurrency, async ([page, from]) => {
      underWay.add(page);
      showOldest();
      const share = Number(page.target.extra === true) / Math.min(items.length, measurer.lab.concurrency);
      const result = await this.#timed(share, () => this.attempt(page, () => step(page, from)));
      pace.done++;
      underWay.delete(page);
      showOldest();
      if (!result) return;
      results.set(page, result);
      onResult?.(page, result, pace);
    });
    return results;
  }
}
