import { Failure, toNotice } from '../../errors.js';
import { forEachLimited } from '../../for-each-limited.js';
import { isEquivalent } from '../../judge/compare-probes.js';
import { pageReport } from '../../judge/page-report.js';
import { keyOf, type PageReport } from '../../model/report.js';
import type { Sample } from '../../model/sample.js';
import { pageUrl } from '../../model/site-url.js';
import type { Target } from '../../pages/target.js';
import type { PageRecord, PageRecords } from '../../store/measurements.js';
import { listSome, plural } from '../../words.js';
import { LoadFailure } from '../measure/load-failure.js';
import { confirmSuspects } from './confirm-suspects.js';
import { mayHaveCrept } from './creep.js';
import { settleEquivalent } from './equivalent.js';
import { startAudit, type AuditContext, type PageAudit } from './page-audit.js';
import { probePages } from './probe-pages.js';
import { needsAllSamples, reuseIdentical } from './reuse.js';
import { screenPage } from './screen-page.js';

export interface Audit {
  pages: PageReport[];
  records: PageRecords;
}

const NOT_TIMED = {
  code: 'not-timed',
  message: 'It does the same work as its baseline, and only the verdict was asked for, so it was not timed.',
};

/**
 * Judges pages by the cheapest step that settles each: identical files, an equivalent probe, or timed pairs.
 * A page that fails is an error for that page alone.
 */
export async function auditPages(context: AuditContext, targets: readonly Target[]): Promise<Audit> {
  const pages = await findIdentical(context, targets);
  const open = pages.filter(({ isSettled }) => !isSettled);
  await probePages(context, open);
  logDifferences(context, open);
  await eachPage(context, open, (page) => {
    const { old, probe, difference } = page;
    return old && probe && difference && isEquivalent(difference) && !mayHaveCrept(context, page)
      ? settleEquivalent(context, page, old, probe)
      : screenPage(context, page);
  });
  await confirmSuspects(context, open);
  await eachPage(context, open, (page) => completeSamples(context, page));
  return {
    pages: pages.map((page) => reportOf(context, page)),
    records: new Map(pages.map((page) => [keyOf(page.target), recordOf(page)])),
  };
}

async function findIdentical(context: AuditContext, targets: readonly Target[]): Promise<PageAudit[]> {
  const pages: PageAudit[] = [];
  const start = async (index: number, target: Target, keepsVerdict: boolean): Promise<void> =>
    reuseIdentical(context, (pages[index] = startAudit(context, target)), keepsVerdict);
  await forEachLimited([...targets.entries()], 1, ([index, target]) => start(index, target, true));

  // A reused verdict that relied on other pages' regressions is valid only while those pages still regress.
  const failing = new Set(
    pages
      .filter(({ comparison }) => comparison?.result === 'regressed')
      .map(({ measurement }) => measurement?.id),
  );
  for (const [index, { target, supportedBy }] of pages.entries())
    if (supportedBy.some((id) => !failing.has(id))) await start(index, target, false);
  return pages;
}

function logDifferences({ runLog }: AuditContext, pages: readonly PageAudit[]): void {
  const compared = pages.flatMap(({ target, difference }) => (difference ? [{ target, difference }] : []));
  const differing = compared.filter(({ difference }) => !isEquivalent(difference));
  if (compared.length > 0)
    runLog.info(
      `Probes: ${plural(compared.length - differing.length, 'page')} equivalent, ${differing.length} suspect`,
    );
  for (const { target, difference } of differing.slice(0, 20)) {
    const estimates = difference.suspectMetrics.map(
      ({ metric, direction, strength }) =>
        `${metric.toUpperCase()} may be ${direction} by ${strength.toFixed(1)} thresholds`,
    );
    runLog.info(
      `${target.path}: ${listSome([...estimates, ...difference.changes.map((what) => `${what} changed`)], 4)}`,
    );
  }
}

function eachPage(
  context: AuditContext,
  pages: readonly PageAudit[],
  step: (page: PageAudit) => Promise<void>,
): Promise<void> {
  const { runLog, signal, measurer } = context;
  return forEachLimited(pages, measurer.lab.concurrency, async (page, done) => {
    if (page.error) return;
    runLog.progress({ stage: 'audit', done, total: pages.length, label: page.target.path });
    try {
      await step(page);
    } catch (error) {
      if (signal.aborted || (error instanceof Failure && error.code === 'browser-failed')) throw error;
      page.error = error;
    }
  });
}

/** Tops a suspect up to its configured sample count, unless other pages of its group decided its result. */
async function completeSamples(context: AuditContext, page: PageAudit): Promise<void> {
  const { measurer, siteVersion, site } = context;
  const { target, probe, measurement } = page;
  if (!measurement || page.reusedBecause || measurement.samples.length >= target.samples) return;
  if ((page.isDecidedByGroup || site.verdictOnly) && !needsAllSamples(context, measurement, target)) return;
  const version = { target, siteVersion, probe };
  const more = await measurer.lab.samples(version, target.samples - measurement.samples.length, false);
  page.measurement = await measurer.withSamples(measurement, version, more);
}

function reportOf({ site, siteVersion }: AuditContext, page: PageAudit): PageReport {
  const { target, measurement, comparison, reusedBecause, error } = page;
  const { path, profile, extra } = target;
  const named = { path, profile: profile.name, url: pageUrl(siteVersion.url, path).href };
  const marks = {
    ...(extra && { extra }),
    ...(error instanceof LoadFailure && { evidence: error.evidence }),
  };
  if (!measurement || error) {
    const failed = {
      status: 'error' as const,
      samples: [],
      comparison: null,
      error: toNotice(error, 'load-failed'),
    };
    return { ...pageReport({ ...named, ...failed }, []), ...marks };
  }
  const status = reusedBecause ? 'reused' : 'measured';
  const report = pageReport(
    {
      ...named,
      status,
      samples: measurement.samples,
      baseSamples: baseSamplesOf(page),
      comparison,
      error: null,
    },
    site.budgets,
  );
  if (measurement.isUntimed) report.warnings.unshift(NOT_TIMED);
  const timedAt = measurement.isUntimed ? undefined : new Date(measurement.takenAt).toISOString();
  return { ...report, ...(reusedBecause && { reusedBecause, timedAt }), ...marks };
}

/** The baseline's sizes, which may be newer than its timings. They count only if they were taken as today's were. */
function baseSamplesOf({ old, base, measurement, comparison }: PageAudit): readonly Sample[] | undefined {
  if (!old || comparison?.result === 'new') return undefined;
  const current = [old.measurement, base].find((one) => one?.conditions === measurement?.conditions);
  return current?.samples ?? (old.timedProbe ? [old.timedProbe.sample] : undefined);
}

function recordOf(page: PageAudit): PageRecord {
  const { base, basis, comparison, supportedBy, attempts, since, creepCheck, error } = page;
  if (!page.measurement) return { measurement: null, anchor: null, base: null, judged: null };
  const measurement = { ...page.measurement, creepCheck };
  const anchor = (page.isNewAnchor && comparison?.result !== 'regressed' ? null : page.anchor) ?? measurement;
  return {
    measurement,
    anchor,
    base: comparison?.against === 'anchor' ? anchor : base,
    judged: comparison && !error ? { basis, comparison, supportedBy, attempts, since } : null,
  };
}
