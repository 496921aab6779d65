// Journeys are audited with the pages, as targets of their own. This says which, and what becomes of those that `"auto"` chose.
import { LINK_GONE } from '../../model/journey.js';
import { isJourney, keyOf } from '../../model/report.js';
import { fileOfPage } from '../../pages/served-as.js';
import { journeyTargetsOf, targetAt, type Target } from '../../pages/target.js';
import type { Notice } from '../../runtime/errors.js';
import { auditPages } from './audit.js';
import type { Audit } from './page-results.js';
import { measuredVersion } from './baseline.js';
import { chooseJourneys, templatesOf } from './choose-journeys.js';
import type { AuditContext } from './page.js';

const NO_JOURNEYS = {
  code: 'no-journeys',
  message:
    'No journey was found: the pages that were tried show no link to another. List them in "journeys", or set that to [].',
};

export async function auditWithJourneys(
  context: AuditContext,
  pages: readonly Target[],
): Promise<Audit & { warnings: Notice[] }> {
  const { site, services } = context;
  if (site.journeys !== 'auto') {
    const listed = site.journeys.flatMap((entry) => journeyTargetsOf(entry, site, services.config.profiles));
    return { ...(await auditPages(context, [...pages, ...listed])), warnings: [] };
  }

  const sample = pages.filter(({ extra }) => !extra);
  const { kept, chosen, lost } = await autoJourneys(context, sample);
  const audit = await auditPages(context, [...pages, ...kept, ...chosen]);
  // The user did not ask for these, so one that has never worked or has lost its link does not make the verdict an error.
  const chosenKeys = new Set(chosen.map(keyOf));
  const dropped = audit.pages.filter(
    (page) =>
      page.error && (chosenKeys.has(keyOf(page)) || (isJourney(page) && page.error.code === LINK_GONE)),
  );
  const left = audit.pages.filter((page) => !dropped.includes(page));
  const gone = (name: string | undefined, profile: string, why: string): Notice => ({
    code: LINK_GONE,
    message: `The journey ${name} on ${profile} is no longer measured: ${why}.`,
  });
  const warnings = [
    ...[...lost].map(([{ name, profile }, why]) => gone(name, profile.name, why)),
    ...dropped.map(({ name, profile, from, path, error }) =>
      chosenKeys.has(keyOf({ name, profile, path }))
        ? {
            code: 'journey-skipped',
            message: `The journey ${name} on ${profile} was left out: ${error?.message}`,
          }
        : gone(name, profile, `${from} no longer shows a link to ${path}`),
    ),
  ];
  // A site of one page is expected to have none.
  const hasNone = kept.length + chosen.length === 0 && new Set(sample.map(({ path }) => path)).size > 1;
  const droppedKeys = new Set(dropped.map(keyOf));
  return {
    ...audit,
    pages: left,
    records: new Map([...audit.records].filter(([key]) => !droppedKeys.has(key))),
    warnings: hasNone ? [...warnings, NO_JOURNEYS] : warnings,
  };
}

/**
 * The last run's journeys are kept. Others are chosen for a profile that has lost one, and for one that has none,
 * unless the last run searched the same entry page.
 */
async function autoJourneys(
  context: AuditContext,
  pages: readonly Target[],
): Promise<{ kept: Target[]; chosen: Target[]; lost: Map<Target, string> }> {
  const { site, services, history } = context;
  const profiles = new Set(pages.map(({ profile }) => profile.name));
  const previous = (history.previousJourneys ?? [])
    .filter(({ profile }) => profiles.has(profile))
    .flatMap((journey) => targetAt(journey, site, services.config.profiles) ?? []);
  const lost = await withoutPage(context, pages, previous);
  const kept = previous.filter((target) => !lost.has(target));
  const chosen: Target[] = [];
  for (const name of profiles) {
    const own = (targets: Iterable<Target>): Target[] =>
      [...targets].filter(({ profile }) => profile.name === name);
    const hasLost = own(lost.keys()).length > 0 || history.hasLostJourney === true;
    if (hasLost || (own(kept).length === 0 && !wasSearched(context, own(pages))))
      chosen.push(...(await chooseJourneys(context, own(pages), own(kept))));
  }
  return { kept, chosen, lost };
}

/** Whether the last run looked for journeys when the first of these pages had HTML of today's size, so most likely the same links. */
function wasSearched({ history, siteVersion }: AuditContext, [first]: readonly Target[]): boolean {
  const { measurement } = (first && history.previousJourneys && history.previous.get(keyOf(first))) ?? {};
  const before = measurement && measuredVersion(history, measurement)?.snapshot;
  if (!first || !before || !siteVersion.snapshot) return false;
  return fileOfPage(before, first.path)?.size === fileOfPage(siteVersion.snapshot, first.path)?.size;
}

/** The journeys of which a page is gone or excluded, each with the reason. */
async function withoutPage(
  context: AuditContext,
  pages: readonly Target[],
  journeys: readonly Target[],
): Promise<Map<Target, string>> {
  const lost = new Map<Target, string>();
  if (journeys.length === 0) return lost;
  const templateOf = await templatesOf(context, pages);
  for (const journey of journeys) {
    for (const path of [journey.path, journey.from ?? ''])
      if ((await templateOf(path)) === null) lost.set(journey, `${path} is gone, or excluded`);
  }
  return lost;
}
