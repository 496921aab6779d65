import { forEachLimited } from '../../runtime/for-each-limited.js';
import { conclude, provenBreakage } from '../../judge/conclude.js';
import { judge, needsOnlyPaints, nextToPair } from '../../judge/stats/judge.js';
import type { Comparison } from '../../model/comparison.js';
import type { Pair } from '../../model/sample.js';
import type { PagePair, PageVersion } from '../measure/lab.js';
import type { AuditContext } from './page.js';
import type { PageWork } from './page-work.js';
import type { PageSuspect } from './suspect.js';

/** A suspect with the pairs that it got, and what they show. */
export interface Paired {
  suspect: PageSuspect;
  comparison: Comparison;
}

/**
 * Loads the pairs that the judge asks for, until it wants no more or `deadline` has passed. The suspects that were
 * `decided` before share the run's false-alarm rate. A page whose loads fail is left out.
 */
export async function pairSuspects(
  { site, runLog, measurer: { lab } }: AuditContext,
  work: PageWork,
  given: readonly PageSuspect[],
  decided: readonly PageSuspect[],
  deadline: number,
): Promise<Paired[]> {
  const broken = new Set(given.filter((suspect) => provenBreakage(suspect).length > 0));
  const suspects = new Map(
    given.filter((suspect) => !broken.has(suspect)).map((suspect) => [suspect.versions, suspect]),
  );
  for (;;) {
    const isTimeUp = performance.now() >= deadline;
    const judgements = judge([...decided, ...suspects.values()], site.compare, { isTimeUp });
    for (const suspect of decided) judgements.delete(suspect);
    const wanted = nextToPair(judgements);
    if (wanted.length === 0 || isTimeUp) {
      return [...broken, ...judgements.keys()].map((suspect) => ({
        suspect,
        comparison: conclude(suspect, judgements.get(suspect)),
      }));
    }
    await forEachLimited(wanted.slice(0, lab.concurrency), lab.concurrency, async (suspect) => {
      const { page, path, versions, pairs } = suspect;
      const label = `comparing ${path}, pair ${pairs.length + 1}`;
      runLog.progress({
        stage: 'audit',
        done: judgements.size - wanted.length,
        total: judgements.size,
        label,
      });
      const pair = await work.attempt(page, () => lab.pair(versionsToLoad(suspect), pairs.length));
      if (pair) suspects.set(versions, { ...suspect, pairs: [...pairs, pair] });
      else suspects.delete(versions);
    });
  }
}

/** LCP is the largest paint, so a load that has one as large as its probe and all earlier loads had is taken to have it. */
function versionsToLoad(suspect: PageSuspect): PagePair {
  const { versions, pairs } = suspect;
  if (!needsOnlyPaints(suspect)) return versions;
  const untilLcp = (side: keyof Pair): PageVersion => {
    const sizes = pairs.map((pair) => pair[side].content?.lcpSize ?? 0);
    return { ...versions[side], untilLcpSize: Math.max(versions[side].probe?.lcpSize ?? 0, ...sizes) };
  };
  return { base: untilLcp('base'), candidate: untilLcp('candidate') };
}
