import type { Site } from '../config/site.js';
import type { Measurement } from '../model/measurement.js';
import { idOfKey, keyOf } from '../model/report.js';
import { targetAt } from '../pages/target.js';
import { auditPages } from './audit/audit.js';
import { baselineAt, measuredVersion, NO_HISTORY } from './audit/baseline.js';
import { policyOf } from './audit/policy.js';
import { Measurer } from './measure/measurer.js';
import { RunLog } from './run-log.js';
import type { StoreServices } from './services.js';

export type RetimeOutcome = 'timed' | 'regressed' | 'undecided';

/**
 * Times a page whose baseline has reused timings or too few samples, and compares it with the version that was last timed and with its anchor.
 * The caller holds the work lock.
 */
export async function retimePage(
  services: StoreServices,
  site: Site,
  page: string,
  signal: AbortSignal,
): Promise<RetimeOutcome> {
  const { store, config } = services;
  const target = targetAt(idOfKey(page), site, config.profiles);
  const { measurement: current, anchor = null } = store.measurements.ofBaseline(site.name, page) ?? {};
  const history = { ...NO_HISTORY, snapshot: (id: string) => store.snapshots.load(id) };
  const timed: Measurement | null | undefined = current?.timed ?? current;
  const [siteVersion, timedVersion] = [current, timed].map(
    (measurement) => measurement && measuredVersion(history, measurement),
  );
  if (!target || !current || !timed || !siteVersion || !timedVersion) return 'undecided';

  const runLog = new RunLog(services, { runId: null, site: site.name });
  const context = { services, site: { ...site, compare: { ...site.compare, reuseFor: 0 } }, runLog, signal };
  const measurer = new Measurer(context);
  const baseline = baselineAt(timedVersion, new Map([[keyOf(target), { measurement: timed, anchor }]]));
  const { pages, records } = await auditPages(
    {
      ...context,
      measurer,
      siteVersion,
      policy: policyOf(site, 'retime'),
      history: { ...history, baseline: { ...baseline, creep: true } },
    },
    [{ ...target, isAuto: false }],
  ).finally(() => {
    runLog.flush();
    store.counters.add(site.name, 'loads', measurer.lab.loads);
  });

  const [result, measurement] = [pages[0]?.comparison?.result, records.get(page)?.measurement];
  if (!measurement || result === undefined || result === 'inconclusive') return 'undecided';
  return store.db.transaction(() => {
    // An accept may have moved the baseline meanwhile.
    if (store.measurements.ofBaseline(site.name, page)?.measurement?.id !== current.id) return 'undecided';
    if (result === 'regressed') {
      store.counters.add(site.name, 'probeMisses', store.baselines.revertProbeMisses(site.name, [page]));
      return 'regressed';
    }
    const id = store.measurements.saveOnce(measurement);
    store.baselines.replaceTimings(site.name, page, id);
    return 'timed';
  });
}
