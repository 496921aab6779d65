import { abortable } from '../deadline.js';
import { Failure, toNotice } from '../errors.js';
import { pageReport } from '../judge/page-report.js';
import type { PageReport } from '../judge/report.js';
import { keyOf, type Target } from '../pages/target.js';
import type { PageRecord } from '../store/measurements.js';
import type { Edition, Loader } from './loader.js';
import type { Work } from './produce.js';

export interface Audit {
  browser: string;
  pages: PageReport[];
  records: Map<string, PageRecord>;
}

/** Measures and judges pages. One that fails is an error for that page alone. */
export async function auditPages(
  work: Work,
  loader: Loader,
  edition: Edition,
  targets: Target[],
): Promise<Audit> {
  const { rig, site, journal, signal } = work;
  const { version } = await abortable(rig.browser.info(), signal);
  const records = new Map<string, PageRecord>();
  const pages: PageReport[] = [];
  for (const [done, target] of targets.entries()) {
    journal.progress({ stage: 'audit', done, total: targets.length, label: target.path });
    const page = { path: target.path, profile: target.profile.name, comparison: null };
    try {
      const measurement = await loader.measure(target, edition);
      records.set(keyOf(target), { measurement });
      pages.push(
        pageReport({ ...page, status: 'measured', samples: measurement.samples, error: null }, site.budgets),
      );
    } catch (error) {
      if (signal.aborted || (error instanceof Failure && error.code === 'browser-failed')) throw error;
      records.set(keyOf(target), { measurement: null });
      pages.push(
        pageReport({ ...page, status: 'error', samples: [], error: toNotice(error, 'load-failed') }, []),
      );
    }
  }
  return { browser: version, pages, records };
}
