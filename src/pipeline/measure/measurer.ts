import { randomUUID } from 'node:crypto';
import type { Blobs } from '../../build/blobs.js';
import { hashOf } from '../../util/hash.js';
import { dependenciesOf, Fingerprinter, hasOtherChoices } from '../../host/fingerprint.js';
import { Renames, type FileChanges } from '../../host/renames.js';
import { readServed } from '../../host/serve-snapshot.js';
import { untimedSample } from '../../judge/probed-samples.js';
import type { Dependencies, Measurement } from '../../model/measurement.js';
import type { Probe } from '../../model/probe.js';
import type { Sample } from '../../model/sample.js';
import type { SiteVersion } from '../../model/site-version.js';
import type { Target } from '../../pages/target.js';
import { VERSION } from '../../runtime/version.js';
import type { RunContext } from '../run-context.js';
import type { Lab, PageVersion } from './lab.js';
import { Sampler } from './sampler.js';
import { isOffline } from '../../host/third-parties/mode.js';

/** Makes one run's measurements, and tells when an earlier one still holds. */
export class Measurer {
  readonly lab: Lab;
  readonly startedAt = Date.now();
  readonly #fingerprinter = new Fingerprinter();
  readonly #renames = new Map<string, Promise<Renames>>();
  readonly #blobs: Blobs;
  readonly #concurrency: number;
  #version: Promise<string> | undefined;

  constructor({ services, site, runLog, signal }: RunContext) {
    this.lab = services.remote?.(site, runLog, signal).lab ?? new Sampler(services, signal);
    this.#blobs = services.blobs;
    this.#concurrency = services.config.browser.concurrency;
  }

  browserVersion(): Promise<string> {
    return (this.#version ??= this.lab.browserVersion());
  }

  /** Samples that were taken under other conditions say nothing about a page today. */
  async conditionsOf({ profile, settings }: Target, browser?: string): Promise<string> {
    return hashOf([
      VERSION,
      browser ?? (await this.browserVersion()),
      this.#concurrency,
      isOffline(),
      profile,
      settings,
    ]);
  }

  /** Whether a site version serves the same files that the page requested when it was measured. */
  servesSameFiles(
    siteVersion: SiteVersion,
    { dependencies, fingerprint }: Measurement,
    target: Target,
  ): boolean {
    return fingerprint !== null && this.#fingerprint(siteVersion, dependencies, target) === fingerprint;
  }

  /** Whether `to` serves what a page needs of `from`, but for hashed names and build ids. */
  async servesAlike(
    from: SiteVersion,
    to: SiteVersion,
    dependencies: Dependencies,
    target: Target,
  ): Promise<boolean> {
    if (from.snapshot && to.snapshot && hasOtherChoices(dependencies, from.snapshot, to.snapshot))
      return false;
    const changes = await this.changesBetween(from, to, dependencies.paths, target);
    return changes?.changed.length === 0 && changes.slightEdits.length === 0;
  }

  /** How `to` serves these paths of `from`. null if the two cannot be compared. */
  async changesBetween(
    from: SiteVersion,
    to: SiteVersion,
    paths: readonly string[],
    { settings }: Target,
  ): Promise<FileChanges | null> {
    const [before, after, site, blobs] = [from.snapshot, to.snapshot, to.url, this.#blobs];
    if (!before || !after || hashOf(from.url) !== hashOf(site)) return null;
    const key = JSON.stringify([before.id, after.id, site, settings.hosting, settings.spa]);
    const create = async (): Promise<Renames> =>
      new Renames(
        await readServed({ site, snapshot: before, blobs }, settings),
        await readServed({ site, snapshot: after, blobs }, settings),
      );
    const renames = this.#renames.get(key) ?? create();
    this.#renames.set(key, renames);
    // A stored file that is damaged is for a load to report.
    return renames.then((one) => one.changesAmong(paths)).catch(() => null);
  }

  async measure(page: PageVersion, count = page.target.samples): Promise<Measurement> {
    return this.measurementOf(page, await this.lab.samples(page, count, true));
  }

  async measurementOf({ target, siteVersion, probe }: PageVersion, samples: Sample[]): Promise<Measurement> {
    const { url, snapshot, commit } = siteVersion;
    const dependencies = dependenciesOf(samples, url);
    return {
      id: randomUUID(),
      snapshotId: snapshot?.id ?? null,
      url,
      commit,
      takenAt: Date.now(),
      conditions: await this.conditionsOf(target, samples[0]?.takenOn.browser),
      dependencies,
      fingerprint: this.#fingerprint(siteVersion, dependencies, target),
      samples,
      ...(probe && { probe }),
      ...(samples.length < target.samples && { wanted: target.samples }),
    };
  }

  /** A page that is only probed. */
  async untimed(page: PageVersion, probe: Probe): Promise<Measurement> {
    return { ...(await this.measurementOf({ ...page, probe }, [untimedSample(probe)])), isUntimed: true };
  }

  /** Fills up a measurement of this run. A stored one stays as it is. */
  async withSamples(
    measurement: Measurement,
    page: PageVersion,
    more: readonly Sample[],
  ): Promise<Measurement> {
    const { id, takenAt, samples, wanted, probe } = measurement;
    if (wanted === undefined || measurement.isUntimed || takenAt < this.startedAt) return measurement;
    return {
      ...(await this.measurementOf({ ...page, probe }, [...samples, ...more].slice(0, wanted))),
      id,
      takenAt,
    };
  }

  /** A copy, since a stored measurement never changes. */
  withProbe(measurement: Measurement, probe: Probe | null): Measurement {
    return { ...measurement, id: randomUUID(), probe: probe ?? undefined };
  }

  #fingerprint(
    { snapshot, url }: SiteVersion,
    dependencies: Dependencies,
    { settings }: Target,
  ): string | null {
    return snapshot && this.#fingerprinter.fingerprint(snapshot, url, dependencies, settings.spa);
  }
}
