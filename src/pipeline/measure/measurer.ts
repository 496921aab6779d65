import { randomUUID } from 'node:crypto';
import { hashOf } from '../../hash.js';
import { dependenciesOf, Fingerprinter } from '../../host/fingerprint.js';
import type { Dependencies, Measurement, Sample } from '../../model/sample.js';
import type { SiteVersion } from '../../model/site-version.js';
import type { Target } from '../../pages/target.js';
import { VERSION } from '../../version.js';
import type { RunContext } from '../run-context.js';
import type { Lab } from './lab.js';
import { LoadFailure } from './load-failure.js';
import { Sampler } from './sampler.js';

/** Makes one run's measurements, and tells when an earlier one still holds. */
export class Measurer {
  readonly lab: Lab;
  readonly startedAt = Date.now();
  readonly #fingerprinter = new Fingerprinter();
  /** A page that timed out is not waited for a second time. */
  readonly #failures = new Map<string, LoadFailure>();
  readonly #concurrency: number;
  #version: Promise<string> | undefined;

  constructor({ services, site, runLog, signal }: RunContext) {
    this.lab = services.remote?.(site, runLog, signal).lab ?? new Sampler(services, signal);
    this.#concurrency = services.config.browser.concurrency;
  }

  browserVersion(): Promise<string> {
    return (this.#version ??= this.lab.browserVersion());
  }

  /** Samples that were taken under other conditions say nothing about a page today. */
  async conditionsOf({ profile, settings }: Target, browser?: string): Promise<string> {
    return hashOf([VERSION, browser ?? (await this.browserVersion()), this.#concurrency, profile, settings]);
  }

  /** Whether a site version gives a page all that it got when it was measured. */
  servesSameFiles(
    siteVersion: SiteVersion,
    { dependencies, fingerprint }: Measurement,
    target: Target,
  ): boolean {
    return fingerprint !== null && this.#fingerprint(siteVersion, dependencies, target) === fingerprint;
  }

  async measure(target: Target, siteVersion: SiteVersion): Promise<Measurement> {
    const key = hashOf([siteVersion.snapshot?.id, siteVersion.url, target]);
    const failure = this.#failures.get(key);
    if (failure) throw failure;
    const samples = await this.lab
      .samples(target, siteVersion, target.samples, true)
      .catch((error: unknown) => {
        if (error instanceof LoadFailure) this.#failures.set(key, error);
        throw error;
      });
    return this.measurementOf(target, siteVersion, samples);
  }

  async measurementOf(target: Target, siteVersion: SiteVersion, samples: Sample[]): Promise<Measurement> {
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
    };
  }

  #fingerprint(
    { snapshot, url }: SiteVersion,
    dependencies: Dependencies,
    { settings }: Target,
  ): string | null {
    return snapshot && this.#fingerprinter.fingerprint(snapshot, url, dependencies, settings.spa);
  }
}
