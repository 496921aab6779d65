import { snapshotOf } from '../../build/snapshot.js';
import { carryOver, isLate } from '../../judge/late-files.js';
import type { Measurement } from '../../model/sample.js';
import type { SiteVersion } from '../../model/site-version.js';
import type { Blob, Snapshot } from '../../model/snapshot.js';
import type { Target } from '../../pages/target.js';
import type { Measurer } from '../measure/measurer.js';

/** A measurement, and the snapshot that it was taken of. */
export interface Stored {
  measurement: Measurement;
  snapshot: Snapshot;
}

/**
 * Renews a measurement with one load, if all that changed for the page are files that it asks for once its metrics
 * are final, such as a search index. null if the page has to be measured and compared in full.
 */
export async function recheck(
  measurer: Measurer,
  target: Target,
  siteVersion: SiteVersion,
  stored: Stored,
): Promise<Measurement | null> {
  const { samples, dependencies, takenAt } = stored.measurement;
  const files = siteVersion.snapshot?.files;
  // Steps come after the load, and may use any of its files.
  if (!files || target.settings.steps.length > 0) return null;

  const changed = dependencies.paths.flatMap((name) => {
    const [was, now] = [stored.snapshot.files.get(name), files.get(name)];
    const isLateChange =
      was && now && was.hash !== now.hash && samples.every((sample) => isLate(sample, was.hash));
    return isLateChange ? [{ name, was, now }] : [];
  });
  if (changed.length === 0) return null;
  const undone = new Map([...files, ...changed.map(({ name, was }): [string, Blob] => [name, was])]);
  if (
    !measurer.servesSameFiles(
      { ...siteVersion, snapshot: snapshotOf([...undone]) },
      stored.measurement,
      target,
    )
  )
    return null;

  const [fresh] = await measurer.lab.samples(target, siteVersion, 1, true);
  const carried = fresh && carryOver(samples, fresh, changed);
  // It is as old as its oldest sample, so that `reuseFor` still ends it.
  return carried ? { ...(await measurer.measurementOf(target, siteVersion, carried)), takenAt } : null;
}
