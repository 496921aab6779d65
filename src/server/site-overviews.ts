import type { Daemon } from '../daemon/daemon.js';
import { detailOf } from '../model/detail.js';
import { siteVitals } from '../model/rating.js';
import { keyOf } from '../model/report.js';
import { commitLinksOf } from './commit-links.js';
import { describeActive } from './lookup.js';
import type { SiteOverview } from './replies.js';

const TREND_RUNS = 20;
/** How many pages are tried for a screenshot. */
const THUMBNAIL_PAGES = 5;

/** Gives a function that describes every site. */
export function siteOverviews(daemon: Daemon): () => Promise<SiteOverview[]> {
  const { runs, baselines } = daemon.services.store;
  // An open UI asks at every step of a run, when parsing a large report would disturb the loads.
  const audits = new Map<string, SiteOverview['lastAudit']>();
  const lastAuditOf = (site: string): SiteOverview['lastAudit'] => {
    const id = runs.latest(site, { audited: true })?.id;
    if (id === undefined) return null;
    if (audits.get(site)?.id !== id) audits.set(site, summarizeAudit(daemon, site, id));
    return audits.get(site) ?? null;
  };
  return async () => {
    const { sites } = daemon.services.config;
    const prefixes = await Promise.all(sites.map(commitLinksOf));
    const unfinished = runs.unfinished();
    return sites.map(({ name, source }, index) => ({
      name,
      source: source.kind,
      commitUrlPrefix: prefixes[index] ?? null,
      reachable: daemon.isReachable(name),
      baselineRun: baselines.runOf(name) ?? null,
      lastRun: runs.summary(runs.latest(name)?.id) ?? null,
      lastAudit: lastAuditOf(name),
      active: unfinished.filter((run) => run.site === name).map((run) => describeActive(daemon, run)),
      trend: runs
        .history(name, '', TREND_RUNS)
        .map(({ id, verdict, slowestLcp }) => ({ id, verdict, slowestLcp })),
    }));
  };
}

function summarizeAudit(
  { services: { store } }: Daemon,
  site: string,
  id: number,
): SiteOverview['lastAudit'] {
  const { pages = [], snapshot = null } = store.runs.report(id) ?? {};
  const run = { snapshot, runOf: store.measurements.runFinder({ site, id }) };
  // The home page has the shortest path.
  const side = pages
    .filter(({ extra }) => !extra)
    .sort((a, b) => a.path.length - b.path.length)
    .slice(0, THUMBNAIL_PAGES)
    .map((page) => detailOf(page, store.measurements.ofPage(id, keyOf(page)), run).candidate)
    .find((one) => one?.screenshot);
  return {
    id,
    thumbnail: side?.screenshot?.hash ?? null,
    thumbnailFrom: side?.timingsFrom ?? null,
    vitals: siteVitals(pages),
  };
}
