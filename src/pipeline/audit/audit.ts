import { Failure, type Notice, toNotice } from '../../errors.js';
import { forEachLimited } from '../../for-each-limited.js';
import { needlessLoads } from '../../judge/needless-loads.js';
import { pageReport } from '../../judge/page-report.js';
import { type PageReport, keyOf } from '../../model/report.js';
import type { Sample } from '../../model/sample.js';
import { pageUrl } from '../../model/site-url.js';
import type { SiteVersion } from '../../model/site-version.js';
import type { Target } from '../../pages/target.js';
import type { PageRecord, PageRecords } from '../../store/measurements.js';
import { LoadFailure } from '../measure/load-failure.js';
import type { Measurer } from '../measure/measurer.js';
import type { RunContext } from '../run-context.js';
import type { RunHistory } from './baseline.js';
import { confirmSuspects, type PageState } from './confirm-suspects.js';
import { Screener } from './screen-page.js';

export interface AuditRequest {
  measurer: Measurer;
  siteVersion: SiteVersion;
  targets: readonly Target[];
  history: RunHistory;
}

export interface Audit {
  pages: PageReport[];
  records: PageRecords;
  warnings: Notice[];
}

/** Measures, compares and judges pages. One that fails is an error for that page alone. */
export async function auditPages(context: RunContext, request: AuditRequest): Promise<Audit> {
  const { measurer, siteVersion } = request;
  const states = await screenAll(context, request);
  await confirmSuspects(context, measurer, siteVersion, states);
  return {
    pages: states.map((state) => reportOf(state, context, siteVersion)),
    records: new Map(states.map((state) => [keyOf(state.target), recordOf(state)])),
    warnings: needlessLoads(states.flatMap(loadedInVain)),
  };
}

async function screenAll(
  context: RunContext,
  { measurer, siteVersion, targets, history }: AuditRequest,
): Promise<PageState[]> {
  const { runLog, signal } = context;
  const screener = new Screener(context, measurer, siteVersion, history);
  const states = targets.map((target): PageState => ({ target, screened: null, error: null }));
  const screenPage = (some: readonly PageState[], keepsVerdict: boolean): Promise<void> =>
    forEachLimited(some, measurer.lab.width, async (state, done) => {
      runLog.progress({ stage: 'audit', done, total: some.length, label: state.target.path });
      try {
        state.screened = await screener.screenPage(state.target, keepsVerdict);
      } catch (error) {
        if (signal.aborted || (error instanceof Failure && error.code === 'browser-failed')) throw error;
        state.error = error;
      }
    });
  await screenPage(states, true);

  // A kept verdict that leaned on other pages holds only while they still fail as they did.
  const failing = new Set(
    states.flatMap(({ screened }) =>
      screened?.comparison?.result === 'regressed' ? screened.measurement.id : [],
    ),
  );
  await screenPage(
    states.filter(({ screened }) => screened?.supportedBy.some((id) => !failing.has(id))),
    false,
  );
  return states;
}

function reportOf(
  { target, screened, error }: PageState,
  { site }: RunContext,
  siteVersion: SiteVersion,
): PageReport {
  const { path, profile, extra } = target;
  const page = { path, profile: profile.name, url: pageUrl(siteVersion.url, path).href };
  const marks = {
    ...(extra && { extra }),
    ...(error instanceof LoadFailure && { evidence: error.evidence }),
  };
  if (!screened || error) {
    const failed = {
      status: 'error' as const,
      samples: [],
      comparison: null,
      error: toNotice(error, 'load-failed'),
    };
    return { ...pageReport({ ...page, ...failed }, []), ...marks };
  }
  const { status, measurement, comparison } = screened;
  return {
    ...pageReport({ ...page, status, samples: measurement.samples, comparison, error: null }, site.budgets),
    ...marks,
  };
}

function recordOf({ screened, error }: PageState): PageRecord {
  if (!screened) return { measurement: null, anchor: null, base: null, judged: null };
  const { measurement, anchor, base, basis, comparison, supportedBy, attempts } = screened;
  const startsAfresh = screened.isAnchorOutdated && comparison?.result !== 'regressed';
  return {
    measurement,
    anchor: startsAfresh ? measurement : anchor,
    base: comparison?.against === 'anchor' ? anchor : base,
    judged: comparison && !error ? { basis, comparison, supportedBy, attempts } : null,
  };
}

function loadedInVain({ screened }: PageState): { base?: Sample; candidate?: Sample }[] {
  if (screened?.status !== 'measured' || screened.comparison?.result !== 'unchanged') return [];
  return [{ base: screened.base?.samples[0], candidate: screened.measurement.samples[0] }];
}
