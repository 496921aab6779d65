import type { Site } from '../config/site.js';
import { hashOf } from '../util/hash.js';
import { PROBE_MISSED } from '../model/comparison.js';
import { keyOf, pagesAndJourneys } from '../model/report.js';
import { headline } from '../model/text/headline.js';
import { announceEnd } from '../publish/outbound/announce.js';
import { countRun } from '../publish/prometheus/count-run.js';
import { findingsToBisect } from './bisect/bisect-findings.js';
import type { Draft } from './draft.js';
import type { StoreServices } from './services.js';
import { giveWay } from '../runtime/give-way.js';

const PAGES_AT_ONCE = 100;

/**
 * Stores the pages of a run that is about to be recorded, a few at a time, so that a large site does not block the
 * server. Nothing reads them until the run has ended. Returns the draft without them.
 */
export async function savePagesAhead({ store }: StoreServices, runId: number, draft: Draft): Promise<Draft> {
  const { records, report, snapshot } = draft;
  const reports = new Map(pagesAndJourneys(report).map((page) => [keyOf(page), page]));
  // The last ones are left to the transaction that ends the run.
  const rest = [...records];
  if (snapshot && rest.length > PAGES_AT_ONCE) store.snapshots.save(snapshot);
  while (rest.length > PAGES_AT_ONCE) {
    const some = rest.splice(0, PAGES_AT_ONCE);
    const own = some.flatMap(([page]) => reports.get(page) ?? []);
    store.db.transaction(() => store.measurements.save(runId, new Map(some), own));
    await giveWay();
  }
  return { ...draft, records: new Map(rest) };
}

/** Stores a run that has ended, with its baselines, counters and notifications, in one transaction. */
export function recordRun(
  { store, events, config }: StoreServices,
  { runId, site, bisects = false }: { runId: number; site: Site; bisects?: boolean },
  { report, snapshot, records, unlisted }: Omit<Draft, 'measurer'>,
  browserRestarts = 0,
): void {
  const { verdict, scope } = report;
  const pages = pagesAndJourneys(report);
  const state = report.error?.code === 'cancelled' ? 'cancelled' : 'finished';
  store.db.transaction(() => {
    if (snapshot) store.snapshots.save(snapshot);
    store.runs.end(runId, { state, report, configHash: hashOf(site) });
    store.measurements.save(runId, records, pages);
    if (records.size > 0 && scope !== 'partial') store.measurements.clearUnfinished(site.name);
    store.runs.attach(
      runId,
      pages.flatMap(({ evidence }) => [evidence?.screenshot, evidence?.html]),
    );
    if (state === 'finished' && scope === 'main') countRun(store.counters, report, browserRestarts);
    store.baselines.update(runId, report, unlisted);
    const missed = pages.filter(({ comparison }) => comparison?.caveat?.code === PROBE_MISSED.code);
    if (scope !== 'preview' && missed.length > 0)
      store.counters.add(
        site.name,
        'probeMisses',
        store.baselines.revertProbeMisses(site.name, missed.map(keyOf)),
      );
    announceEnd(store, config, report, { willBisect: bisects && findingsToBisect(site, report).length > 0 });
  });
  events.emit({ type: 'finished', runId, site: site.name, verdict, headline: headline(report) });
}
