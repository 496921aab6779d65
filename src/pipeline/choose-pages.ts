import { credentialsOf } from '../auth/credentials.js';
import { withTimeLimit } from '../deadline.js';
import { Failure, reasonOf } from '../errors.js';
import { readHostRules } from '../host/host-rules.js';
import { canonicalPagePath, pageUrl } from '../host/site-url.js';
import { unusedBudgets } from '../judge/budgets.js';
import type { Report } from '../judge/report.js';
import { discover, discoverLive, type Found } from '../pages/discover.js';
import { removedPages, selectPages, type Past } from '../pages/select.js';
import { keyOf, targetsOf, type Target } from '../pages/target.js';
import { listSome } from '../words.js';
import type { Edition } from './edition.js';
import type { Work } from './work.js';

const LIVE_DISCOVERY_MS = 60_000;
/** Each has about 35 series. */
const MOST_TARGETS = 20_000;

/** The pages to audit: those in the config, or else those that are found. What was left out goes into the report. */
export async function choosePages(
  work: Work,
  edition: Edition,
  past: Past,
  report: Report,
): Promise<Target[]> {
  const { rig, site } = work;
  const { url, snapshot } = edition;
  const rules = snapshot && (await readHostRules(snapshot, rig.blobs));
  if (rules?.ignored.length) {
    const message = `These host rules are not understood, and do not apply here: ${listSome(rules.ignored)}.`;
    report.warnings.push({ code: 'host-rule-ignored', message });
  }
  let pages = site.pages?.map((page) => ({ ...page, extra: false }));
  if (!pages) {
    const served = snapshot &&
      rules && { site: url, snapshot, rules, blobs: rig.blobs, spa: site.spa ?? false };
    const found = await (served ? discover(served, site.discovery.sitemaps) : findLive(work, edition));
    const { paths, extras, discovery, warnings } = await selectPages(found, site.discovery, rig.blobs, past);
    report.discovery = discovery;
    report.removedPages = snapshot ? removedPages(found, snapshot, past) : [];
    report.warnings.push(...warnings);
    pages = paths.map((path) => ({ path, extra: extras.has(path) }));
  }
  const all = pages.flatMap(({ extra, ...page }) =>
    targetsOf({ ...page, path: canonicalPagePath(page.path) }, site, rig.config.profiles).map((target) => ({
      ...target,
      extra,
    })),
  );
  const targets = [...new Map(all.map((target) => [keyOf(target), target])).values()];
  if (targets.length > MOST_TARGETS) {
    throw new Failure(
      'too-many-pages',
      `The pages times their profiles come to ${targets.length}, and the limit is ${MOST_TARGETS}. Audit fewer, or split the site.`,
    );
  }
  const addressed = targets.map(({ path, profile }) => ({
    path,
    profile: profile.name,
    url: pageUrl(url, path).href,
  }));
  if (report.scope !== 'partial') report.warnings.push(...unusedBudgets(site.budgets, addressed));
  return targets;
}

async function findLive({ rig, site, signal }: Work, { url }: Edition): Promise<Found> {
  const credentials = await credentialsOf(site.auth ?? [], url, rig.tokens, signal);
  const late = (): Error => new Error(`no answer in ${LIVE_DISCOVERY_MS / 1000} s`);
  try {
    return await withTimeLimit(signal, LIVE_DISCOVERY_MS, late, (child) =>
      discoverLive(url, credentials, child.signal),
    );
  } catch (error) {
    if (error instanceof Failure) throw error;
    throw new Failure(
      'source-unreachable',
      `${url.origin} cannot be reached (${reasonOf(error)}). Check "source.url".`,
    );
  }
}
