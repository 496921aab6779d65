import { Failure, type Notice, toNotice } from '../../errors.js';
import { inTurns } from '../../for-each-limited.js';
import { needlessLoads } from '../../judge/needless-loads.js';
import { pageReport } from '../../judge/page-report.js';
import { type PageReport, keyOf } from '../../model/report.js';
import type { Sample } from '../../model/sample.js';
import { pageUrl } from '../../model/site-url.js';
import type { Edition } from '../../model/site-version.js';
import type { Target } from '../../pages/target.js';
import type { PageRecord, PageRecords } from '../../store/measurements.js';
import { LoadFailure } from '../measure/load-failure.js';
import type { Loader } from '../measure/measurer.js';
import type { Work } from '../run-context.js';
import type { Memory } from './baseline.js';
import { resolveDoubts, type PageState } from './confirm-suspects.js';
import { Examiner } from './screen-page.js';

export interface AuditRequest {
  loader: Loader;
  edition: Edition;
  targets: readonly Target[];
  memory: Memory;
}

export interface Audit {
  pages: PageReport[];
  records: PageRecords;
  warnings: Notice[];
}

/** Measures, compares and judges pages. One that fails is an error for that page alone. */
export async function auditPages(work: Work, request: AuditRequest): Promise<Audit> {
  const { loader, edition } = request;
  const states = await examineAll(work, request);
  await resolveDoubts(work, loader, edition, states);
  return {
    pages: states.map((state) => reportOf(state, work, edition)),
    records: new Map(states.map((state) => [keyOf(state.target), recordOf(state)])),
    warnings: needlessLoads(states.flatMap(loadedInVain)),
  };
}

async function examineAll(
  work: Work,
  { loader, edition, targets, memory }: AuditRequest,
): Promise<PageState[]> {
  const { journal, signal } = work;
  const examiner = new Examiner(work, loader, edition, memory);
  const states = targets.map((target): PageState => ({ target, examined: null, error: null }));
  const examine = (some: readonly PageState[], keepsVerdict: boolean): Promise<void> =>
    inTurns(some, loader.lab.width, async (state, done) => {
      journal.progress({ stage: 'audit', done, total: some.length, label: state.target.path });
      try {
        state.examined = await examiner.examine(state.target, keepsVerdict);
      } catch (error) {
        if (signal.aborted || (error instanceof Failure && error.code === 'browser-failed')) throw error;
        state.error = error;
      }
    });
  await examine(states, true);

  // A kept verdict that leaned on other pages holds only while they still fail as they did.
  const failing = new Set(
    states.flatMap(({ examined }) =>
      examined?.comparison?.result === 'regressed' ? examined.measurement.id : [],
    ),
  );
  await examine(
    states.filter(({ examined }) => examined?.supportedBy.some((id) => !failing.has(id))),
    false,
  );
  return states;
}

function reportOf({ target, examined, error }: PageState, { site }: Work, edition: Edition): PageReport {
  const { path, profile, extra } = target;
  const page = { path, profile: profile.name, url: pageUrl(edition.url, path).href };
  const marks = {
    ...(extra && { extra }),
    ...(error instanceof LoadFailure && { evidence: error.evidence }),
  };
  if (!examined || error) {
    const failed = {
      status: 'error' as const,
      samples: [],
      comparison: null,
      error: toNotice(error, 'load-failed'),
    };
    return { ...pageReport({ ...page, ...failed }, []), ...marks };
  }
  const { status, measurement, comparison } = examined;
  return {
    ...pageReport({ ...page, status, samples: measurement.samples, comparison, error: null }, site.budgets),
    ...marks,
  };
}

function recordOf({ examined, error }: PageState): PageRecord {
  if (!examined) return { measurement: null, anchor: null, base: null, judged: null };
  const { measurement, anchor, base, basis, comparison, supportedBy, attempts } = examined;
  const startsAfresh = examined.isAnchorOutdated && comparison?.result !== 'regressed';
  return {
    measurement,
    anchor: startsAfresh ? measurement : anchor,
    base: comparison?.against === 'anchor' ? anchor : base,
    judged: comparison && !error ? { basis, comparison, supportedBy, attempts } : null,
  };
}

function loadedInVain({ examined }: PageState): { base?: Sample; candidate?: Sample }[] {
  if (examined?.status !== 'measured' || examined.comparison?.result !== 'unchanged') return [];
  return [{ base: examined.base?.samples[0], candidate: examined.measurement.samples[0] }];
}
