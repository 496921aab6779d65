import { poorMetrics, poorNewPage } from '../../judge/new-page.js';
import { outlineOf } from '../../pages/outline.js';
import { fileOfPage } from '../../pages/served-as.js';
import type { PageWork } from './page-work.js';
import type { AuditContext, Measured, Page } from './page.js';

/** Where no page like it has timings, as in CI, this many are timed. */
const PEERS_TO_TIME = 3;

/** The new outcomes of the new pages that have a poor vital, and of the peers that were timed for them. */
export async function judgeNewPages(
  context: AuditContext,
  work: PageWork,
  given: ReadonlyMap<Page, Measured>,
): Promise<Map<Page, Measured>> {
  const outcomes = new Map(
    [...given].filter(([page]) => !page.target.settings.journey && !work.errors.has(page)),
  );
  const poor = [...outcomes].filter(
    ([{ old }, { comparison, measurement }]) =>
      !old && comparison?.result === 'new' && poorMetrics(measurement.samples).length > 0,
  );
  const fill = async (pages: readonly [Page, Measured][]): Promise<void> => {
    const filled = await work.forEach(pages, (page, outcome) => withAllSamples(context, page, outcome));
    for (const [page, outcome] of filled) outcomes.set(page, outcome);
  };
  for (const [page, first] of poor) {
    const isTimed = ([, { measurement }]: [Page, Measured]): boolean => !measurement.isUntimed;
    const peers = await peersOf(context, page, outcomes);
    if (peers.length === 0) continue;
    await fill([[page, first], ...(peers.some(isTimed) ? [] : peers.slice(0, PEERS_TO_TIME))]);

    const outcome = outcomes.get(page) ?? first;
    const loads = new Map(
      peers.map(([peer]) => [peer.target.path, outcomes.get(peer)?.measurement.samples ?? []]),
    );
    const comparison = poorNewPage(
      outcome.measurement.samples,
      loads,
      page.target.profile,
      context.site.compare,
    );
    if (comparison) outcomes.set(page, { ...outcome, comparison });
  }
  return outcomes;
}

/** The baseline's pages with the same profile and template, or else all with that profile. */
async function peersOf(
  { siteVersion: { snapshot }, services }: AuditContext,
  { target }: Page,
  outcomes: ReadonlyMap<Page, Measured>,
): Promise<[Page, Measured][]> {
  const templateAt = async (path: string): Promise<string | null> => {
    const html = snapshot && fileOfPage(snapshot, path);
    return html && (await outlineOf(services.blobs, html)).blockingTemplate;
  };
  const all = [...outcomes].filter(([peer]) => peer.old && peer.target.profile.name === target.profile.name);
  const own = await templateAt(target.path);
  const templates = await Promise.all(all.map(([peer]) => templateAt(peer.target.path)));
  return templates.includes(own) ? all.filter((_, index) => templates[index] === own) : all;
}

async function withAllSamples(
  { measurer, siteVersion }: AuditContext,
  { target }: Page,
  outcome: Measured,
): Promise<Measured> {
  const version = { target, siteVersion, probe: outcome.probe };
  const { measurement } = outcome;
  if (!measurement.isUntimed && measurement.samples.length >= target.samples) return outcome;
  const more = await measurer.lab.samples(
    version,
    target.samples - outcome.loads.length,
    outcome.loads.length === 0,
  );
  const loads = [...outcome.loads, ...more];
  return { ...outcome, loads, measurement: await measurer.measurementOf(version, loads) };
}
