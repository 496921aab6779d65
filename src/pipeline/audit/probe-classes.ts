import { forEachLimited } from '../../runtime/for-each-limited.js';
import { lateFilesOf } from '../../host/fingerprint.js';
import { isEquivalent } from '../../judge/compare-probes.js';
import { sum } from '../../util/math.js';
import type { AuditContext, Outcome, Page } from './page.js';
import { NOT_PROBED, probePages, type Probed } from './probe-pages.js';
import type { Reusable } from './reuse.js';
import { slightChangeOf, type SlightChange } from './slight-changes.js';

export interface ProbedClasses {
  probes: Map<Page, Probed>;
  /** The pages that are equivalent without a probe of their own. */
  cleared: Map<Page, Outcome>;
}

/** Probes the changed pages. Of a class with the same slight change, one is probed, and the others only if it differs. */
export async function probeClasses(
  context: AuditContext,
  pages: ReadonlyMap<Page, Reusable>,
): Promise<ProbedClasses> {
  const slight = new Map<Page, SlightChange>();
  await forEachLimited([...pages], 1, async ([page, { measurement }]) => {
    const change = measurement ? null : await slightChangeOf(context, page);
    if (change) slight.set(page, change);
  });
  const firstOfClass = new Map<string | null, [Page, SlightChange]>();
  for (const [page, change] of [...slight].sort(([a], [b]) => scriptWorkOf(a) - scriptWorkOf(b))) {
    if (change.classKey === null || firstOfClass.has(change.classKey)) continue;
    firstOfClass.set(change.classKey, [page, change]);
    slight.delete(page);
  }
  const probeWhere = (isWanted: (page: Page) => boolean): Promise<Map<Page, Probed>> =>
    probePages(context, new Map([...pages].filter(([page]) => isWanted(page))));

  const probes = await probeWhere((page) => !slight.has(page));
  const confirmedBy = new Map(
    [...firstOfClass].flatMap(([classKey, [first, change]]) =>
      isAsExpected(probes.get(first), change) ? [[classKey, first.target.path]] : [],
    ),
  );
  const cleared = new Map<Page, Outcome>();
  for (const [page, { classKey, outcome }] of slight) {
    if (classKey === null) cleared.set(page, outcome);
    else if (confirmedBy.has(classKey))
      cleared.set(page, { ...outcome, probedInstead: confirmedBy.get(classKey) });
  }
  const others = await probeWhere((page) => slight.has(page) && !cleared.has(page));
  return { probes: new Map([...probes, ...others]), cleared };
}

/** Changed data may also add or drop requests, and the others' sizes would then be wrong. */
function isAsExpected({ probe, difference }: Probed = NOT_PROBED, { outcome }: SlightChange): boolean {
  if (!probe || !difference || !isEquivalent(difference)) return false;
  const [{ asked }, expected, late] = [
    probe.sample,
    outcome.measurement.dependencies.paths,
    lateFilesOf(outcome.measurement),
  ];
  return (
    asked.every((path) => expected.includes(path)) &&
    expected.every((path) => asked.includes(path) || late.get(path) === 'prefetch')
  );
}

/** The page that runs the least script is the quickest to probe, and added work stands out most on it. */
function scriptWorkOf({ old }: Page): number {
  return sum(Object.values(old?.timed?.probe?.blocks ?? {}));
}
