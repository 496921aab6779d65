import { Failure } from '../../runtime/errors.js';
import { forEachLimited } from '../../runtime/for-each-limited.js';
import { placeOf } from '../../model/report.js';
import { Pace } from './pace.js';
import type { AuditContext, Page } from './page.js';

/** Runs the steps of an audit on its pages. A page whose step fails gets an error, and takes no further step. */
export class PageWork {
  readonly errors = new Map<Page, unknown>();

  constructor(private readonly context: AuditContext) {}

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
    step: (page: Page, from: From) => Promise<To>,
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
      const result = await this.attempt(page, () => step(page, from));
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
