// `"auto"` walks the site as a visitor would: from the home page to each kind of page that it links to, and on from there.
import { readServed, type Served } from '../../host/snapshot/serve-snapshot.js';
import { nameOfWay } from '../../model/journey.js';
import { pagePathOf } from '../../model/site-url.js';
import { kindOf } from '../../pages/discover.js';
import { outlineOf } from '../../pages/outline.js';
import { templateByPath } from '../../pages/sample-pages.js';
import { isIncluded } from '../../pages/select.js';
import { fileOfPage } from '../../pages/served-as.js';
import { targetAt, type Target } from '../../pages/target.js';
import { totalsByKey } from '../../util/math.js';
import type { AuditContext } from './page.js';

/** For each profile. */
const MAX_JOURNEYS = 3;
/** Only so many of a page's links are looked at. */
const MAX_LINKS = 50;

/** A page's template; null for a path that is no page to go to. */
type TemplateOf = (path: string) => Promise<string | null>;

interface Way {
  from: string;
  to: string;
  /** The templates of both pages. The home page counts as one of its own. */
  kind: string;
}

/**
 * The journeys to add to `kept`, of which each has another pair of templates. All of the `pages` have one profile.
 * It loads at most two of them, with no throttling.
 */
export async function chooseJourneys(
  context: AuditContext,
  pages: readonly Target[],
  kept: readonly Target[],
): Promise<Target[]> {
  const { site, services } = context;
  const open = pages.filter(({ settings }) => settings.secretPath === undefined);
  const home = open.find(({ path }) => path === '/') ?? open[0];
  // On a live site, only the audited pages are gone to.
  if (!home || (!context.siteVersion.snapshot && open.length === 1)) return [];
  const profile = home.profile.name;
  const templateOf = await templatesOf(context, open);
  const inner: { path: string; template: string | null }[] = [];
  for (const { path } of open) if (path !== home.path) inner.push({ path, template: await templateOf(path) });
  const sizes = new Map(totalsByKey(inner.map(({ template }) => [template ?? '', 1])));
  const sizeOf = (template: string | null): number => sizes.get(template ?? '') ?? 0;
  const wayOf = async (from: string, to: string): Promise<Way> => ({
    from,
    to,
    kind: `${from === home.path ? 'home' : await templateOf(from)} ${await templateOf(to)}`,
  });
  const waysFrom = async (from: string): Promise<Way[]> => {
    const ways: [Way, number][] = [];
    for (const to of await linksOf(
      context,
      targetAt({ path: from, profile }, site, services.config.profiles),
    )) {
      const template = await templateOf(to);
      if (template !== null) ways.push([await wayOf(from, to), sizeOf(template)]);
    }
    return ways.sort(([, a], [, b]) => b - a).map(([way]) => way);
  };

  const [first, ...others] = await waysFrom(home.path);
  // On a phone, all of a home page's links may be in a closed menu.
  const [typical] = inner.sort((a, b) => sizeOf(b.template) - sizeOf(a.template));
  const second = first?.to ?? typical?.path;
  const [onward, ...further] = second ? (await waysFrom(second)).filter(({ to }) => to !== home.path) : [];
  const taken = new Set<string>();
  for (const { from = '', path } of kept) taken.add((await wayOf(from, path)).kind);
  return [first, onward, ...others, ...further]
    .flatMap((way) => (way && !taken.has(way.kind) && taken.add(way.kind) ? [way] : []))
    .slice(0, MAX_JOURNEYS - kept.length)
    .flatMap(
      ({ from, to }) =>
        targetAt({ path: to, profile, name: nameOfWay(from, to) }, site, services.config.profiles) ?? [],
    );
}

/** The pages that a page's visible links lead to. Those that the baseline has come first, since they can be compared. */
async function linksOf(
  { measurer, siteVersion, history }: AuditContext,
  page: Target | undefined,
): Promise<string[]> {
  if (!page) return [];
  const [links] = await measurer.linksOf([page], siteVersion);
  // The page's own audit reports why it does not load.
  const tappable = links && 'tappable' in links ? links.tappable : [];
  const before = history.baseline?.siteVersion.snapshot;
  const isNew = (path: string): number => Number(before && !fileOfPage(before, path)) || 0;
  const paths = new Set(tappable.flatMap((link) => pagePathOf(siteVersion.url, link) ?? []));
  return [...paths].slice(0, MAX_LINKS).sort((a, b) => isNew(a) - isNew(b));
}

/** A link of a live site could do anything, such as sign out, so there only the audited pages are gone to. */
export async function templatesOf(
  { site, siteVersion: { url, snapshot }, services: { blobs } }: AuditContext,
  pages: readonly Target[],
): Promise<TemplateOf> {
  const served: Served | null = snapshot && (await readServed({ site: url, snapshot, blobs }, site));
  return async (path) => {
    const isAudited = pages.some((page) => page.path === path);
    if (!served) return isAudited ? templateByPath(path) : null;
    const file = isAudited || isIncluded(site.discovery, path) ? await kindOf(served, path) : 'missing';
    return typeof file === 'string' ? null : (await outlineOf(blobs, file.blob)).blockingTemplate;
  };
}
