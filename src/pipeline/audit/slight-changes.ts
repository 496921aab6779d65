// An edit to one page reaches many others: they prefetch its script, fetch a search index, or show the build's time.
// Their markup, styles and code are as they were, so they are not each probed.
import { hashOf } from '../../util/hash.js';
import { compressionOf, sentSize } from '../../host/compression.js';
import { hasOtherChoices, lateFilesOf } from '../../host/fingerprint.js';
import type { FileChanges } from '../../host/renames.js';
import { resolvePath } from '../../host/resolve.js';
import { readServed } from '../../host/serve-snapshot.js';
import { LONGEST_EDIT } from '../../host/slight-edits.js';
import type { Measurement } from '../../model/measurement.js';
import type { Resource, Sample } from '../../model/sample.js';
import { displayUrl, escapeFilePath, filePathOfUrl, pageUrl } from '../../model/site-url.js';
import type { Blob, Snapshot } from '../../model/snapshot.js';
import { outlineOf } from '../../pages/outline.js';
import { fileOfPage } from '../../pages/served-as.js';
import type { AuditContext, Outcome, Page } from './page.js';
import { obstacleOf } from './probe-pages.js';
import { failsOnKeptTimings, sameAsBaseline, stillHolds } from './reuse.js';

/** A page of which only late prefetches, late data, slight edits and files that it did not ask for have changed. */
export interface SlightChange {
  /** Equal for pages with the same template, data and slight edits. null where only prefetches changed, which never run. */
  classKey: string | null;
  /** What it gets if it does the same work: its stored timings, with today's files. */
  outcome: Outcome;
}

export async function slightChangeOf(context: AuditContext, page: Page): Promise<SlightChange | null> {
  const { measurer, siteVersion, services } = context;
  const { target, old } = page;
  const { measurement: stored, timed } = old ?? {};
  if (!old || !stored || !timed || old.regression || obstacleOf(context, page)) return null;
  const [before, after, { dependencies }] = [old.siteVersion.snapshot, siteVersion.snapshot, stored];
  if (!after || before?.id !== stored.snapshotId || dependencies.reach === 'all') return null;
  const html = fileOfPage(after, target.path);
  if (!html || !(await stillHolds(context, timed, target))) return null;
  const paths = [...new Set([...dependencies.paths, ...(stored.probe?.sample.asked ?? [])])];
  const changes = await measurer.changesBetween(old.siteVersion, siteVersion, paths, target);
  const late = lateFilesOf(stored);
  if (!changes?.changed.every((path) => late.has(path) && changes.renamed.has(path))) return null;

  const samples = await withTodaysNames(context, page, [before, after], stored, changes);
  if (!samples) return null;
  const { takenAt, wanted, isUntimed } = timed;
  const measurement = {
    ...(await measurer.measurementOf({ target, siteVersion }, samples)),
    takenAt,
    wanted,
    isUntimed,
    timed,
  };
  if (failsOnKeptTimings(context, measurement, target)) return null;
  const toTry = [
    ...changes.changed.map((path) => ({ path, edit: `${path} from ${before.files.get(path)?.hash}` })),
    ...changes.slightEdits,
  ].flatMap(({ path, edit }) => (late.get(path) === 'prefetch' ? [] : edit));
  // A journey has no class to share a probe with. The probes of its pages try the same slight edits.
  const growthOf = (path: string): number =>
    (fileOfPage(after, changes.renamed.get(path) ?? path)?.size ?? Infinity) -
    (fileOfPage(before, path)?.size ?? 0);
  const isLeftToPages =
    target.settings.journey?.to !== undefined &&
    changes.changed.every((path) => late.get(path) === 'prefetch' || growthOf(path) <= LONGEST_EDIT);
  const classKey =
    (toTry.length === 0 || isLeftToPages) && !hasOtherChoices(dependencies, before, after)
      ? null
      : hashOf([
          target.profile,
          target.settings,
          (await outlineOf(services.blobs, html)).blockingTemplate,
          [...new Set(toTry)].sort(),
        ]);
  return {
    classKey,
    outcome: { ...sameAsBaseline(measurement, stored, old.anchor ?? timed), reusedBecause: 'equivalent' },
  };
}

/** A page's stored samples with today's names, hashes and sizes. null if one of its files is gone. */
async function withTodaysNames(
  { siteVersion: { url: site }, services: { blobs } }: AuditContext,
  { target: { settings } }: Page,
  [before, snapshot]: [Snapshot, Snapshot],
  { samples }: Measurement,
  { renamed }: FileChanges,
): Promise<Sample[] | null> {
  const compression = compressionOf(
    settings.compression,
    (await readServed({ site, snapshot, blobs }, settings)).rules,
  );
  const fileAt = (files: Snapshot, path: string): { name: string; blob: Blob } | null => {
    const answer = resolvePath(files, path, settings.spa);
    return answer.kind === 'file' && answer.status === 200 ? answer : null;
  };
  const files = new Map<string, Pick<Resource, 'url' | 'hash'> & { growth: number }>();
  for (const [path, newPath] of renamed) {
    const [was, now] = [fileAt(before, path), fileAt(snapshot, newPath)];
    if (!was !== !now) return null;
    if (!was || !now || (path === newPath && was.blob.hash === now.blob.hash)) continue;
    const growth =
      (await sentSize(blobs, now.name, now.blob, compression)) -
      (await sentSize(blobs, was.name, was.blob, compression));
    files.set(path, {
      url: displayUrl(site, pageUrl(site, escapeFilePath(newPath)).href),
      hash: now.blob.hash,
      growth,
    });
  }

  const todayOf = (resource: Resource): Resource => {
    const path = resource.hash === null ? null : filePathOfUrl(site, resource.url);
    const file = path === null ? undefined : files.get(path);
    if (path === null || !file) return resource;
    const url = renamed.get(path) === path ? resource.url : file.url;
    return {
      ...resource,
      url,
      hash: file.hash,
      transferBytes: Math.max(0, resource.transferBytes + file.growth),
    };
  };
  return samples.map((sample) => {
    const resources = sample.resources.map(todayOf);
    const image = resources[sample.resources.findIndex(({ url }) => url === sample.lcp?.url)];
    return {
      ...sample,
      resources,
      journey: sample.journey && { ...sample.journey, earlier: sample.journey.earlier.map(todayOf) },
      lcp: sample.lcp && { ...sample.lcp, url: image?.url ?? sample.lcp.url },
      asked: sample.asked.map((path) => renamed.get(path) ?? path),
    };
  });
}
