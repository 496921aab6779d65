// Journeys are audited with the pages, as targets of their own. This says which, and what becomes of those that `"auto"` chose.
import { LINK_GONE } from '../../model/journey.js';
import { isJourney, keyOf, type PageReport } from '../../model/report.js';
import { journeyTargetsOf, targetAt, type Target } from '../../pages/target.js';
import type { Notice } from '../../runtime/errors.js';
import { auditPages, type Audit } from './audit.js';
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
  if (site.journeys === 'auto') return auditWithChosen(context, pages);
  const journeys = site.journeys.flatMap((entry) => journeyTargetsOf(entry, site, services.config.profiles));
  return { ...(await auditPages(context, [...pages, ...journeys])), warnings: [] };
}

/**
 * The last run's journeys are kept. Others are chosen only for a profile that has none, or has just lost one. Where the
 * last run found none, only a run that times a page anyway looks again.
 */
async function auditWithChosen(
  context: AuditContext,
  pages: readonly Target[],
): Promise<Audit & { warnings: Notice[] }> {
  const { site, services, history } = context;
  const byProfile = (targets: readonly Target[], name: string): Target[] =>
    targets.filter(({ profile }) => profile.name === name);
  const profiles = [...new Set(pages.map(({ profile }) => profile.name))];
  const choose = async (names: readonly string[], kept: readonly Target[]): Promise<Target[]> => {
    const chosen: Target[] = [];
    for (const name of names)
      chosen.push(...(await chooseJourneys(context, byProfile(pages, name), byProfile(kept, name))));
    return chosen;
  };

  const foundNone = profiles.filter(
    (name) =>
      history.previousPages.some(({ profile }) => profile === name) &&
      history.previousJourneys?.every(({ profile }) => profile !== name),
  );
  const previous = (history.previousJourneys ?? [])
    .filter(({ profile }) => profiles.includes(profile))
    .flatMap((journey) => targetAt(journey, site, services.config.profiles) ?? []);
  const lost = await withoutPage(context, pages, previous);
  const kept = previous.filter((target) => !lost.has(target));
  const first = await choose(
    profiles.filter((name) => byProfile(previous, name).length === 0 && !foundNone.includes(name)),
    [],
  );
  const audit = await auditPages(context, [...pages, ...kept, ...first]);
  for (const target of kept) {
    const { error } = audit.pages.find((page) => keyOf(page) === keyOf(target)) ?? {};
    if (error?.code === LINK_GONE)
      lost.set(target, `${target.from} no longer shows a link to ${target.path}`);
  }

  const left = kept.filter((target) => !lost.has(target));
  const retried = audit.pages.some(({ status }) => status === 'measured') ? foundNone : [];
  const second = await choose(
    [...new Set([...lost.keys()].map(({ profile }) => profile.name)), ...retried],
    left,
  );
  const lostKeys = new Set([...lost.keys()].map(keyOf));
  const more = await auditPages(
    context,
    second.filter((target) => !lostKeys.has(keyOf(target))),
  );
  // The user did not ask for a journey that has never worked, so it must not turn the verdict into an error.
  const leftKeys = new Set(left.map(keyOf));
  const isDropped = (page: PageReport): boolean =>
    isJourney(page) && page.error !== null && !leftKeys.has(keyOf(page));
  const all = [...audit.pages, ...more.pages];
  const dropped = new Set(all.filter(isDropped).map(keyOf));
  const failed = all.filter((page) => isDropped(page) && !lostKeys.has(keyOf(page)));
  return {
    pages: all.filter((page) => !isDropped(page)),
    records: new Map([...audit.records, ...more.records].filter(([key]) => !dropped.has(key))),
    baseSizes: audit.baseSizes,
    warnings: [
      ...[...lost].map(([{ name, profile }, why]) => ({
        code: LINK_GONE,
        message: `The journey ${name} on ${profile.name} is no longer measured: ${why}.`,
      })),
      ...failed.map(({ name, profile, error }) => ({
        code: 'journey-skipped',
        message: `The journey ${name} on ${profile} was left out: ${error?.message}`,
      })),
      // A site of one page is expected to have none.
      ...(all.some(isJourney) || pages.length <= profiles.length ? [] : [NO_JOURNEYS]),
    ],
  };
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
